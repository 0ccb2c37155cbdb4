package cheat

var kcenterCheats []Cheat
