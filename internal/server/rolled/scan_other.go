//go:build !amd64 || purego

package rolled

func roundWide(_, _, _ []float64, _ float64) (done int)             { return 0 }
func roundNarrow(_ []float64, _, _ []float32, _ float64) (done int) { return 0 }

func multiply(products *[tileDirections][tileRows]float64, rows, directions []float64) {
	multiplyPortable(products, rows, directions)
}
