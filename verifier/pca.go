package verifier

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/moments"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

type pcaQuestion struct {
	k     int
	claim *pcaClaim
}

func planPCA(ctx context.Context, r request) (plan, error) {
	sketch, err := r.sketch()
	if err != nil {
		return plan{}, err
	}
	data := sketch.snapshot()
	d := len(data.columns)
	switch {
	case !data.keepsMoments:
		return plan{}, errors.New("this sketch was made without its PCA part: sketch the data again, with it")
	case data.summary.Points < 2:
		return plan{}, errors.New("pca needs at least two points, because variances are divided by n−1")
	case d > matrix.MaxPCAColumns:
		return plan{}, fmt.Errorf("pca takes at most %d columns, not %d: pick some with --columns", matrix.MaxPCAColumns, d)
	}
	q := pcaQuestion{k: cmp.Or(r.K, min(d, 2))}
	if r.ClaimedMatrix != nil || len(r.Claim) > 0 {
		if q.claim, err = r.readPCAClaim(ctx, d); err != nil {
			return plan{}, err
		}
		q.k = cmp.Or(max(len(q.claim.Variances), len(q.claim.Components)), q.k)
	}
	if q.k < 1 || q.k > d {
		return plan{}, fmt.Errorf("k is %d, but %d columns have only %d components: choose k from 1 to %d", q.k, d, d, d)
	}
	params := func(ch *protocol.Channel) { ch.PutInt(q.k) }
	return plan{kind: "pca", sketch: sketch, ticketless: true, byteLimit: proofLimit(int64(d+1) * int64(d+1)), params: params, check: q.check}, nil
}

// readCovariance proves the exact column sums and Gram matrix, and rounds the covariance from them.
func (s *session) readCovariance() (*matrix.Covariance, error) {
	if s.data.summary.Points < 2 { // another goroutine deleted rows since the plan was made
		return nil, errors.New("the sketch changed while the question was being put: ask again")
	}
	check, decoder := moments.NewCheck(s.data.fingerprint.seed, s.dim), matrix.Decoder{From: s.ch}
	s.risk += matrix.Risk(2)
	var moment matrix.Exact
	check.Add(0, 0, moment.SetInt(s.data.summary.Points))
	sums := make([]matrix.Exact, s.dim)
	for j := range sums {
		if err := decoder.Next(&sums[j]); err != nil {
			return nil, err
		}
		check.Add(0, j+1, &sums[j])
	}
	if err := decoder.End(); err != nil {
		return nil, err
	}
	covariance := matrix.NewCovariance(s.data.summary.Points, sums)
	for i := range s.dim {
		for j := i; j < s.dim; j++ {
			if err := decoder.Next(&moment); err != nil {
				return nil, err
			}
			check.Add(i+1, j+1, &moment)
			covariance.Set(i, j, &moment)
		}
	}
	if err := decoder.End(); err != nil {
		return nil, err
	}
	if !check.Matches(s.data.moments) {
		return nil, protocol.Reject("moments", "the sums and products that the prover sent are not those of the data")
	}
	s.trace(Event{Step: "argument", Text: "The prover's sums and products agree with the sketch, so the means and the covariance are exact."})
	covariance.Finish()
	return covariance, nil
}

// check proves the mean, and that the variances are the k largest eigenvalues of the covariance.
func (q pcaQuestion) check(s *session) (*Result, error) {
	covariance, err := s.readCovariance()
	if err != nil {
		return nil, err
	}
	scaled, vectors := s.ch.Floats(q.k), s.ch.Floats(q.k*s.dim)
	if err := s.ch.End(); err != nil {
		return nil, err
	}
	answer := &Answer{Mean: covariance.Mean, Components: slices.Collect(slices.Chunk(vectors, s.dim))}
	for _, variance := range scaled {
		answer.Variances = append(answer.Variances, math.Ldexp(variance, covariance.Exp))
	}
	representable := shape.Finite(answer.Variances...) && shape.Finite(answer.Mean...)
	if representable {
		s.traceAnswer(&Answer{Mean: answer.Mean, Variances: answer.Variances, Components: answer.Components})
	}
	margin, err := covariance.CheckComponents(scaled, vectors, s.ch.Err)
	if err != nil {
		return nil, err
	}
	if !representable {
		return nil, errors.New("the variances are beyond float64: scale the data down")
	}
	s.trace(Event{Step: "final", Text: "The components are orthonormal eigenvectors, and no other direction has more variance."})
	output := s.Output.start(q.k, s.dim, false)
	for _, component := range answer.Components {
		output.put(component)
	}
	bound := matrix.Up(math.Ldexp(margin, covariance.Exp)) // a variance may have been rounded to a subnormal
	answer.ErrorBound = &bound
	var r ruling
	if q.claim != nil {
		q.claim.compare(&r, answer, provenPCA{covariance, scaled}, s.Epsilon)
	} else if s.Epsilon != 0 && bound > s.Epsilon {
		r.undecided = fmt.Sprintf("the variances are proven to within %.3g, not the %.3g that was asked: raise --epsilon", bound, s.Epsilon)
	}
	result := &Result{Verdict: Verified, Answer: answer}
	if i := slices.IndexFunc(answer.Variances, func(variance float64) bool { return variance < 1e3*bound }); i > 0 {
		result.Reason = fmt.Sprintf("from component %d on, the variances are so small beside the first that fewer than three digits are proven", i+1)
	}
	return r.apply(result), output.close()
}
