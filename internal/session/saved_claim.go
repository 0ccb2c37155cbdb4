package session

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// A savedClaim is a claim's file as it was read, so that a check needs none of the readers.
type savedClaim struct {
	JSON   json.RawMessage `json:"json,omitempty"`
	Matrix [][]float64     `json:"matrix,omitempty"`
	// The last three are a table.
	Columns []string    `json:"columns,omitempty"`
	Rows    [][]float64 `json:"rows,omitempty"`
	Labels  []string    `json:"labels,omitempty"`
}

func (c *savedClaim) valid() bool {
	even := func(rows [][]float64, width int) bool {
		return !slices.ContainsFunc(rows, func(row []float64) bool { return width == 0 || len(row) != width })
	}
	return len(c.JSON)+len(c.Matrix)+len(c.Rows) > 0 && (len(c.Matrix) == 0 || even(c.Matrix, len(c.Matrix[0]))) &&
		even(c.Rows, len(c.Columns)) && (len(c.Labels) == 0 || len(c.Labels) == len(c.Rows))
}

// readClaim gives the question the claim that was recorded, or else reads one and records it. A nil recording only reads.
func (r *recording) readClaim(ctx context.Context, spec *question.Spec, in sketch.Input, a *question.Asking) error {
	if r != nil && r.claim != nil {
		return r.claim.restore(spec, a)
	}
	if err := readClaim(ctx, spec, in, a); err != nil || r == nil {
		return err
	}
	r.claim = &savedClaim{JSON: a.Claim}
	if t := a.ClaimedTable; t != nil {
		r.claim.Columns, r.claim.Rows, r.claim.Labels = t.Columns, t.Rows, t.Labels
	}
	if read := a.ClaimedMatrix; read != nil {
		a.ClaimedMatrix = func(limit int) (*matrix.Dense, error) {
			claimed, err := read(limit)
			if err == nil {
				r.claim.Matrix = slices.Collect(slices.Chunk(claimed.Values, claimed.Columns))
			}
			return claimed, err
		}
	}
	return nil
}

func (c *savedClaim) restore(spec *question.Spec, a *question.Asking) error {
	const name = "in the proof file"
	if len(c.Rows) > 0 && !spec.TakesTable() || len(c.Matrix) > 0 && !spec.TakesMatrix() {
		return usage.Errorf(usage.BadClaim, "%s takes no claim of this form", spec.Name)
	}
	if a.Claim = c.JSON; len(c.Rows) > 0 {
		a.ClaimedTable = &question.Table{Name: name, Columns: c.Columns, Rows: c.Rows, Labels: c.Labels}
	}
	if len(c.Matrix) > 0 {
		a.ClaimedMatrix = func(limit int) (*matrix.Dense, error) {
			if len(c.Matrix)*len(c.Matrix[0]) > limit {
				return nil, errLargeClaim("the matrix")
			}
			return &matrix.Dense{Name: name, Rows: len(c.Matrix), Columns: len(c.Matrix[0]), Values: slices.Concat(c.Matrix...)}, nil
		}
	}
	return nil
}
