//go:build unix

package main

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// doubles is a float64 .npy of standard normal values, which use every bit.
func (b *bench) doubles(rows, columns int) string {
	return b.file(fmt.Sprintf("doubles-%dx%d.npy", rows, columns), func(w *bufio.Writer, rng *rand.Rand) {
		npyHeader(w, "<f8", rows, columns)
		for range rows * columns {
			must(w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(rng.NormFloat64()))))
		}
	})
}

// summary measures the proofs that list no cells.
func (b *bench) summary() {
	kilobytes := func(question, path string, flags ...string) (float64, string) {
		result, _ := verify(append([]string{question, path}, flags...)...)
		return float64(result.Cost.BytesReceived) / 1e3, fmt.Sprintf("(%d trips, prover %.2f s)", result.Cost.RoundTrips, result.Cost.WaitSeconds)
	}
	small, cost := kilobytes("summary", b.doubles(million, 8))
	report("summary, 1,000,000 × 8 "+cost+" / 200 KB", small, 200, "KB", 1)
	large, cost := kilobytes("summary", b.doubles(10*million, 8))
	report("the same, ten times the rows "+cost, large, small, "KB", 1.1)
	box, cost := kilobytes("count", b.doubles(million, 8), "--box="+strings.Repeat("-1.1,1.3,", 7)+"-inf,0.7")
	report("count --box, 1,000,000 × 8 "+cost+" / 200 KB", box, 200, "KB", 1)
}
