package shard

import (
	"context"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/sealtree"
)

// A Cutting says how deep a cut through the seal's tree must go.
type Cutting struct {
	// Each cell lies inside or outside Region, unless that is nil, and each of Boxes.
	Region *Region
	Boxes  []boxes.Box
	// Witnesses get a cell to themselves.
	Witnesses [][]float64
	Picture   *Picture
	View      *hashtree.View
	// Previous and Next are the points on either side of the shard. The [Set] fills them in.
	Previous, Next []float64
}

// Closer returns the test of a node in dim dimensions.
func (c Cutting) Closer(dim int) (_ sealtree.Closer, err error) {
	var region shape.Region = shape.Box{}
	if c.Region != nil {
		region, err = c.Region.Build(dim)
	}
	return func(n *hashtree.Node) bool {
		if fine := c.Picture; fine != nil {
			if side := HalfSide(n.Lo, n.Hi); side > fine.Finest && (side > fine.Coarsest || n.Count > fine.Crowd) {
				return false
			}
		}
		box := shape.Box{Lo: n.Lo, Hi: n.Hi} // which holds no point of another subtree
		return c.View.Admits(n) && region.Judge(n.Lo, n.Hi) != shape.Straddles &&
			!slices.ContainsFunc(c.Boxes, func(b boxes.Box) bool { return b.Judge(n.Lo, n.Hi) == shape.Straddles }) &&
			!slices.ContainsFunc(c.Witnesses, func(w []float64) bool { return box.Judge(w, w) == shape.Inside })
	}, err
}

// Cut joins the shards' pieces into one cut, which does not depend on where the shards end.
func (s *Set) Cut(ctx context.Context, c Cutting) (sealtree.Cut, error) {
	closes, err := c.Closer(s.Dim)
	if err != nil {
		return sealtree.Cut{}, err
	}
	pieces, err := ask(ctx, s.shards, func(ctx context.Context, i int, part Shard) ([]sealtree.Piece, error) {
		own := c
		if i > 0 {
			own.Previous = s.infos[i-1].Last
		}
		if i+1 < len(s.infos) {
			own.Next = s.infos[i+1].First
		}
		return part.Cut(ctx, own)
	})
	if err != nil {
		return sealtree.Cut{}, err
	}
	return sealtree.Assemble(s.Summary.Mask, slices.Concat(pieces...), closes)
}

// SealedExtent is [Set.Extent] from the top of the seal's tree.
func (s *Set) SealedExtent(ctx context.Context) (lo, hi []float64, err error) {
	top, err := s.Cut(ctx, Cutting{})
	if err != nil {
		return nil, nil, err
	}
	return top.Lo, top.Hi, nil
}
