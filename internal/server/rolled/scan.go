package rolled

import (
	"context"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
)

// A tile of rows meets a tile of directions in registers. Vectors have so many lanes.
const tileRows, tileDirections, lanes = 4, 3, 4

// A Scanner scores a table's rows in some directions. Rows are rounded as they are read:
// that hides behind the wait for memory, and a copy would double what the table holds.
type Scanner struct {
	table      *Table
	stride     int // the width, in whole vectors
	n          int
	directions []float64 // in whole tiles
}

// A Visitor is shown row i, rounded, and its scores. It must keep neither.
type Visitor func(i int, rounded []float64, scores []int64)

// NewScanner returns one for these directions.
func (t *Table) NewScanner(directions []roll.Direction) *Scanner {
	roundUp := func(n, unit int) int { return (n + unit - 1) / unit * unit }
	s := &Scanner{table: t, stride: roundUp(t.Dim, lanes), n: len(directions)}
	s.directions = make([]float64, roundUp(s.n, tileDirections)*s.stride)
	for i, direction := range directions {
		copy(s.directions[i*s.stride:], direction.Values)
	}
	return s
}

// ScanAll visits every row on all cores, in the order that memory serves fastest. Each worker gets its visitor from the calling goroutine.
func (s *Scanner) ScanAll(ctx context.Context, worker func() Visitor) error {
	return s.Scan(ctx, s.table.stored, worker)
}

// Scan does the same for some rows.
func (s *Scanner) Scan(ctx context.Context, rows []int32, worker func() Visitor) error {
	visitors := make([]Visitor, parallel.Shards(len(rows)*s.stride, 1<<15))
	for w := range visitors {
		visitors[w] = worker()
	}
	parallel.Each(len(rows), len(visitors), func(w, from, to int) { s.run(ctx, rows[from:to], visitors[w]) })
	return context.Cause(ctx)
}

func (s *Scanner) run(ctx context.Context, rows []int32, visit Visitor) {
	const chunk, ahead = 64, 2
	t, bits := s.table, roll.Bits(s.table.Dim)
	tile, scores := make([]float64, tileRows*s.stride), make([]int64, s.n)
	products := make([][tileDirections][tileRows]float64, len(s.directions)/s.stride/tileDirections)
	var places [chunk + ahead]int64
	var scales [chunk]float64
	for ; len(rows) > 0 && ctx.Err() == nil; rows = rows[min(chunk, len(rows)):] {
		for n := range min(chunk, len(rows)) { // in so short a loop, the cache misses overlap
			scales[n], places[n] = t.Keys[rows[n]].Scale(bits), t.places[rows[n]]
		}
		for n := min(chunk, len(rows)); n < len(places); n++ {
			places[n] = t.places[rows[min(n, len(rows)-1)]]
		}
		for first := 0; first < min(chunk, len(rows)); first += tileRows {
			own := rows[first:min(first+tileRows, len(rows))]
			for r := range own {
				n, rounded := first+r, tile[r*s.stride:][:t.Dim]
				wide, narrow := t.values.at(places[n])
				if nextWide, nextNarrow := t.values.at(places[n+ahead]); narrow != nil {
					roundRest(rounded, narrow, scales[n], roundNarrow(rounded, narrow, nextNarrow, scales[n]))
				} else {
					roundRest(rounded, wide, scales[n], roundWide(rounded, wide, nextWide, scales[n]))
				}
			}
			for p := range products {
				multiply(&products[p], tile, s.directions[p*tileDirections*s.stride:][:tileDirections*s.stride])
			}
			for r, row := range own {
				for i := range uint(len(scores)) {
					scores[i] = int64(products[i/tileDirections][i%tileDirections][r])
				}
				visit(int(row), tile[r*s.stride:][:t.Dim], scores)
			}
		}
	}
}

func roundRest[Float float32 | float64](rounded []float64, row []Float, scale float64, done int) {
	for j := done; j < len(row); j++ {
		rounded[j] = math.RoundToEven(float64(row[j]) * scale)
	}
}

// multiplyPortable finds the dot product of each direction with each row. All are exact, in any order.
func multiplyPortable(products *[tileDirections][tileRows]float64, rows, directions []float64) {
	n := len(rows) / tileRows
	a, b, c, d := rows[:n], rows[n:][:n], rows[2*n:][:n], rows[3*n:][:n]
	for i := range products {
		var sumA, sumB, sumC, sumD float64
		for j, q := range directions[i*n:][:n] {
			sumA, sumB, sumC, sumD = sumA+q*a[j], sumB+q*b[j], sumC+q*c[j], sumD+q*d[j]
		}
		products[i] = [tileRows]float64{sumA, sumB, sumC, sumD}
	}
}
