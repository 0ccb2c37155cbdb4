package bound

import (
	"math"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Limits on an argument. They bound the verifier's time and memory.
const (
	// MaxClusters is the largest k of a case tree.
	MaxClusters = 64
	// MaxWitnesses also bounds a case tree's depth: no path places a witness twice.
	MaxWitnesses = 1 << 16
	// MaxConeDim is the most dimensions in which the orthants can be listed.
	MaxConeDim = 14
	// MaxConeDepth bounds the splits above a cone, and so the bits of its corners.
	MaxConeDepth = 512
	// MaxWork bounds the sum of [Step.Work] over an argument.
	MaxWork = 1 << 24
)

// A StepKind says which fields of a [Step] apply.
type StepKind uint8

// The kinds of step, numbered as on the wire.
const (
	BranchStep StepKind = iota + 1 // one case for each cluster that Witness may join
	BallStep                       // Members and Weights, for [Ball]
	SplitStep                      // halves a cone at the midpoint of the corners Edge
	ConeStep                       // Pairs are far apart along every corner of a cone
)

// A Step is a node of an argument. An argument lists its nodes in preorder.
type Step struct {
	Kind    StepKind
	Edge    [2]uint8
	Witness int
	Members []int
	Weights []float64
	Pairs   []Pair
}

// A Pair is a multiple of the difference High − Low of two witnesses.
type Pair struct {
	High, Low int
	Weight    uint64
}

// Work estimates the cost of checking the step, in multiplications of exact numbers.
func (s Step) Work(dim int) int {
	const overhead = 16
	switch s.Kind {
	case BallStep:
		return overhead + 8*dim*len(s.Members)
	case ConeStep:
		return overhead + dim*(dim+len(s.Pairs))
	default:
		return overhead
	}
}

// Steps yields an argument, and then steps of kind 0. Its indices are in range.
type Steps func() (Step, error)

// StepsOf yields a list of steps.
func StepsOf(list []Step) Steps {
	return func() (step Step, _ error) {
		if len(list) > 0 {
			step, list = list[0], list[1:]
		}
		return step, nil
	}
}

// PutSteps writes an argument and its end mark.
func PutSteps(c *protocol.Channel, steps []Step) {
	for _, step := range steps {
		c.PutInt(int(step.Kind))
		switch step.Kind {
		case BranchStep:
			c.PutInt(step.Witness)
		case BallStep:
			c.PutInt(len(step.Members))
			for i, member := range step.Members {
				c.PutInt(member)
				c.PutFloats(step.Weights[i])
			}
		case SplitStep:
			c.PutInt(int(step.Edge[0]))
			c.PutInt(int(step.Edge[1]))
		case ConeStep:
			c.PutInt(len(step.Pairs))
			for _, pair := range step.Pairs {
				c.PutInt(pair.High)
				c.PutInt(pair.Low)
				c.PutUint(pair.Weight)
			}
		}
	}
	c.PutInt(0)
}

// ReadSteps yields the argument that [PutSteps] wrote, as it arrives.
func ReadSteps(c *protocol.Channel, dim, witnesses int) Steps {
	return func() (Step, error) {
		step := Step{Kind: StepKind(c.Int(int(ConeStep)))}
		switch step.Kind {
		case BranchStep:
			step.Witness = c.Int(witnesses - 1)
		case BallStep:
			for range c.Int(dim + 1) {
				step.Members = append(step.Members, c.Int(witnesses-1))
				step.Weights = append(step.Weights, c.Float())
			}
		case SplitStep:
			for i := range step.Edge {
				step.Edge[i] = uint8(c.Int(min(dim, MaxConeDim) - 1))
			}
		case ConeStep:
			step.Pairs = make([]Pair, c.Int(dim))
			for i := range step.Pairs {
				step.Pairs[i] = Pair{High: c.Int(witnesses - 1), Low: c.Int(witnesses - 1), Weight: c.Uint(math.MaxUint64)}
			}
		}
		return step, c.Err()
	}
}
