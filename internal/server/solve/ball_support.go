package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// ballSupport is the state of a dual active-set method, after Goldfarb and
// Idnani, for max Σλ‖p − μ‖² with μ = Σλp and λ in the simplex.
//
// The members are affinely independent and equally far from the centre μ. The
// edges from the first member to the others are kept factored as Q·R, so a step
// costs O(members · dimension).
type ballSupport struct {
	points  *shape.Points
	members []int
	weights []float64 // λ
	center  []float64
	basis   [][]float64 // the columns of Q
	columns [][]float64 // the columns of R; column i has i+1 entries
}

func newBallSupport(points *shape.Points) *ballSupport {
	return &ballSupport{points: points, members: []int{0}, weights: []float64{1}, center: slices.Clone(points.At(0))}
}

// limit is the squared distance beyond which a point is outside by more than
// rounding explains.
func (s *ballSupport) limit() float64 {
	var squared float64
	for _, member := range s.members {
		squared = max(squared, squaredGap(s.points.At(member), s.center))
	}
	return squared * (1 + 4*shape.SumError(s.points.Dim))
}

// enter makes an outside point a member.
//
// Write the point as Σβ·member + normal. Moving weight t to it, and t·β from the
// members, moves the centre by t·normal: the members stay equally far, and the
// point's excess falls by 2t‖normal‖². The move ends when the excess is gone, or
// is interrupted when a member's weight is, and that member leaves. An affinely
// dependent point needs no special case: its move is always interrupted.
func (s *ballSupport) enter(index int) {
	point := s.points.At(index)
	var weight float64
	for {
		along, normal := s.split(point)
		height := floats.Dot(normal, normal)
		excess := squaredGap(point, s.center) - squaredGap(s.points.At(s.members[0]), s.center)
		step, leaving := math.Inf(1), -1
		if height > 0 {
			step = max(excess, 0) / (2 * height)
		}
		shares := s.affineShares(along)
		for i, share := range shares {
			if share > 0 && s.weights[i] < step*share {
				step, leaving = s.weights[i]/share, i
			}
		}
		weight += step
		for i, share := range shares {
			s.weights[i] = max(s.weights[i]-step*share, 0)
		}
		floats.AddScaled(s.center, step, normal)
		if leaving < 0 {
			length := math.Sqrt(height)
			floats.Scale(1/length, normal)
			s.basis, s.columns = append(s.basis, normal), append(s.columns, append(along, length))
			s.members, s.weights = append(s.members, index), append(s.weights, weight)
			return
		}
		if len(s.members) == 1 {
			s.members[0], s.weights[0] = index, 1
			copy(s.center, point)
			return
		}
		s.leave(leaving)
	}
}

// split writes point − first member as Q·along + normal. A normal that is only
// rounding noise comes back as zero.
func (s *ballSupport) split(point []float64) (along, normal []float64) {
	along = make([]float64, len(s.basis), len(s.basis)+1)
	normal = floats.SubTo(make([]float64, len(point)), point, s.points.At(s.members[0]))
	noise := floats.Dot(normal, normal) * 0x1p-96
	for range 2 { // Gram–Schmidt twice keeps Q orthogonal to working precision
		for i, axis := range s.basis {
			component := floats.Dot(axis, normal)
			along[i] += component
			floats.AddScaled(normal, -component, axis)
		}
	}
	if len(s.basis) == len(point) || floats.Dot(normal, normal) <= noise {
		clear(normal)
	}
	return along, normal
}

// affineShares returns β, with Σβ = 1 and Σβ·member = first member + Q·along.
func (s *ballSupport) affineShares(along []float64) []float64 {
	shares := make([]float64, len(s.members))
	edges := shares[1:]
	copy(edges, along)
	for i, column := range slices.Backward(s.columns) {
		edges[i] /= column[i]
		floats.AddScaled(edges[:i], -edges[i], column[:i])
	}
	shares[0] = 1 - floats.Sum(edges)
	return shares
}

// leave removes a member, and restores R to a triangle by Givens rotations.
func (s *ballSupport) leave(position int) {
	s.members = slices.Delete(s.members, position, position+1)
	s.weights = slices.Delete(s.weights, position, position+1)
	if position == 0 { // the edges now start from the second member
		for _, column := range s.columns[1:] {
			column[0] -= s.columns[0][0]
		}
		position = 1
	}
	s.columns = slices.Delete(s.columns, position-1, position)
	for i := position - 1; i < len(s.columns); i++ {
		length := math.Hypot(s.columns[i][i], s.columns[i][i+1])
		cos, sin := s.columns[i][i]/length, s.columns[i][i+1]/length
		for _, column := range s.columns[i:] {
			column[i], column[i+1] = cos*column[i]+sin*column[i+1], cos*column[i+1]-sin*column[i]
		}
		s.columns[i] = s.columns[i][:i+1]
		a, b := s.basis[i], s.basis[i+1]
		for j := range a {
			a[j], b[j] = cos*a[j]+sin*b[j], cos*b[j]-sin*a[j]
		}
	}
	s.basis = s.basis[:len(s.columns)]
}
