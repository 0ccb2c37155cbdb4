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
	"github.com/sketchproof/sketchproof/internal/usage"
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
		return plan{}, usage.Errorf(usage.BadSketch, "this sketch was made without its PCA part: sketch the data again, with it")
	case data.summary.Points < 2:
		return plan{}, usage.Errorf(usage.BadData, "pca needs at least two points, because variances are divided by n−1")
	case d > matrix.MaxPCAColumns:
		return plan{}, usage.Errorf(usage.OverLimit, "pca takes at most %d columns, not %d: pick some with `columns`", matrix.MaxPCAColumns, d)
	}
	q := pcaQuestion{k: cmp.Or(r.K, min(d, 2))}
	if r.ClaimedMatrix != nil || len(r.Claim) > 0 {
		if q.claim, err = r.readPCAClaim(ctx, d); err != nil {
			return plan{}, err
		}
		q.k = cmp.Or(max(len(q.claim.Variances), len(q.claim.Components)), q.k)
	}
	if q.k < 1 || q.k > d {
		return plan{}, usage.Errorf(usage.BadOption, "k is %d, but %d columns have only %d components: choose `k` from 1 to %d", q.k, d, d, d)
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
		return nil, usage.Errorf(usage.BadData, "the variances are beyond float64: scale the data down")
	}
	s.trace(Event{Step: "final", Text: "The components are orthonormal eigenvectors, and no other direction has more variance."})
	bound := matrix.Up(math.Ldexp(margin, covariance.Exp)) // a variance may have been rounded to a subnormal
	answer.ErrorBound, answer.ErrorBounds = &bound, slices.Repeat([]float64{bound}, q.k)
	proven := provenPCA{Covariance: covariance, answer: answer, margin: bound, rounding: max(1e-9*answer.Variances[0], 8*bound)}
	last := answer.Variances[q.k-1]
	if bound > 1e-6*last || q.claim == nil && s.Epsilon != 0 && bound > s.Epsilon || q.claim != nil && proven.rounding > matrix.OwnShare*last {
		if err := proven.sharpen(s.ch.Err); err != nil {
			return nil, err
		}
	}
	output := s.Output.start(q.k, s.dim, false)
	for _, component := range answer.Components {
		output.put(component)
	}
	if q.claim != nil {
		return q.claim.judge(proven, s.Epsilon), output.close()
	}
	var r ruling
	for i, bound := range answer.ErrorBounds {
		if r.needed = max(r.needed, bound); bound > cmp.Or(s.Epsilon, matrix.OwnShare*proven.scale(i)) {
			r.undecided = cmp.Or(r.undecided, fmt.Sprintf("variance %d is %.6g, and is proven only to within %.3g", i+1, answer.Variances[i], bound))
		}
	}
	if r.undecided != "" && proven.spectrum == nil {
		r.caveats = append(r.caveats, "columns of like scale, or a smaller `k`, would help")
	}
	return r.apply(&Result{Answer: answer}, 0, nil), output.close()
}

// provenPCA is a proven answer, and the means to judge a claim by it.
type provenPCA struct {
	*matrix.Covariance
	answer *Answer
	// margin bounds the errors, and rounding is what float64 may explain, at the scale of the first variance.
	margin, rounding float64
	spectrum         *matrix.Spectrum // nil unless sharpened
	// rank counts the variances of spectrum before those that are 0, up to the rounding of the data.
	rank int
}

// sharpen replaces the prover's pairs, whose errors are on the scale of the first variance, by
// those of the exact covariance, if the table is narrow enough.
func (p *provenPCA) sharpen(interrupted func() error) (err error) {
	if p.spectrum, err = p.Spectrum(interrupted); p.spectrum == nil || !shape.Finite(p.spectrum.Values...) {
		p.spectrum = nil
		return err
	}
	a, k := p.answer, len(p.answer.Variances)
	a.Variances, a.Components = p.spectrum.Values[:k], p.spectrum.Components(k)
	for i, variance := range a.Variances {
		a.ErrorBounds[i] = p.spectrum.Relative*variance + p.spectrum.Absolute
	}
	a.ErrorBound = new(a.ErrorBounds[0])
	p.rank = len(p.spectrum.Vectors)
	for p.rank > 1 && p.isRounding(p.rank-1) {
		p.rank--
	}
	return nil
}

// isRounding reports whether a variance comes from the last bits of the data alone, as when one
// column is the rounded sum of others. The cap keeps outliers from passing off a real one as that.
func (p *provenPCA) isRounding(i int) bool {
	var reach float64
	for j, x := range p.spectrum.Vectors[i] {
		if p.Deviations[j] > 0 {
			reach += math.Abs(x) * math.Hypot(p.Mean[j], p.Deviations[j])
		}
	}
	return math.Sqrt(p.spectrum.Values[i]) <= min(0x1p-50*reach, 1e-9)
}

// scale is what variance i is judged beside: itself, or for a zero the least variance that is not 0.
func (p *provenPCA) scale(i int) float64 {
	switch s := p.spectrum; {
	case s == nil || !s.Complete || i < p.rank:
		return p.answer.Variances[i]
	case p.rank == 0: // every column is constant
		return 0x1p-1000
	default:
		return s.Values[p.rank-1]
	}
}
