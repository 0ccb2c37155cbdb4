package sketch

import (
	"context"
	"io"
	"math"
	"math/big"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// standardScaling finds each column's mean and standard deviation (by n), and rewinds the inputs.
// Its sums are exact, so that neither the order of the rows nor the number of threads changes a bit.
func (c Contents) standardScaling(ctx context.Context, inputs []Input) (protocol.Scaling, error) {
	workers := make([]powerSums, workerCount())
	var all scanned
	for _, in := range inputs {
		if in.Parts > 1 {
			return protocol.Scaling{}, ErrNotSplittable
		}
		rewind, ok := in.rewinder()
		if !ok {
			return protocol.Scaling{}, usage.Errorf(usage.BadOption, "`scale=standard` reads the data twice, and a stream can be read only once: save it to a file, or give `scale` the means and scales")
		}
		o := c.options(in, len(inputs) > 1)
		o.LabelRows = false
		found, err := scan(ctx, in, o, c.checkColumns, func(at batchOrigin, b table.Batch) error {
			workers[at.worker].add(len(at.columns), b)
			return nil
		})
		if err == nil {
			err = rewind()
		}
		if err != nil {
			return protocol.Scaling{}, err
		}
		if all.add(found); found.schema.Columns != nil {
			c.Columns = found.schema.Columns
			c.parts = append(slices.Clip(c.parts), protocol.Part{Columns: found.schema.Selection, Weight: found.schema.Weight, Dialect: o.Dialect})
		}
	}
	if all.Rows == 0 {
		return protocol.Scaling{}, all.errNothing(inputs, c.Reading)
	}
	return scalingOf(workers, c.Columns)
}

// rewinder returns a function that lets the input be read again from where it stands now.
func (in Input) rewinder() (rewind func() error, ok bool) {
	seeker, ok := in.Reader.(io.Seeker)
	if !ok {
		return func() error { return nil }, in.Reader == nil
	}
	start, err := seeker.Seek(0, io.SeekCurrent)
	return func() error {
		_, err := seeker.Seek(start, io.SeekStart)
		return err
	}, err == nil
}

// powerSums holds Σw at 0, and for column j, Σwx at 1 + 2j and Σwx² at 2 + 2j.
type powerSums struct{ matrix.Sums }

func (s *powerSums) add(columns int, b table.Batch) {
	for row := 0; row*columns < len(b.Values); row++ {
		w := int64(1)
		if b.Weights != nil {
			w = b.Weights[row]
		}
		s.Add(0, w, 1, 0)
		for j, x := range b.Values[row*columns:][:columns] {
			fraction, e := math.Frexp(x)
			m, e := int64(fraction*(1<<53)), e-53
			if s.Add(1+2*j, m, w, e); w == 1 {
				s.Add(2+2*j, m, m, 2*e)
				continue
			}
			high, low := m>>27, m&(1<<27-1) // so that each product of two fits an int64
			s.Add(2+2*j, high*high, w, 2*e+54)
			s.Add(2+2*j, high*low, w, 2*e+28)
			s.Add(2+2*j, low*low, w, 2*e)
		}
	}
}

func scalingOf(workers []powerSums, columns []string) (s protocol.Scaling, err error) {
	total := func(i int) *matrix.Exact {
		sum := new(matrix.Exact)
		for w := range workers {
			var share matrix.Exact
			workers[w].Take(i, &share)
			sum.Add(&share)
		}
		return sum
	}
	n := total(0)
	if n.Int.Sign() <= 0 {
		return s, errNoDeviation
	}
	overN := func(x *big.Float) float64 {
		quotient, _ := new(big.Float).SetPrec(53).Quo(x, n.Big()).Float64()
		return quotient
	}
	var constant []string
	for j, name := range columns {
		sum := total(1 + 2*j)
		spread := new(matrix.Exact).Mul(n, total(2+2*j)).Sub(new(matrix.Exact).Mul(sum, sum)) // n²·variance
		if spread.Int.Sign() < 0 {
			return s, errNoDeviation
		}
		s.Mean, s.Scale = append(s.Mean, overN(sum.Big())), append(s.Scale, overN(new(big.Float).SetPrec(256).Sqrt(spread.Big())))
		if s.Scale[j] == 0 {
			constant = append(constant, table.Quote(name))
		}
	}
	if constant != nil {
		return s, usage.Errorf(usage.BadData, "`scale=standard` cannot scale a column that has one value in every row: %s; choose the others with `columns`, or give `scale` the means and scales, with a scale of 1 there", table.List(constant))
	}
	return s, nil
}

var errNoDeviation = usage.Errorf(usage.BadData, "`scale=standard` needs some points, and none that is deleted more often than it is inserted: remove the extra deletions")
