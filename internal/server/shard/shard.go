// Package shard is all that proofs and solvers know of a data set's points.
//
// A shard owns a range of the trie of the points' bits, so equal points meet in
// one. Arguments and results are plain values. Points among them are read-only,
// and a [Set] adds or merges the results.
package shard

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/sealtree"
)

// A Shard serves one question, a call at a time. Its state depends only on the
// calls so far, so repeating them restores it.
type Shard interface {
	// A shard's roll is of its points, without labels. It needs no Place.
	Roller
	Describe(context.Context) (Info, error)
	// Place comes before any call but Describe, Rows and Cut.
	Place(context.Context, Place) error
	Rows(context.Context, Span) (Batch, error)
	// Farthest returns the point of highest score in each of the gauge's blocks, in order.
	Farthest(context.Context, Gauge) ([]Far, error)
	Sift(context.Context, Sieve) ([][]float64, error)
	// Moments returns the upper triangle of Σ (1, x)ᵀ(1, x), row after row.
	Moments(context.Context) ([]matrix.Exact, error)
	// Assign adds up the points of each centre's cluster.
	Assign(context.Context, Assignment) (Totals, error)
	Partition(context.Context, Goal) (Partition, error)
	// Count returns the number of points in a box.
	Count(context.Context, boxes.Box) (int64, error)
	// Histograms returns the bins of every range, column after column.
	Histograms(context.Context, Binning) ([]Bin, error)
	// Cut returns the shard's pieces of the seal's tree, in order. Only an index's first cut reads all its points.
	Cut(context.Context, Cutting) ([]sealtree.Piece, error)
	// Begin starts a sum-check, and returns the shard's share of the first round.
	Begin(context.Context, Sum) (Share, error)
	// Bind takes a round's challenges, and returns the share of the next.
	Bind(context.Context, []field.Element) (Share, error)
}

// Info describes a shard's points. It is zero if there are none.
type Info struct {
	Summary     cell.Summary
	Distinct    int64
	First, Last []float64
}

// Place tells a shard where it stands in the whole.
type Place struct {
	// Mask holds the variables of every shard.
	Mask cell.Mask
	// Earlier and Total count distinct points.
	Earlier, Total int64
	// Points counts all of them, with their repeats.
	Points int64
	// Previous and Next are the points on either side, if there are any.
	Previous, Next []float64
}

// A Span passes over Skip distinct points, and then takes every Stride-th, up to Limit.
type Span struct{ Skip, Stride, Limit int64 }

// A Batch is distinct points in order, and how often each occurs.
type Batch struct {
	Points [][]float64
	Counts []int64
}
