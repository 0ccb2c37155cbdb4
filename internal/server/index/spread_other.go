//go:build purego || !amd64

package index

func newSpreader(places []uint64) spreader { return newByteTables(places) }
