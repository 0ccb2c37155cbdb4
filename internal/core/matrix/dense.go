package matrix

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/usage"
)

// A Dense is the user's claim, in memory, row after row.
type Dense struct {
	Name          string
	Rows, Columns int
	Values        []float64
}

// Row returns row i.
func (c *Dense) Row(i int) []float64 { return c.Values[i*c.Columns:][:c.Columns] }

// Transposed returns a copy.
func (c *Dense) Transposed() *Dense {
	t := &Dense{c.Name, c.Columns, c.Rows, make([]float64, len(c.Values))}
	for at, x := range c.Values {
		t.Values[at%c.Columns*c.Rows+at/c.Columns] = x
	}
	return t
}

// CheckScale refuses vectors, one in each column, whose squares would overflow or vanish.
func (c *Dense) CheckScale() error {
	peaks := make([]float64, c.Columns)
	for at, x := range c.Values {
		peaks[at%c.Columns] = max(peaks[at%c.Columns], math.Abs(x))
	}
	for j, peak := range peaks {
		if peak != 0 && (peak < 0x1p-200 || peak > 0x1p200) {
			return usage.Errorf(usage.BadClaim, "vector %d of the claim has entries of size %.3g: scale it to a length near 1", j+1, peak)
		}
	}
	return nil
}
