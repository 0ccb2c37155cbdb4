package sketch

import "slices"

// spread estimates each column's variance from some rows of each batch. It serves only a warning.
type spread struct {
	rows          float64
	mean, squares []float64 // squares are of the distances from the mean
}

func (s *spread) sample(columns int, values []float64) {
	const mostRows, enough = 64, 1024
	if s.mean == nil {
		s.mean, s.squares = make([]float64, columns), make([]float64, columns)
	}
	step := (1 + len(values)/columns/mostRows) * columns
	if s.rows >= enough {
		step = len(values)
	}
	for at := 0; at < len(values); at += step {
		s.rows++
		share := 1 / s.rows
		for j, x := range values[at : at+columns] {
			d := x - s.mean[j]
			s.mean[j] += d * share
			s.squares[j] += d * (x - s.mean[j])
		}
	}
}

func (s *spread) merge(t spread) {
	if s.mean == nil {
		*s = t
		return
	}
	s.rows += t.rows
	for j := range t.mean {
		d := t.mean[j] - s.mean[j]
		s.mean[j] += d * t.rows / s.rows
		s.squares[j] += t.squares[j] + d*d*t.rows*(1-t.rows/s.rows)
	}
}

// dominant names a column that has nearly all the variance, though others vary too.
func (s *spread) dominant(columns []string) string {
	const leastRows, ratio = 20, 200
	if s.rows < leastRows {
		return ""
	}
	largest, others := slices.Index(s.squares, slices.Max(s.squares)), 0.0
	for j, squares := range s.squares {
		if j != largest {
			others += squares
		}
	}
	if largest >= 0 && others > 0 && s.squares[largest] > ratio*others {
		return columns[largest]
	}
	return ""
}
