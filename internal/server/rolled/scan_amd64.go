//go:build !purego

package rolled

import "golang.org/x/sys/cpu"

var vectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// roundWide rounds the leading values of a row, and returns how many. It fetches next, which may be nil, into the cache.
func roundWide(rounded, row, next []float64, scale float64) (done int) {
	if done = len(row) &^ (2*lanes - 1); !vectors || done == 0 {
		return 0
	}
	roundWideVector(rounded[:done], row[:done], next, scale)
	return done
}

// roundNarrow is the same for float32.
func roundNarrow(rounded []float64, row, next []float32, scale float64) (done int) {
	if done = len(row) &^ (2*lanes - 1); !vectors || done == 0 {
		return 0
	}
	roundNarrowVector(rounded[:done], row[:done], next, scale)
	return done
}

func multiply(products *[tileDirections][tileRows]float64, rows, directions []float64) {
	if vectors {
		multiplyVector(products, rows, directions)
	} else {
		multiplyPortable(products, rows, directions)
	}
}

//go:noescape
func roundWideVector(rounded, row, next []float64, scale float64)

//go:noescape
func roundNarrowVector(rounded []float64, row, next []float32, scale float64)

//go:noescape
func multiplyVector(products *[tileDirections][tileRows]float64, rows, directions []float64)
