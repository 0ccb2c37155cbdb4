package solve

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/server/shard"
)

const (
	// coneTolerance is how far below the best known width a cone may be closed.
	coneTolerance = 2e-10
	// progress is the least relative gain that counts as one.
	progress = 1e-13
	// maxDescentDim caps the linear programs, whose pivots cost dim³.
	maxDescentDim = 200
	// manyMembers is where a scan of them costs more than a query of the data.
	manyMembers = 2048
)

// A caliper measures a set of members along directions, and remembers the
// narrowest slab that it has met.
type caliper struct {
	working *workingSet
	members []int
	// wholeData makes the members stand for the data: a direction that looks
	// narrowest on them is measured on all of it, and its extremes join them.
	wholeData bool
	// settle ends the search at the first slab narrower than width was at the start.
	settle bool

	width  float64   // the narrowest so far, or the limit to beat
	normal []float64 // its unit normal; nil while the limit stands

	extents []float64 // of the members in each column, roughly
	extent  float64   // along normal; rounding errors are relative to it
}

// newCaliper expects a normal along which the members extend no farther than extent.
func newCaliper(w *workingSet, members []int, limit, extent float64) *caliper {
	c := &caliper{working: w, members: members, width: limit, extents: make([]float64, w.data.Dim)}
	for _, member := range members {
		for j, x := range w.rows[member] {
			c.extents[j] = max(c.extents[j], math.Abs(x-w.rows[members[0]][j]))
		}
	}
	c.extent = min(extent, floats.Max(c.extents))
	return c
}

// extentAlong weighs the columns by a unit direction, so that a huge column which
// it ignores does not count.
func (c *caliper) extentAlong(u []float64) float64 {
	var sum, largest float64
	for j, extent := range c.extents {
		sum, largest = sum+math.Abs(u[j])*extent, max(largest, extent)
	}
	return min(sum, largest)
}

// noise is the size of one rounding error in a width.
func (c *caliper) noise() float64 { return c.extent * 0x1p-54 }

// negligible is the width that rounding alone gives to points in a hyperplane.
func (c *caliper) negligible() float64 {
	return 3 * c.noise() * math.Sqrt(float64(c.working.data.Dim))
}

// target is the width that a cone must show to be closed.
func (c *caliper) target() float64 { return c.width*(1-coneTolerance) - c.noise() }

func (c *caliper) finished() bool { return c.width <= c.negligible() || c.settle && c.normal != nil }

// measure returns the members that are highest and lowest along u.
func (c *caliper) measure(u []float64) (high, low int) {
	along := shard.Height{Anchor: c.working.rows[c.members[0]], Normal: u}
	high, low = c.members[0], c.members[0]
	members := c.members[1:]
	if c.wholeData && len(members) > manyMembers {
		members = nil
	}
	var top, bottom float64
	for _, member := range members {
		if h := along.At(c.working.rows[member]); h > top {
			high, top = member, h
		} else if h < bottom {
			low, bottom = member, h
		}
	}
	length := math.Sqrt(floats.Dot(u, u))
	toBeat := c.width * (1 - progress) * length
	if c.wholeData && top-bottom < toBeat {
		high, top = c.extreme(u)
		low, bottom = c.extreme(floats.ScaleTo(make([]float64, len(u)), -1, u))
		bottom = -bottom
	}
	if top-bottom < toBeat {
		c.width, c.normal = (top-bottom)/length, make([]float64, len(u))
		for j, x := range u {
			c.normal[j] = x / length
		}
		c.extent = c.extentAlong(c.normal)
	}
	return high, low
}

func (c *caliper) extreme(u []float64) (member int, score float64) {
	point, score := c.working.highest(&shard.Height{Anchor: c.working.rows[c.members[0]], Normal: u})
	if member = c.working.admit(point); member == len(c.members) {
		c.members = append(c.members, member)
	}
	return member, score
}

// flatten returns a direction across which the members are thin. Each round
// measures a direction at right angles to the differences found so far, so
// members that lie in a hyperplane always reveal it.
func (c *caliper) flatten(ctx context.Context, random *rand.Rand) []float64 {
	dim := c.working.data.Dim
	var basis [][]float64
	orthonormal := func(v []float64) []float64 {
		for range 2 {
			for _, axis := range basis {
				floats.AddScaled(v, -floats.Dot(axis, v), axis)
			}
		}
		if length := floats.Norm(v, 2); length > 0x1p-1000 {
			floats.Scale(1/length, v)
		}
		return v
	}
	for {
		u := make([]float64, dim)
		for j := range u {
			u[j] = random.NormFloat64()
		}
		high, low := c.measure(orthonormal(u))
		difference := floats.SubTo(make([]float64, dim), c.working.rows[high], c.working.rows[low])
		if len(basis) == dim-1 || floats.Dot(u, difference) <= 4*c.negligible() || c.finished() || ctx.Err() != nil {
			return u
		}
		basis = append(basis, orthonormal(difference))
	}
}

// descend moves from the unit direction u to a local minimum of the width. A
// step minimises the spread over the plane that touches the sphere at u.
func (c *caliper) descend(ctx context.Context, game *coneGame, u []float64) {
	dim := len(u)
	if dim == 1 || dim > maxDescentDim {
		return
	}
	corners := make([]float64, dim*dim)
	previous := math.Inf(1)
	for !c.finished() && ctx.Err() == nil {
		orthantAround(corners, u)
		game.solve(ctx, c, corners, math.Inf(1))
		length := floats.Norm(game.direction, 2)
		if !(game.value > 0 && game.value/length < previous*(1-1e-9)) {
			return
		}
		previous, u = game.value/length, floats.ScaleTo(make([]float64, dim), 1/length, game.direction)
	}
}

// orthantAround reflects the positive orthant so that its axis of symmetry
// falls on the unit vector u or on its opposite.
func orthantAround(corners, u []float64) {
	dim := len(u)
	mirror := slices.Clone(u)
	floats.AddConst(math.Copysign(1/math.Sqrt(float64(dim)), floats.Sum(u)), mirror)
	squared := floats.Dot(mirror, mirror)
	for i := range dim {
		corner := floats.ScaleTo(corners[i*dim:][:dim], -2*mirror[i]/squared, mirror)
		corner[i]++
	}
}
