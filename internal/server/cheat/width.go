package cheat

var searchCheats []Cheat
