package census

import (
	"errors"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Roll is the census that lists every row, by its hash and its scores or else in full.
// It reveals nothing, so it takes no ticket.
type Roll struct {
	*Log
	Channel *protocol.Channel
	Points  int64
	// Seed is that of Sums. It is never revealed.
	Seed field.Seed
	Sums *roll.Sums
	// Picture keeps a histogram in the log.
	Picture bool
}

var errNotByRoll = errors.New("the roll does not prove this")

// Moments implements [Census], which a roll is never asked for.
func (*Roll) Moments(func(i, j int, moment *matrix.Exact)) error { return errNotByRoll }

// Boxes implements [Census], which a roll is never asked for.
func (*Roll) Boxes([]boxes.Box) ([]int64, error) { return nil, errNotByRoll }

// Cover implements [Census]. It shows visit the rows that come in full.
func (c *Roll) Cover(region shape.Region, witnesses [][]float64, visit Visitor) error {
	p := &placement{region: region, unseen: map[string]bool{}}
	for _, witness := range witnesses {
		p.unseen[pointKey(witness)] = true
	}
	return c.place(p, func(row []float64, _ string, count int64) {
		if visit != nil {
			visit(row, row, count)
		}
	})
}

// Count implements [Census].
func (c *Roll) Count(region shape.Region) (int64, error) {
	p := &placement{region: region, mayLieOut: true}
	err := c.place(p, func([]float64, string, int64) {})
	return p.inside, err
}

func (c *Roll) place(p *placement, take RowVisitor) error {
	screen, drawing := roll.NewScreen(len(c.Sums.Columns), p.region), newHistogram(c.Picture, p.region)
	p.unplaced = c.Points
	err := c.call(screen, drawing, func(_ *roll.Key, x *roll.Rounded, scores []int64, count int64) error {
		return p.place(screen.Judge(x, scores), count)
	}, func(row []float64, label string, count int64) error {
		if len(p.unseen) > 0 {
			delete(p.unseen, pointKey(row))
		}
		take(row, label, count)
		return p.place(p.region.Judge(row, row), count)
	})
	if err == nil && len(p.unseen) > 0 {
		return protocol.Reject("roll-witness", "a witness is not among the rows that the prover sends in full")
	}
	return err
}

// call reads a roll to its end, and proves that short and full were shown every row once, with
// its true count, key, scores and label. Until the end, nothing that it does depends on a secret.
func (c *Roll) call(screen *roll.Screen, drawing *histogram,
	short func(key *roll.Key, x *roll.Rounded, scores []int64, count int64) error, full func(row []float64, label string, count int64) error,
) error {
	dim := len(c.Sums.Columns)
	reader, check := roll.NewReader(c.Channel, dim, len(screen.Directions)), roll.NewCheck(c.Seed, dim, screen.Directions)
	var key, previous roll.Key
	var x roll.Rounded
	var rows, whole, total int64
	for c.Proof = "roll"; ; rows++ {
		head := int64(c.Channel.Uint(2*cell.MaxPoints + 1))
		if head == 0 { // as after any failed read
			break
		}
		count := head / 2
		if total += count; count == 0 || total > c.Points {
			return protocol.Reject("roll-count", "the roll has a row that never occurs, or more rows than the data")
		}
		if head%2 == 0 {
			scores, err := reader.Short(&key)
			if err != nil {
				return err
			}
			x = screen.Row(&key)
			if err := short(&key, &x, scores, count); err != nil {
				return err
			}
			check.Add(&key, count, scores)
			drawing.addShort(screen, &x, scores, count)
		} else {
			row, label, err := reader.Full(near.MaxLabel)
			if err != nil {
				return err
			}
			if err := full(row, label, count); err != nil {
				return err
			}
			key, whole = check.Full.Add(row, label, count), whole+1
			drawing.addFull(row, count)
		}
		// A row that came twice could carry two errors that cancel.
		if rows > 0 && previous.Hash.Compare(&key.Hash) >= 0 {
			return protocol.Reject("roll-order", "the roll's hashes do not strictly increase, so a row may come twice")
		}
		previous = key
	}
	if err := c.Channel.End(); err != nil {
		return err
	}
	if total < c.Points {
		return protocol.Reject("roll-total", "the roll accounts for only %d of the %d points", total, c.Points)
	}
	c.Step("cells", "The roll places %d distinct rows, of which %d come in full, and accounts for all %d points.", rows, whole, c.Points)
	rowsMatch, scoresMatch := check.Matches(c.Sums)
	if !rowsMatch {
		return protocol.Reject("roll-rows", "the roll does not match the sketch: its rows or their labels are not those of your data")
	}
	if !scoresMatch {
		return protocol.Reject("roll-scores", "the roll does not match the sketch: it misstates how far some row lies")
	}
	c.RiskDegree(2) // one for the equation that a lie breaks, and one for the weights' cipher
	c.Histogram = drawing.result()
	c.Step("final", "The roll's weighted sums equal those that the sketch kept.")
	return nil
}

// A RowVisitor is shown a row and how often it occurs, before that is proven. It must not keep the row.
type RowVisitor func(row []float64, label string, count int64)

// Nearby proves that take is shown every row within the reach of some query, once, and perhaps
// others. Only a roll has labels. Any other census does it by a cover, which shows every box.
func Nearby(c Census, region *near.Beyond, points int64, take RowVisitor) error {
	if r, ok := c.(*Roll); ok {
		return r.place(&placement{region: region}, take)
	}
	err := c.Cover(region, nil, func(lo, hi []float64, count int64) {
		if points -= count; slices.Equal(lo, hi) {
			take(lo, "", count)
		}
	})
	if err == nil && points != 0 {
		return errors.New("this census does not show every box of a cover, so it cannot find neighbours")
	}
	return err
}
