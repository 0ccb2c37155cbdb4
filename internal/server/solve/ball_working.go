package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// workingBall is the smallest ball of a growing subset of the points.
//
// It computes in a frame whose origin is the first point and whose unit is a
// power of two. Errors are then relative to the radius, however far from zero
// the data lies, and squares stay in range.
type workingBall struct {
	origin  []float64
	members [][]float64
	known   map[string]bool // the members, by key
	extent  float64         // the largest coordinate of a member, from the origin
	scale   float64         // of the frame; 0 before the first solve
	local   shape.Points    // the members in the frame
	support *ballSupport
}

func (w *workingBall) admit(point []float64) {
	name := key(point)
	if w.known[name] {
		return
	}
	w.members, w.known[name] = append(w.members, point), true
	for j, x := range point {
		w.extent = max(w.extent, math.Abs(x-w.origin[j]))
	}
}

func (w *workingBall) toFrame(local, point []float64) []float64 {
	for j, x := range point {
		if origin := w.origin[j]; w.scale < 1 {
			local[j] = x*w.scale - origin*w.scale // x − origin may overflow
		} else {
			local[j] = (x - origin) * w.scale
		}
	}
	return local
}

// center returns the centre in the data's coordinates.
func (w *workingBall) center() []float64 {
	center := make([]float64, len(w.origin))
	for j, c := range w.support.center {
		half := c / 2 / w.scale
		if center[j] = w.origin[j] + c/w.scale; !shape.Finite(center[j]) {
			center[j] = max(-math.MaxFloat64, min(w.origin[j]+half+half, math.MaxFloat64))
		}
	}
	return center
}

func (w *workingBall) witnesses() (points [][]float64, weights []float64) {
	for i, member := range w.support.members {
		if weight := w.support.weights[i]; weight > 0 {
			points, weights = append(points, w.members[member]), append(weights, weight)
		}
	}
	return points, weights
}

// refreshFrame brings new members into the frame. If they need another scale,
// the search starts again.
func (w *workingBall) refreshFrame() {
	scale := shape.ScaleFor(w.extent)
	restart := scale != w.scale
	if restart {
		w.scale, w.local.Coords = scale, nil
	}
	done := w.local.Len()
	w.local.Coords = append(w.local.Coords, make([]float64, (len(w.members)-done)*w.local.Dim)...)
	for i := done; i < len(w.members); i++ {
		w.toFrame(w.local.At(i), w.members[i])
	}
	if restart {
		w.support = newBallSupport(&w.local)
	}
}

// solve grows the ball until it holds every member.
func (w *workingBall) solve(ctx context.Context) error {
	w.refreshFrame()
	type outlier struct {
		member  int
		squared float64
	}
	var outliers []outlier
	// Each step raises the dual objective, so the loop ends by itself. The cap
	// guards against a cycle made by rounding; the bracket would then be wider.
	for range 1000 + 100*w.local.Dim {
		if err := ctx.Err(); err != nil {
			return err
		}
		// A scan costs as much as many steps, so it feeds several.
		outliers = outliers[:0]
		limit, batch := w.support.limit(), 1+w.local.Dim/4
		for i := range w.members {
			squared := squaredGap(w.local.At(i), w.support.center)
			if squared <= limit {
				continue
			}
			at, _ := slices.BinarySearchFunc(outliers, squared, func(o outlier, s float64) int { return cmp.Compare(s, o.squared) })
			if outliers = slices.Insert(outliers, at, outlier{i, squared}); len(outliers) >= batch {
				outliers = outliers[:batch]
				limit = outliers[batch-1].squared
			}
		}
		if len(outliers) == 0 {
			break
		}
		for _, o := range outliers {
			if squaredGap(w.local.At(o.member), w.support.center) > w.support.limit() {
				w.support.enter(o.member)
			}
		}
	}
	return nil
}

func squaredGap(a, b []float64) float64 {
	var sum float64
	for j, x := range a {
		gap := x - b[j]
		sum += gap * gap
	}
	return sum
}
