package matrix

import (
	"cmp"
	"math"
	"slices"
)

const (
	// sizeBatch is how many sparse entries are held to add up the repeated ones, and how many rows are told apart.
	sizeBatch = 1 << 20
	keptTops  = 1 << 10
	// noTop is below the exponent of every float.
	noTop = -1100
)

// A Size summarises the magnitudes of a matrix's entries. It sets default tolerances and the type
// of the output; no bound that is proven rests on it.
type Size struct {
	Peak      float64 // the largest magnitude
	Squares   float64 // Σ (x/Peak)²
	Least     float64 // the least magnitude but 0, or 0 if that is not known
	Fractions bool    // some entry is not a whole number of at most 2⁶³
	// Floor is the scale of the smallest row that is not 0, or 0 if that is not known. A row's scale is
	// its diagonal entry, or if that is 0 its largest.
	Floor               float64
	RowTops, ColumnTops Tops
}

// Tops bounds the rows, or the columns: the entries of line i are below 2^Tops[i mod len].
type Tops []int16

// At returns the exponent for line i, which is above every float's if nothing is known.
func (t Tops) At(i int) int {
	if len(t) == 0 {
		return -2 * noTop
	}
	return int(t[i%len(t)])
}

// Add takes more entries into Peak, Squares and Fractions.
func (s *Size) Add(values []float64) {
	peak, squares := s.Peak, s.Squares
	for _, x := range values {
		x = math.Abs(x)
		if x > peak {
			squares *= (peak / x) * (peak / x)
			peak = x
		}
		if x != 0 {
			squares += (x / peak) * (x / peak)
		}
	}
	s.Peak, s.Squares, s.Fractions = peak, squares, s.Fractions || peak > 1<<63
	for i := 0; i < len(values) && !s.Fractions; i++ {
		s.Fractions = values[i] != math.Floor(values[i])
	}
}

// Norm returns factor times the Frobenius norm. A small factor keeps it finite.
func (s Size) Norm(factor float64) float64 { return factor * math.Sqrt(s.Squares) * s.Peak }

// A Sizer measures a matrix as it streams. The zero value has seen no entry.
type Sizer struct {
	size     Size
	rows     []uint64 // the bits of each one's largest magnitude
	columns  [keptTops]uint64
	diagonal float64 // the least that is not 0
	pending  []placed
}

type placed struct {
	place uint64
	value float64
}

// Add takes more entries.
func (s *Sizer) Add(entries Entries) {
	if entries.Rows == nil {
		s.measure(entries)
		return
	}
	for k, x := range entries.Values {
		s.size.Fractions = s.size.Fractions || x != math.Floor(x) // a rounded sum may hide one
		s.pending = append(s.pending, placed{uint64(entries.Rows[k])<<32 | uint64(entries.Columns[k]), x})
	}
	if len(s.pending) >= sizeBatch {
		s.flush()
	}
}

// flush measures the exact sum at each place, so that it does not matter how an entry was split.
func (s *Sizer) flush() {
	slices.SortFunc(s.pending, func(a, b placed) int { return cmp.Compare(a.place, b.place) })
	var sum, term Exact
	for rest := s.pending; len(rest) > 0; {
		first := rest[0]
		if rest = rest[1:]; len(rest) > 0 && rest[0].place == first.place {
			for sum.SetFloat(first.value); len(rest) > 0 && rest[0].place == first.place; rest = rest[1:] {
				sum.Add(term.SetFloat(rest[0].value))
			}
			first.value, _ = sum.Float()
		}
		s.measure(Entries{Row: int(first.place >> 32), Column: int(uint32(first.place)), Values: []float64{min(math.Abs(first.value), math.MaxFloat64)}})
	}
	s.pending = s.pending[:0]
}

func (s *Sizer) measure(run Entries) {
	s.size.Add(run.Values)
	i, j, down := uint(run.Row), uint(run.Column), uint(0)
	if run.Down {
		down = 1
	}
	if last := min(run.Row+int(down)*len(run.Values), sizeBatch-1); last >= len(s.rows) {
		s.rows = append(s.rows, make([]uint64, last+1-len(s.rows))...)
	}
	for _, x := range run.Values {
		magnitude := math.Float64bits(math.Abs(x))
		if row := &s.rows[i%sizeBatch]; magnitude > *row {
			*row = magnitude
		}
		if magnitude-1 < math.Float64bits(s.size.Least)-1 { // 0 wraps around to the top
			s.size.Least = math.Abs(x)
		}
		if i == j && x != 0 {
			s.diagonal = min(cmp.Or(s.diagonal, math.MaxFloat64), math.Abs(x))
		}
		s.columns[j%keptTops] = max(s.columns[j%keptTops], magnitude)
		i, j = i+down, j+1-down
	}
}

// Size returns the size of the matrix, which has this shape.
func (s *Sizer) Size(rows, columns int) Size {
	s.flush()
	s.size.Floor = cmp.Or(s.diagonal, s.size.Peak)
	for _, peak := range s.rows {
		if peak != 0 {
			s.size.Floor = min(s.size.Floor, math.Float64frombits(peak))
		}
	}
	s.size.RowTops, s.size.ColumnTops = topsOf(s.rows, rows), topsOf(s.columns[:], columns)
	return s.size
}

func topsOf(peaks []uint64, lines int) Tops {
	tops := slices.Repeat(Tops{noTop}, min(lines, keptTops))
	for i, peak := range peaks {
		if _, top := math.Frexp(math.Float64frombits(peak)); peak != 0 {
			tops[i%keptTops] = max(tops[i%keptTops], int16(top))
		}
	}
	return tops
}
