package bound

import (
	"math"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// KCenter checks a case tree for k ≥ 1. It returns a radius, at least claimed,
// that the largest of any k balls reaches if together they hold the witnesses.
func KCenter(witnesses [][]float64, k int, claimed float64, steps Steps) (lower float64, err error) {
	c := newChecker(witnesses, claimed, steps)
	return c.run(func() error { return c.caseTree(k, c.ballLeaf) })
}

// KSlab checks a case tree for k ≥ 1. It returns a width, at least claimed,
// that the widest of any k slabs reaches if together they hold the witnesses.
func KSlab(witnesses [][]float64, k int, claimed float64, steps Steps) (lower float64, err error) {
	c := newChecker(witnesses, claimed, steps)
	return c.run(func() error { return c.caseTree(k, c.directions) })
}

// A checker walks an argument with one step of lookahead. It keeps only the
// path from the root.
type checker struct {
	witnesses [][]float64
	dim       int
	claimed   float64
	reached   float64 // the least bound of any leaf so far

	steps Steps
	step  Step // the first step not yet used
	work  int

	clusterOf []int // of each witness, from 1; 0 while it is not placed
	cluster   int   // the one that a leaf speaks of; without a case tree, 0 means all
	cone      *cone
}

func newChecker(witnesses [][]float64, claimed float64, steps Steps) *checker {
	c := &checker{witnesses: witnesses, claimed: claimed, reached: math.Inf(1), steps: steps}
	c.clusterOf = make([]int, len(witnesses))
	if len(witnesses) > 0 {
		c.dim = len(witnesses[0])
	}
	return c
}

// run checks a whole argument. The empty argument proves 0.
func (c *checker) run(root func() error) (float64, error) {
	if err := c.advance(); err != nil {
		return 0, err
	}
	if c.step.Kind == 0 && c.claimed <= 0 {
		return 0, nil
	}
	if len(c.witnesses) == 0 {
		return 0, protocol.Reject("no-witness", "the lower bound rests on no witness")
	}
	if err := root(); err != nil {
		return 0, err
	}
	if c.step.Kind != 0 {
		return 0, protocol.Reject("step-extra", "the argument for the lower bound goes on after its last case")
	}
	return c.reached, nil
}

func (c *checker) advance() (err error) {
	if c.step, err = c.steps(); err != nil || c.step.Kind == 0 {
		return err
	}
	if c.work += c.step.Work(c.dim); c.work > MaxWork {
		return protocol.Reject("step-limit", "the argument for the lower bound is longer than the protocol allows")
	}
	return nil
}

// caseTree checks that in every partition of the witnesses into at most k
// clusters, leaf finds one too large. Clusters are numbered in the order in
// which a path opens them, so each partition follows exactly one path.
//
// It does not recurse, because a browser's stack is smaller than a path may be.
func (c *checker) caseTree(k int, leaf func() error) error {
	type branch struct{ witness, open int } // open counts the clusters above it
	var path []branch
	open := 0
	for c.cluster = noCluster; ; {
		switch c.step.Kind {
		case 0:
			return protocol.Reject("case-missing", "the case tree leaves out a way to cluster the witnesses")
		case BranchStep:
			if c.clusterOf[c.step.Witness] != 0 {
				return protocol.Reject("case-repeat", "the case tree places a witness twice")
			}
			path = append(path, branch{c.step.Witness, open})
			if err := c.advance(); err != nil {
				return err
			}
		default:
			if err := leaf(); err != nil {
				return err
			}
		}
		// The next case moves the deepest witness that has a cluster left to try.
		for ; len(path) > 0; path = path[:len(path)-1] {
			last := path[len(path)-1]
			if c.cluster = c.clusterOf[last.witness] + 1; c.cluster <= min(last.open+1, k) {
				c.clusterOf[last.witness], open = c.cluster, max(last.open, c.cluster)
				break
			}
			c.clusterOf[last.witness] = 0
		}
		if len(path) == 0 {
			return nil
		}
	}
}

// noCluster has no members: it is what a leaf at the root of a case tree speaks of.
const noCluster = -1

// member returns a witness that the current case puts in the leaf's cluster.
func (c *checker) member(witness int) ([]float64, error) {
	if c.clusterOf[witness] != c.cluster {
		return nil, protocol.Reject("case-member", "a case is closed with a witness that is not in its cluster")
	}
	return c.witnesses[witness], nil
}

func (c *checker) ballLeaf() (err error) {
	if c.step.Kind != BallStep {
		return protocol.Reject("step-kind", "a case about balls is closed with a cone")
	}
	members := make([][]float64, len(c.step.Members))
	for i, witness := range c.step.Members {
		if members[i], err = c.member(witness); err != nil {
			return err
		}
	}
	radius, err := Ball(members, c.step.Weights, func() error { return nil }) // MaxWork keeps it short
	if err != nil {
		return err
	}
	if radius < c.claimed {
		return protocol.Reject("case-bound", "in one case the witnesses show only a radius of %g, not the claimed %g", radius, c.claimed)
	}
	c.reached = min(c.reached, radius)
	return c.advance()
}
