package census

import (
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/tally"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A tallyTerm adds this, times a fresh η, to an identity:
//
//	Σ_x f(x)·y^G(x) = Σ_v h_v·y^v + Σ_cells m_i·y^G(cell i)
//
// The cells' counts are proven apart, so h is the histogram of the points in no cell.
type tallyTerm struct {
	*tally.Tally
	y   *tally.Powers
	eta field.Element
	id  *identity
}

func (c *Sketch) readTally(id *identity, p *placement) error {
	grid, err := tally.ReadGrid(c.Channel, id.layout)
	if err != nil {
		return err
	}
	steps, err := tally.New(id.layout, p.region, grid)
	if err != nil {
		return err
	}
	id.coins = field.Random(2)
	p.tally = &tallyTerm{steps, tally.NewPowers(id.coins[0]), id.coins[1], id}
	id.atR = field.Mul(p.tally.eta, steps.Extension(p.tally.y, id.r))
	c.RiskDegree(steps.Largest + 1)

	histogram, value := cell.BitReader{Channel: c.Channel}, int64(-1)
	for range c.Channel.Int(steps.Largest + 1) {
		if value += histogram.Gamma(); value > int64(steps.Largest) {
			return protocol.Reject("tally-value", "the histogram has a value that no point can have")
		}
		count := histogram.Gamma()
		if err := p.place(steps.Judge(int(value)), count); err != nil {
			return err
		}
		p.tally.add(int(value), count)
	}
	return histogram.End()
}

// addCell takes a listed cell, on which G must be constant.
func (t *tallyTerm) addCell(w *cell.Walker, count int64) error {
	if w.Depth() < t.Depth {
		return protocol.Reject("tally-depth", "a cell is coarser than the tally's bins")
	}
	if value, ok := t.Value(w.Lo); ok {
		t.add(value, count)
	}
	return nil
}

func (t *tallyTerm) add(value int, count int64) {
	t.id.total = field.Add(t.id.total, field.Mul(field.Mul(t.eta, field.FromInt(count)), t.y.At(value)))
}
