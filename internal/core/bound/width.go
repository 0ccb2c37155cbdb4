package bound

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Width checks a cover of all directions by cones. It returns a width, at least
// claimed, that every slab holding the witnesses reaches.
//
// A leaf names z, a convex combination of differences of witnesses, so the
// witnesses spread at least ⟨u, z⟩/‖u‖ along any u. If ⟨u, z⟩ ≥ w‖u‖ at the
// cone's corners then it holds throughout, since ⟨u, z⟩ − w‖u‖ is concave.
func Width(witnesses [][]float64, claimed float64, steps Steps) (lower float64, err error) {
	c := newChecker(witnesses, claimed, steps)
	return c.run(c.directions)
}

// SlabWidth returns the distance between a finite slab's planes, rounded up. It
// is +Inf if that overflows or the normal is zero, and 0 if the slab is empty.
func SlabWidth(slab shape.Slab) float64 {
	squaredNorm := shape.Dot(slab.Normal, slab.Normal)
	if squaredNorm.Sign() == 0 {
		return math.Inf(1)
	}
	return shape.SqrtUp(shape.Difference(max(slab.High, slab.Low), slab.Low).Square(), squaredNorm)
}

// Orthants returns the number of cones from which a cover starts. Opposite
// directions give the same slabs, so half of the 2^dim orthants suffice.
func Orthants(dim int) int { return 1 << (dim - 1) }

// OrthantSign returns s such that s·e_axis is the orthant's corner number axis.
func OrthantSign(orthant, axis int) int { return 1 - 2*(orthant<<1>>axis&1) }

// directions checks one tree of cones for each orthant.
func (c *checker) directions() error {
	if c.dim > MaxConeDim {
		return protocol.Reject("cone-dimension", "directions cannot be covered in more than %d dimensions", MaxConeDim)
	}
	if c.cone == nil {
		c.cone = newCone(c.witnesses)
	}
	for orthant := range Orthants(c.dim) {
		c.cone.setOrthant(orthant)
		if err := c.coneTree(0); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) coneTree(depth int) error {
	switch c.step.Kind {
	case ConeStep:
		return c.coneLeaf()
	case SplitStep:
	case BallStep:
		return protocol.Reject("step-kind", "a cone of directions is closed with a ball")
	default:
		return protocol.Reject("cone-missing", "the cones leave out some directions")
	}
	if depth == MaxConeDepth {
		return protocol.Reject("cone-depth", "a cone is split more than %d times", MaxConeDepth)
	}
	edge, corners := c.step.Edge, c.cone.corners
	middle := midpoint(corners[edge[0]], corners[edge[1]])
	err := c.advance()
	for i := 0; i < len(edge) && err == nil; i++ {
		replaced := corners[edge[i]]
		corners[edge[i]] = middle
		err = c.coneTree(depth + 1)
		corners[edge[i]] = replaced
	}
	return err
}

func (c *checker) coneLeaf() error {
	c.cone.clearPairs()
	for _, pair := range c.step.Pairs {
		high, err := c.member(pair.High)
		if err != nil {
			return err
		}
		low, err := c.member(pair.Low)
		if err != nil {
			return err
		}
		c.cone.addPair(high, low, pair.Weight)
	}
	spread := c.cone.spread()
	if spread < c.claimed {
		return protocol.Reject("cone-bound", "in some directions the witnesses show only a width of %g, not the claimed %g", spread, c.claimed)
	}
	c.reached = min(c.reached, spread)
	return c.advance()
}
