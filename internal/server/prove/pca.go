package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/linalg"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Moments is the step that holds the column sums, and the Gram matrix's upper triangle by rows.
type Moments struct{ Sums, Gram []matrix.Exact }

// Components is the step that holds the eigenpairs of the scaled covariance.
type Components struct {
	linalg.Pairs
	Covariance *matrix.Covariance
}

// proveMoments sends the moments, which the verifier checks by itself.
func (s *session) proveMoments() (Moments, error) {
	triangle, err := s.data.Moments(s.ctx)
	if err != nil {
		return Moments{}, err
	}
	moments := Moments{triangle[1 : s.data.Dim+1], triangle[s.data.Dim+1:]}
	if s.sealed() { // the seal holds them
		return moments, nil
	}
	s.show(&moments)
	var encoder matrix.Encoder
	encoder.Put(s.ch, moments.Sums)
	encoder.Put(s.ch, moments.Gram)
	return moments, nil
}

func provePCA(s *session) error {
	d, count := s.data.Dim, s.data.Summary.Points
	k := s.ch.Int(d)
	if err := s.ch.End(); err != nil {
		return err
	}
	if k < 1 || count < 2 || d > matrix.MaxPCAColumns {
		return protocol.Reject("limit", "pca needs a component, two points, and at most %d columns", matrix.MaxPCAColumns)
	}
	if err := s.reserve(linalg.ComponentsBytes(d, k)); err != nil {
		return err
	}
	moments, err := s.proveMoments()
	if err != nil {
		return err
	}
	step := Components{Covariance: matrix.NewCovariance(count, moments.Sums)}
	for i, gram := 0, moments.Gram; i < d; i++ {
		for j := i; j < d; j, gram = j+1, gram[1:] {
			step.Covariance.Set(i, j, &gram[0])
		}
	}
	step.Covariance.Finish()
	if step.Pairs, err = linalg.Components(s.ctx, step.Covariance, k); err != nil {
		return err
	}
	s.show(&step)
	s.ch.PutFloats(step.Values...)
	for j := range k {
		for i := range d {
			s.ch.PutFloats(step.Vectors[i*k+j])
		}
	}
	return nil
}
