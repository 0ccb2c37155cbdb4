//go:build unix

package main

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Data is streamed, never held: a child process inherits its parent's peak memory.
func (b *bench) file(name string, write func(*bufio.Writer, *rand.Rand)) string {
	path := filepath.Join(b.folder, name)
	if _, err := os.Stat(path); err == nil {
		return path
	}
	file := must(os.Create(path))
	w := bufio.NewWriter(file)
	write(w, rand.New(rand.NewPCG(1, 2)))
	check(w.Flush())
	check(file.Sync())
	check(file.Close())
	return path
}

// disc is a CSV of points uniform in the unit disc, to six decimals.
func (b *bench) disc(rows int) string {
	return b.file(fmt.Sprintf("disc-%d.csv", rows), func(w *bufio.Writer, rng *rand.Rand) {
		fmt.Fprintln(w, "x,y")
		for range rows {
			radius := math.Sqrt(rng.Float64())
			sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
			fmt.Fprintf(w, "%.6f,%.6f\n", radius*cos, radius*sin)
		}
	})
}

// gaussian is a float32 .npy of standard normal values.
func (b *bench) gaussian(rows, columns int) string {
	return b.file(fmt.Sprintf("gaussian-%dx%d.npy", rows, columns), func(w *bufio.Writer, rng *rand.Rand) {
		npyHeader(w, "<f4", rows, columns)
		for range rows * columns {
			must(w.Write(binary.LittleEndian.AppendUint32(w.AvailableBuffer(), math.Float32bits(float32(rng.NormFloat64())))))
		}
	})
}

// sphere is a float64 .npy of points on the unit sphere: the worst case for the ball.
func (b *bench) sphere(rows, columns int) string {
	return b.file(fmt.Sprintf("sphere-%dx%d.npy", rows, columns), func(w *bufio.Writer, rng *rand.Rand) {
		npyHeader(w, "<f8", rows, columns)
		point := make([]float64, columns)
		for range rows {
			var length float64
			for j := range point {
				point[j] = rng.NormFloat64()
				length = math.Hypot(length, point[j])
			}
			for _, x := range point {
				must(w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(x/length))))
			}
		}
	})
}

func npyHeader(w *bufio.Writer, dtype string, rows, columns int) {
	fmt.Fprintf(w, "\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d, %d), }", dtype, rows, columns))
}
