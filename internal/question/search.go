package question

import (
	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/gkr"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// The lower bounds of the searches: a tree of cases, or GKR.

type lowerBound = func(Proof) (lower float64, witnesses [][]float64, err error)

func (a Asking) narrowSearch() string {
	if a.K > 1 {
		return ": a longer `budget` or a smaller `k` may narrow the bracket"
	}
	return ": a longer `budget` or fewer `columns` may narrow the bracket"
}

func (a Asking) checkClusters() error {
	switch {
	case a.K > bound.MaxClusters:
		return usage.Errorf(usage.OverLimit, "%s needs `k` from 1 to %d for an exact answer, not %d", a.Kind, bound.MaxClusters, a.K)
	case a.Optimality != "gkr":
	case len(a.Columns) != 2:
		return usage.Errorf(usage.BadOption, "gkr works in the plane, and the data has dimension %d: use `optimality=tree`", len(a.Columns))
	case a.K > ranges.MaxK:
		return usage.Errorf(usage.OverLimit, "for k = %d the range space has more than 2^%d ranges, where gkr stops: use `optimality=tree`", a.K, ranges.MaxVariables)
	}
	return nil
}

func (a Asking) putClusters(ch *protocol.Channel) {
	ch.PutInt(a.K)
	ch.PutBool(a.Optimality == "gkr")
	a.putBudget(ch)
}

// treeBound reads a claimed bound, its witnesses and the steps that check takes.
func (a Asking) treeBound(check func([][]float64, float64, bound.Steps) (float64, error), passed string) lowerBound {
	return func(p Proof) (lower float64, witnesses [][]float64, err error) {
		claimed := p.Float()
		if witnesses, err = p.points(bound.MaxWitnesses, len(a.Columns)); err != nil {
			return 0, nil, err
		}
		if lower, err = check(witnesses, claimed, bound.ReadSteps(p.Channel, len(a.Columns), len(witnesses))); err != nil {
			return 0, nil, err
		}
		p.Step("argument", passed, len(witnesses), lower)
		return lower, witnesses, nil
	}
}

// clusterBound checks that no k shapes of a kind, smaller than the bound, hold the witnesses.
func (a Asking) clusterBound(kind ranges.Kind, tree func([][]float64, int, float64, bound.Steps) (float64, error), size string) lowerBound {
	if a.Optimality != "gkr" {
		return a.treeBound(func(witnesses [][]float64, claimed float64, steps bound.Steps) (float64, error) {
			return tree(witnesses, a.K, claimed, steps)
		}, "However the %d witnesses are clustered, one cluster needs a "+size+" of %v.")
	}
	return func(p Proof) (lower float64, witnesses [][]float64, err error) {
		lower = max(p.Float(), 0)
		if witnesses, err = p.points(bound.MaxWitnesses, len(a.Columns)); err == nil && lower > 0 {
			err = checkGKR(p, kind, a.K, witnesses, lower)
		}
		return lower, witnesses, err
	}
}

// checkGKR proves that of all the ranges, which are k-tuples of coverable sets, none covers the witnesses.
func checkGKR(p Proof, kind ranges.Kind, k int, witnesses [][]float64, lower float64) error {
	if len(witnesses) <= k || len(witnesses) > ranges.MaxWitnesses {
		return protocol.Reject("gkr-witnesses", "the prover sent %d witnesses, and gkr takes %d to %d", len(witnesses), k+1, ranges.MaxWitnesses)
	}
	sets, err := ranges.Coverable(p.Err, kind, witnesses, lower)
	if err != nil {
		return err
	}
	space, err := ranges.NewSpace(len(witnesses), sets, k)
	if err != nil {
		return protocol.Reject("gkr-ranges", "gkr cannot take these witnesses: %v", err)
	}
	circuit := space.Circuit()
	// The count is at most 2²² < p, so it is 0 in the field only if it is 0.
	if err := gkr.Verify(p.Channel, circuit, field.Element{}, space.Inputs); err != nil {
		return err
	}
	p.RiskDegree(circuit.Chances())
	p.Step("argument", "GKR shows that no choice of %d among %d coverable sets holds all %d witnesses.", k, len(sets), len(witnesses))
	return nil
}
