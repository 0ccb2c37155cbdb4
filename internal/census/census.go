// Package census proves where all the points of a data set are. A question states
// what it needs to know, and never learns which proof was used.
package census

import (
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
)

// A Census reads the rest of a session, so a question calls one of its proofs, once
// and last. A nil error means that the statement holds, but for the risk in the [Log].
type Census interface {
	// Cover proves that every point lies in region, and that each witness is a point
	// of the data. Unless nil, visit is shown boxes, of which no two share a point.
	Cover(region shape.Region, witnesses [][]float64, visit Visitor) error
	// Count proves how many points lie in region.
	Count(region shape.Region) (int64, error)
	// Boxes proves how many points lie in each box. The boxes may overlap.
	Boxes(all []boxes.Box) ([]int64, error)
	// Clusters proves the size and the sums of each centre's cluster, and Σ ‖x‖² over them all. Each point
	// is placed exactly. The sums may be those of rounded points, as [cluster.Clustering] says.
	Clusters(voronoi *cluster.Voronoi) (*cluster.Clustering, error)
	// Moments proves Σ x_i·x_j over the points, for 0 ≤ i ≤ j ≤ d and x₀ = 1. It shows each
	// to take, by rows, before they are proven. The prover's turn may go on after it.
	Moments(take func(i, j int, moment *matrix.Exact)) error
}

// A Visitor is shown a box and the number of points in it, before they are proven. It must not keep the corners.
type Visitor func(lo, hi []float64, count int64)

// A Log is what a proof leaves behind, beside its answer.
type Log struct {
	// Risk is the probability that the checks so far pass on a false statement.
	Risk float64
	// Proof, Cells and Histogram are those of the [model.Result].
	Proof     string
	Cells     []model.Cell
	Histogram *model.Histogram
	Trace     func(model.Event)
}

// Step reports a check that has passed.
func (l *Log) Step(step, format string, args ...any) {
	l.Trace(model.Event{Step: step, Text: fmt.Sprintf(format, args...)})
}

// RiskDegree records a check that fails only at a root of a polynomial of this degree.
func (l *Log) RiskDegree(degree int) { l.Risk += float64(degree) / (field.Modulus - 1) }
