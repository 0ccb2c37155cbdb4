package shard

import (
	"math/bits"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/query"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/tally"
)

// A Region is that of its query, or the Voronoi regions of its centres, or else the union of its shapes.
type Region struct {
	Query  *query.Query
	Shapes claim.Claim
	// Centers make each cell fix every sign, and give a partition its clusters.
	Centers [][]float64
	// Beyond, unless nil, is the region.
	Beyond *near.Beyond
	// Pointwise gives each point a cell to itself.
	Pointwise bool
}

type pointwise struct{ shape.Region }

func (p pointwise) Judge(lo, hi []float64) shape.Side {
	if !slices.Equal(lo, hi) {
		return shape.Straddles
	}
	return p.Region.Judge(lo, hi)
}

// Build returns the region in dim dimensions.
func (r Region) Build(dim int) (shape.Region, error) {
	if r.Query != nil {
		return r.Query.Region(dim)
	}
	if r.Beyond != nil {
		return r.Beyond, nil
	}
	region := r.Shapes.Region()
	if len(r.Centers) > 0 {
		region = cluster.NewVoronoi(r.Centers)
	}
	if r.Pointwise {
		return pointwise{region}, nil
	}
	return region, nil
}

// A Goal says how fine a partition must be. Each listed cell lies inside or outside Region.
type Goal struct {
	Region Region
	// Witnesses get a cell to themselves.
	Witnesses [][]float64
	// Tally, unless nil, leaves the points that it places unlisted, for the histogram.
	Tally *tally.Grid
	// Picture, unless nil, makes the cells a density map.
	Picture *Picture
	// MaxBytes, unless 0, gives up on a list that would be about this long.
	MaxBytes int
}

// A Picture lets a cell have a half side of Finest, or of Coarsest if it holds at most Crowd points.
type Picture struct {
	Finest, Coarsest float64
	Crowd            int64
}

// HalfSide returns half the longest side of a box, which cannot overflow.
func HalfSide(lo, hi []float64) (longest float64) {
	for j := range lo {
		longest = max(longest, hi[j]/2-lo[j]/2)
	}
	return longest
}

// A Partition is the largest cells that meet a goal and stay within a shard, in order.
// Every point is in one, unless Bytes exceeds the goal's limit.
type Partition struct {
	Cells []Cell
	Bytes int
	// Histogram counts the unlisted points by the tally's value.
	Histogram []int64
	Totals    Totals
}

// A Cell is the points that share their first Depth variables.
type Cell struct {
	Prefix Prefix
	Depth  int
	Count  int64
	// Shard is set by the [Set].
	Shard int32
	// Cluster is the nearest centre, if the goal has any.
	Cluster int32
	// Unlisted marks a gap between the cells that the goal asks for.
	Unlisted bool
}

// WordBits is the number of variables in a word of a prefix. Every size of round
// divides it, so no round straddles two words.
const WordBits = 60

// A Prefix holds leading variables, from bit 59 of its first word on, padded with zeros.
type Prefix []uint64

// Bit returns variable k.
func (p Prefix) Bit(k int) bool { return p[k/WordBits]>>(WordBits-1-k%WordBits)&1 == 1 }

// Shared returns the number of leading variables on which the prefixes agree.
func (p Prefix) Shared(q Prefix) int {
	words := min(len(p), len(q))
	for w := range words {
		if p[w] != q[w] {
			return w*WordBits + bits.LeadingZeros64(p[w]^q[w]) - (64 - WordBits)
		}
	}
	return words * WordBits
}

// A Sum is Σ f(x)·W(x), where f counts the points and W adds up the terms below.
// Rounds bind Group variables, from the last to the first. A new term takes a
// field here, and a summand in each kind of shard.
type Sum struct {
	Group int
	// Boxes, unless empty, are the only terms, and the variables follow their own order, column by column.
	Boxes []WeightedBox
	// Cells is the term that is constant on each cell of a partition.
	Cells []Weighted
	Tally *TallyTerm
	Limbs *LimbTerm
}

// Weighted is a term's value on a cell. The depths, in order, tell a shard its cells.
type Weighted struct {
	Shard, Depth, Cluster int32
	Weight                field.Element
}

// A TallyTerm is Gamma·Y^G(x), for the latest goal that had a tally.
type TallyTerm struct{ Y, Gamma field.Element }

// A Share is a shard's part of a round. Messages add, because the sum is linear in f.
type Share struct {
	Message []field.Element
	Seams   []Seam
}

// A Seam is a product f̃·W̃ that Message leaves out, because it lies under a prefix
// where other shards know part of W. The factors of seams with one name add.
type Seam struct {
	Name string
	F, W []field.Element // on the cube of the round's variables
}

// A Multiplier has room for two polynomials.
type Multiplier struct{ f, w []field.Element }

// Add adds to message the product of two multilinear polynomials, given on the cube.
func (m *Multiplier) Add(message, f, w []field.Element) {
	if len(m.f) != len(message) {
		m.f, m.w = make([]field.Element, len(message)), make([]field.Element, len(message))
	}
	extend(m.f, f)
	extend(m.w, w)
	for i := range message {
		message[i] = field.Add(message[i], field.Mul(m.f[i], m.w[i]))
	}
}

// extend writes a multilinear polynomial, given on the cube, with its leading coefficients.
func extend(grid, cube []field.Element) {
	if len(cube) == 2 {
		grid[0], grid[1], grid[2] = cube[0], cube[1], field.Sub(cube[1], cube[0])
		return
	}
	third, half := len(grid)/3, len(cube)/2
	at0, at1, slope := grid[:third], grid[third:][:third], grid[2*third:][:third]
	extend(at0, cube[:half])
	extend(at1, cube[half:])
	for i := range slope {
		slope[i] = field.Sub(at1[i], at0[i])
	}
}
