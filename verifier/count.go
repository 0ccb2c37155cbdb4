package verifier

import (
	"errors"
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/query"
)

func planCount(r request) (plan, error) {
	sketch, err := r.sketch()
	if err != nil {
		return plan{}, err
	}
	dim := len(sketch.Info().Columns)
	asked, err := r.query(dim)
	if err != nil {
		return plan{}, err
	}
	region, err := asked.Region(dim)
	if err != nil {
		return plan{}, err
	}
	check := func(s *session) (*Result, error) {
		inside, err := s.proveCells(region, nil, true)
		if err != nil {
			return nil, err
		}
		return &Result{Verdict: Verified, Answer: &Answer{Count: &inside}}, nil
	}
	return plan{kind: "count", sketch: sketch, params: asked.Put, check: check}, nil
}

// query returns the region to count in. A point is a box with no extent.
func (r request) query(dim int) (query.Query, error) {
	if r.Kind == "point" {
		if len(r.At) != dim {
			return query.Query{}, fmt.Errorf("the data has %d columns, so --at takes %d numbers, not %d", dim, dim, len(r.At))
		}
		box := query.Query{Kind: query.Box}
		for _, x := range r.At {
			box.Numbers = append(box.Numbers, x, x)
		}
		return box, nil
	}
	var given []query.Query
	for kind, numbers := range [...][]float64{query.Box: r.Box, query.Ball: r.Ball, query.Slab: r.Slab, query.Polygon: r.Polygon} {
		if len(numbers) > 0 {
			given = append(given, query.Query{Kind: query.Kind(kind), Numbers: numbers})
		}
	}
	if len(given) != 1 {
		return query.Query{}, errors.New("count takes exactly one region: give --box, --ball, --slab or --polygon")
	}
	return given[0], nil
}
