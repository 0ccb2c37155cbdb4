package sketch

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/model"
)

// LookUp adds to a result the rows of its witnesses and its counterexample. After an error, it is unchanged.
func (c Contents) LookUp(ctx context.Context, result *model.Result, inputs ...Input) error {
	points := slices.Clip(result.Witnesses)
	if result.Counterexample != nil {
		points = append(points, result.Counterexample)
	}
	rows, err := c.FindRows(ctx, points, inputs)
	if err != nil {
		return err
	}
	PutRows(result, rows)
	return nil
}

// PutRows takes the rows of a result's witnesses, and after them that of its counterexample.
func PutRows(result *model.Result, rows []*model.Row) {
	result.WitnessRows, result.CounterexampleRow, result.LookedUp = nil, nil, nil
	if witnesses := rows[:len(result.Witnesses)]; slices.ContainsFunc(witnesses, func(r *model.Row) bool { return r != nil }) {
		result.WitnessRows, result.LookedUp = witnesses, []string{"witness_rows"}
	}
	if result.Counterexample != nil && rows[len(result.Witnesses)] != nil {
		result.CounterexampleRow, result.LookedUp = rows[len(result.Witnesses)], append(result.LookedUp, "counterexample_row")
	}
}

var errAllFound = errors.New("every point is found")

// FindRows returns the first row that inserts each point, or nil. It reads the
// inputs as the sketched files were read, and no further than it must.
func (c Contents) FindRows(ctx context.Context, points [][]float64, inputs []Input) ([]*model.Row, error) {
	search := &rowSearch{points: points, rows: make([]*model.Row, len(points)), missing: len(points), byHash: map[uint64][]int{}}
	for i, point := range points {
		h := hashPoint(point)
		search.byHash[h], search.maybe[h>>filterShift] = append(search.byHash[h], i), true
	}
	var next int64
	for i := 0; i < len(inputs) && search.missing > 0; i++ {
		in := inputs[i]
		if err := c.Follows(in); err != nil {
			return nil, err
		}
		o := c.optionsLike(in, c.partLike(in.Name, i, len(inputs)), true)
		if o.Places, in.Parts = true, 0; len(inputs) != len(c.parts) {
			o.FirstRow = next
		}
		found, err := scan(ctx, in, o, c.checkColumns, search.visit)
		if err != nil && !errors.Is(err, errAllFound) {
			return nil, err
		}
		next += found.Seen()
	}
	return search.rows, nil
}

const filterShift = 64 - 12

type rowSearch struct {
	points [][]float64
	maybe  [1 << (64 - filterShift)]bool // spares most rows the map
	byHash map[uint64][]int

	mu      sync.Mutex
	rows    []*model.Row
	missing int
}

func hashPoint(point []float64) (h uint64) {
	for _, x := range point {
		bits := math.Float64bits(x) << 1 // −0 is 0
		h = (h ^ bits ^ bits>>32) * 0x9e3779b97f4a7c15
	}
	return h
}

// visit may stop the pass: the pieces above this one are finished all the same, so the first row wins.
func (s *rowSearch) visit(at batchOrigin, b table.Batch) (err error) {
	d := len(at.columns)
	for i, place := range b.Places {
		point := b.Values[i*d:][:d]
		h := hashPoint(point)
		if !s.maybe[h>>filterShift] || b.Weights != nil && b.Weights[i] <= 0 {
			continue
		}
		for _, wanted := range s.byHash[h] {
			if !slices.Equal(point, s.points[wanted]) {
				continue
			}
			row := &model.Row{File: at.file, Row: place.Row, Line: place.Line}
			if b.Labels != nil {
				row.Label = b.Labels[i]
			}
			if s.record(wanted, row) {
				err = errAllFound
			}
		}
	}
	return err
}

func (s *rowSearch) record(wanted int, row *model.Row) (all bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch known := s.rows[wanted]; {
	case known == nil:
		s.rows[wanted], s.missing = row, s.missing-1
	case known.File == row.File && row.Row < known.Row:
		s.rows[wanted] = row
	}
	return s.missing == 0
}
