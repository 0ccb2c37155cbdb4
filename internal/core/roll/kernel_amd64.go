//go:build !purego

package roll

import "golang.org/x/sys/cpu"

// vectors is a variable so that tests can compare the two paths.
var vectors = cpu.X86.HasAVX2

//go:noescape
func narrowVector(encoded []byte, row []float64) (peak float64, exact bool)

//go:noescape
func roundWholeVector(rounded []int64, row []float64, scale float64) (norm int64)

//go:noescape
func addMultipleVector(sums, rounded []int64, factor int64)
