//go:build !amd64 || purego

package roll

// Without vector code, nothing calls these.

var vectors = false

func narrowVector([]byte, []float64) (peak float64, exact bool) { return 0, false }
func roundWholeVector([]int64, []float64, float64) (norm int64) { return 0 }
func addMultipleVector(_, _ []int64, _ int64)                   {}
