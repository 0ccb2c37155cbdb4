package prove

import (
	"errors"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/sumcheck"
	"github.com/sketchproof/sketchproof/internal/core/tally"
	"github.com/sketchproof/sketchproof/internal/server/index"
)

// Cover is the step that holds what the prover claims about where the points are.
type Cover struct {
	Index  *index.Index
	Region shape.Region
	Cells  []ListedCell
	// Tally is nil if the cells hold every point.
	Tally *Tally
}

// A ListedCell is a cell as it is sent.
type ListedCell struct {
	index.Cell
	Count int64
	// Shared is the number of leading variables that it has in common with the cell before.
	Shared int
}

// WeightedCells is the step that holds W: each cell's weight, which is 0 in the gaps.
type WeightedCells struct {
	Cells   []index.Cell
	Weights []field.Element
}

// Round is the step that holds a message of the sum-check, and the sum that the verifier expects of it.
type Round struct {
	Number  int // from 0
	Message []field.Element
	Claim   field.Element
}

// proveCover is the cell proof. It shows on which side of the region every point
// lies, and that the witnesses are in the data. It leaves its last turn for Serve to end.
func (s *session) proveCover(region shape.Region, witnesses [][]float64) error {
	goal := index.Goal{Region: region}
	for _, witness := range witnesses {
		if place, found := s.ix.Find(witness); found {
			goal.Witnesses = append(goal.Witnesses, place)
		}
	}
	slices.Sort(goal.Witnesses)
	if s.picture {
		goal.Fine = fineEnough(s.ix.Points, s.ix.Summary.Points)
	}
	cells, counted, err := s.shortestCover(goal)
	if err != nil {
		return err
	}
	cover := Cover{Index: s.ix, Region: region, Cells: make([]ListedCell, 0, len(cells)), Tally: counted}
	for _, c := range cells {
		if !c.Unlisted {
			cover.Cells = append(cover.Cells, ListedCell{Cell: c, Count: s.ix.Count(c.Start, c.End)})
		}
	}
	for i := 1; i < len(cover.Cells); i++ {
		cover.Cells[i].Shared = s.ix.Shared(cover.Cells[i-1].Start, cover.Cells[i].Start)
	}
	s.show(&cover)
	s.putCover(cover)
	if len(s.ix.Layout.Variables) == 0 { // every point is the origin, and there is no round
		return s.ch.Err()
	}
	if err := s.ch.Flush(); err != nil {
		return err
	}
	return s.proveCounts(cover, cells)
}

// shortestCover chooses between cells alone and a tally with cells near the boundary.
func (s *session) shortestCover(goal index.Goal) ([]index.Cell, *Tally, error) {
	// In the plane cells are always short, and in space a picture needs them.
	if d := s.ix.Points.Dim; d > 2 && (d > 3 || !s.picture) && tally.Suits(goal.Region) {
		goal.MaxBytes = 16<<10 + len(goal.Witnesses)*len(s.ix.Layout.Variables)/8
		cells, err := s.ix.Partition(s.ctx, goal)
		if !errors.Is(err, index.ErrTooLong) {
			return cells, nil, err
		}
		counted, near, err := s.planTally(goal)
		if err != nil {
			return nil, nil, err
		}
		if goal.MaxBytes = 0; counted != nil {
			goal.MaxBytes = counted.bytes
			if cells, err = s.ix.Partition(s.ctx, goal); errors.Is(err, index.ErrTooLong) {
				return near, counted, nil
			}
			return cells, nil, err
		}
	}
	cells, err := s.ix.Partition(s.ctx, goal)
	return cells, nil, err
}

func (s *session) putCover(cover Cover) {
	s.ch.PutBool(cover.Tally != nil)
	if cover.Tally != nil {
		cover.Tally.put(s.ch)
	}
	var list cell.ListWriter
	for _, c := range cover.Cells {
		list.Add(c.Shared, c.Depth, func(k int) bool { return s.ix.Bit(c.Start, k) }, c.Count)
	}
	list.Put(s.ch)
}

// A summand is one product under the sum-check's sum. Its variables are bound from the last to the first.
type summand interface {
	// addRound adds its polynomial in the variables from start to end to message.
	addRound(message []field.Element, start, end int)
	// bind follows addRound, once the session's challenges hold those variables.
	bind(start, end int)
}

// proveCounts runs the sum-check on Σ f(x)·(W(x) + γ·y^G(x)).
func (s *session) proveCounts(cover Cover, partition []index.Cell) error {
	z := s.ch.Elements(cell.Coins(len(cover.Cells)))
	var tallyCoins []field.Element
	if cover.Tally != nil {
		tallyCoins = s.ch.Elements(2)
	}
	if err := s.ch.End(); err != nil {
		return err
	}
	weighted, claim := weigh(cover.Cells, partition, z)
	s.show(&weighted)
	r := make([]field.Element, len(s.ix.Layout.Variables))
	cells := newCellSum(s.ix, weighted, r, s.group)
	defer cells.giveBack()
	summands := []summand{cells}
	if cover.Tally != nil {
		y, gamma := tally.NewPowers(tallyCoins[0]), tallyCoins[1]
		summands = append(summands, newTallySum(s.ix, cover.Tally, y, gamma, r, s.group))
		claim = field.Add(claim, field.Mul(gamma, cover.Tally.claim(cover.Cells, y)))
	}
	for number, end := 0, len(r); end > 0; number++ {
		start := cell.RoundStart(end, s.group)
		round := Round{number, make([]field.Element, sumcheck.Size(2, end-start)), claim}
		for _, sum := range summands {
			sum.addRound(round.Message, start, end)
		}
		s.show(&round)
		if s.ch.PutElements(round.Message...); start == 0 {
			break
		}
		_ = s.ch.Flush() // End reports the error
		copy(r[start:], s.ch.Elements(end-start))
		if err := s.ch.End(); err != nil {
			return err
		}
		for _, sum := range summands {
			sum.bind(start, end)
		}
		claim, end = sumcheck.Evaluate(round.Message, 2, r[start:end]), start
	}
	return s.ch.Err()
}

// weigh gives the listed cells their weights ρ, and returns Σ ρ·count.
func weigh(listed []ListedCell, partition []index.Cell, z []field.Element) (w WeightedCells, claim field.Element) {
	w.Cells, w.Weights = make([]index.Cell, 0, len(partition)), make([]field.Element, 0, len(partition))
	gapsBefore := func(start int) {
		for ; len(partition) > 0 && partition[0].Start <= start; partition = partition[1:] {
			if partition[0].Start < start {
				w.Cells, w.Weights = append(w.Cells, partition[0]), append(w.Weights, field.Element{})
			}
		}
	}
	rho := cell.NewWeights(z)
	for _, c := range listed {
		gapsBefore(c.Start)
		weight := rho.Next()
		w.Cells, w.Weights = append(w.Cells, c.Cell), append(w.Weights, weight)
		claim = field.Add(claim, field.Mul(weight, field.FromInt(c.Count)))
	}
	gapsBefore(cell.MaxCells)
	return w, claim
}
