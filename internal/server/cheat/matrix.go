package cheat

var matrixCheats []Cheat
