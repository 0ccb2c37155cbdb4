package cluster

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/server/index"
)

// A sample is the distinct points of lowest hash. It depends on the set of points alone, so
// a shard that is built again, even by another run of the prover, gets the range that it had.
type sample [][]float64

func sampleSize(columns, shards int) int { return min(4096*shards, max(16*shards, 1<<20/columns)) }

func hashOf(point []float64) (hash uint64) {
	for _, x := range point {
		for range 2 {
			hi, lo := bits.Mul64(hash^math.Float64bits(x+0)+0x243f6a8885a308d3, 0x9e3779b97f4a7c15)
			hash = hi ^ lo
		}
	}
	return hash
}

func (s sample) trim(shards int) sample {
	if len(s) == 0 {
		return nil
	}
	slices.SortFunc(s, func(a, b []float64) int { return cmp.Or(cmp.Compare(hashOf(a), hashOf(b)), cell.Compare(a, b)) })
	s = slices.CompactFunc(s, slices.Equal)
	return s[:min(len(s), sampleSize(len(s[0]), shards))]
}

func sampleOf(runs []index.Run, shards int) (s sample) {
	if shards == 1 {
		return nil
	}
	highest := uint64(math.MaxUint64)
	for _, run := range runs {
		size := sampleSize(run.Dim, shards)
		for point := range slices.Chunk(run.Coords, run.Dim) {
			if hashOf(point) > highest {
				continue
			}
			if s = append(s, point); len(s) == 2*size {
				if s = s.trim(shards); len(s) == size {
					highest = hashOf(s[size-1])
				}
			}
		}
	}
	return s.trim(shards)
}

// spans cuts the order of points into ranges that hold about as many each. Equal points meet in one.
func (s sample) spans(shards int) []span {
	s = s.trim(shards)
	slices.SortFunc(s, cell.Compare)
	spans := make([]span, shards)
	for i := 1; i < shards; i++ {
		border := s[i*len(s)/shards]
		spans[i-1].High, spans[i].Low = border, border
	}
	return spans
}
