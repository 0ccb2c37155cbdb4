package verifier

import (
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/tally"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A tallyCheck adds this identity, times a fresh γ, to the census:
//
//	Σ_x f(x)·y^G(x) = Σ_v h_v·y^v + Σ_cells m_i·y^G(cell i)
//
// The cells' counts are proven apart, so h is the histogram of the points in no cell.
type tallyCheck struct {
	*tally.Tally
	y     *tally.Powers
	gamma field.Element
}

func (s *session) readTally(c *census, layout *cell.Layout) error {
	grid, err := tally.ReadGrid(s.ch, layout)
	if err != nil {
		return err
	}
	steps, err := tally.New(layout, c.region, grid)
	if err != nil {
		return err
	}
	c.coins = field.Random(2)
	c.tally = &tallyCheck{steps, tally.NewPowers(c.coins[0]), c.coins[1]}
	c.atR = field.Mul(c.tally.gamma, steps.Extension(c.tally.y, c.r))
	s.riskDegree(steps.Largest + 1)

	histogram, value := cell.BitReader{Channel: s.ch}, int64(-1)
	for range s.ch.Int(steps.Largest + 1) {
		if value += histogram.Gamma(); value > int64(steps.Largest) {
			return protocol.Reject("tally-value", "the histogram has a value that no point can have")
		}
		count := histogram.Gamma()
		if err := c.place(steps.Judge(int(value)), count); err != nil {
			return err
		}
		c.addTerm(int(value), count)
	}
	return histogram.End()
}

// tallyCell adds the term of a listed cell, on which G must be constant.
func (c *census) tallyCell(w *cell.Walker, count int64) error {
	if w.Depth() < c.tally.Depth {
		return protocol.Reject("tally-depth", "a cell is coarser than the tally's bins")
	}
	if value, ok := c.tally.Value(w.Lo); ok {
		c.addTerm(value, count)
	}
	return nil
}

func (c *census) addTerm(value int, count int64) {
	c.claim = field.Add(c.claim, field.Mul(field.Mul(c.tally.gamma, field.FromInt(count)), c.tally.y.At(value)))
}
