package question

import (
	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var ball = &Spec{
	Name: "ball", Title: "Ball", About: "the smallest ball around the points",
	Glyph:        "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 12l6.3-6.3",
	Options:      []Use{{Option: Within}, {Option: Budget}, {Option: Via}, {Option: Claim}},
	ExampleClaim: `{"center": [0, 0], "radius": 1}`,
	MatrixClaim:  centerTable, fromTable: ballsFromTable,
	Answer: AnswerType{Name: "Ball", About: "Every point is within `radius` of `center`.", Fields: []string{"center", "radius"}},
	plan:   orClaim(askBall, kcenter.Name),
}

func askBall(a Asking) (optimum, error) {
	dim := len(a.Columns)
	return optimum{
		Asking: a, wire: "ball", problem: claim.Ball,
		shapes: func(p Proof) (claim.Claim, error) {
			return claim.Claim{Centers: [][]float64{p.Floats(dim)}, Radius: p.Float()}, nil
		},
		bound: func(p Proof) (float64, [][]float64, error) { return checkBallBound(p, dim) },
	}, nil
}

// checkBallBound returns a radius that every ball around the witnesses reaches.
func checkBallBound(p Proof, dim int) (lower float64, witnesses [][]float64, err error) {
	claimed := p.Float()
	if witnesses, err = p.points(dim+1, dim); err != nil {
		return 0, nil, err
	}
	if lower, err = bound.Ball(witnesses, p.Floats(len(witnesses)), p.Err); err != nil {
		return 0, nil, err
	}
	if lower < claimed {
		return 0, nil, protocol.Reject("ball-bound", "the witnesses show a radius of only %v, not the %v that the prover claims", lower, claimed)
	}
	p.Step("argument", "No ball smaller than %v holds the %d witnesses.", lower, len(witnesses))
	return lower, witnesses, nil
}
