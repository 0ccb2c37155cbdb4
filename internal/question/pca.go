package question

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var pca = &Spec{
	Name: "pca", Title: "PCA", About: "the mean, and the k directions in which the points vary most", Moments: true,
	Glyph:        "M4 19L20 6M15.5 6H20v4.5M15.5 17L8.5 8",
	Options:      []Use{{Option: K, Title: "Components (k)", Default: 2, Example: 2}, {Option: Epsilon}, {Option: Claim}, {Option: Output}},
	ExampleClaim: `{"components": [[1, 0]], "variances": [2.5]}`, MatrixClaim: "a matrix with a component in each row",
	Answer: AnswerType{Name: "Components", About: "The largest principal components, one a row. Variances are divided by n − 1.",
		Fields: []string{"mean", "variances", "components", "total_variance?", "error_bounds?"}, Output: "components"},
	plan: planPCA, fromTable: vectorsFromTable("components", map[string]string{"variance": "variances", "variances": "variances"}),
}

type pcaQuestion struct {
	Asking
	k     int
	claim *pcaClaim
}

func planPCA(a Asking) (Plan, error) {
	var err error
	d := len(a.Columns)
	switch {
	case !a.HasMoments:
		return Plan{}, usage.Errorf(usage.BadSketch, "this sketch was made without its PCA part: sketch the data again, with it")
	case a.Points < 2:
		return Plan{}, usage.Errorf(usage.BadData, "pca needs at least two points, because variances are divided by n−1")
	case d > matrix.MaxPCAColumns:
		return Plan{}, usage.Errorf(usage.OverLimit, "pca takes at most %d columns, not %d: pick some with `columns`", matrix.MaxPCAColumns, d)
	}
	q := pcaQuestion{Asking: a, k: cmp.Or(a.K, min(d, 2))}
	if a.ClaimedMatrix != nil || len(a.Claim) > 0 {
		if q.claim, err = a.readPCAClaim(d); err != nil {
			return Plan{}, err
		}
		q.k = cmp.Or(max(len(q.claim.Variances), len(q.claim.Components)), q.k)
	}
	if q.k < 1 || q.k > d {
		return Plan{}, usage.Errorf(usage.BadOption, "k is %d, but %d columns have only %d components: choose `k` from 1 to %d", q.k, d, d, d)
	}
	params := func(ch *protocol.Channel) { ch.PutInt(q.k) }
	return Plan{Wire: "pca", Bytes: proofLimit(int64(d+1) * int64(d+1)), Put: params, Check: q.check}, nil
}

// readCovariance proves the exact column sums and Gram matrix, and rounds the covariance from them.
func (a Asking) readCovariance(s Proof) (covariance *matrix.Covariance, err error) {
	sums := make([]matrix.Exact, len(a.Columns))
	err = s.Census.Moments(func(i, j int, moment *matrix.Exact) {
		if i > 0 {
			covariance.Set(i-1, j-1, moment)
		} else if j > 0 {
			if sums[j-1].Add(moment); j == len(sums) {
				covariance = matrix.NewCovariance(a.Points, sums)
			}
		}
	})
	if err == nil {
		covariance.Finish()
	}
	return covariance, err
}

// check proves the mean, and that the variances are the k largest eigenvalues of the covariance.
func (q pcaQuestion) check(s Proof) (*model.Result, error) {
	covariance, err := q.readCovariance(s)
	if err != nil {
		return nil, err
	}
	scaled, vectors := s.Floats(q.k), s.Floats(q.k*len(q.Columns))
	if err := s.End(); err != nil {
		return nil, err
	}
	answer := &model.Answer{Mean: covariance.Mean, Components: slices.Collect(slices.Chunk(vectors, len(q.Columns)))}
	for _, variance := range scaled {
		answer.Variances = append(answer.Variances, math.Ldexp(variance, covariance.Exp))
	}
	representable := shape.Finite(answer.Variances...) && shape.Finite(answer.Mean...)
	if representable {
		s.claims(&model.Answer{Mean: answer.Mean, Variances: answer.Variances, Components: answer.Components})
	}
	margin, err := covariance.CheckComponents(scaled, vectors, s.Err)
	if err != nil {
		return nil, err
	}
	if !representable {
		return nil, usage.Errorf(usage.BadData, "the variances are beyond float64: scale the data down")
	}
	s.Step("final", "The components are orthonormal eigenvectors, and no other direction has more variance.")
	if total := matrix.Dot(covariance.Deviations, covariance.Deviations); shape.Finite(total) {
		answer.TotalVariance = total
	}
	bound := matrix.Up(math.Ldexp(margin, covariance.Exp)) // a variance may have been rounded to a subnormal
	answer.ErrorBound, answer.ErrorBounds = &bound, slices.Repeat([]float64{bound}, q.k)
	proven := provenPCA{Covariance: covariance, answer: answer, margin: bound, rounding: max(1e-9*answer.Variances[0], 8*bound)}
	last := answer.Variances[q.k-1]
	if bound > 1e-6*last || q.claim == nil && q.Epsilon != 0 && bound > q.Epsilon || q.claim != nil && proven.rounding > matrix.OwnShare*last {
		if err := proven.sharpen(s.Err); err != nil {
			return nil, err
		}
	}
	output := q.Output(q.k, len(q.Columns), false)
	for _, component := range answer.Components {
		output.Put(component)
	}
	if q.claim != nil {
		return q.claim.judge(proven, q.Epsilon), output.Close()
	}
	var r ruling
	for i, bound := range answer.ErrorBounds {
		if r.needed = max(r.needed, bound); bound > cmp.Or(q.Epsilon, matrix.OwnShare*proven.scale(i)) {
			r.undecided = cmp.Or(r.undecided, fmt.Sprintf("variance %d is %.6g, and is proven only to within %.3g", i+1, answer.Variances[i], bound))
		}
	}
	if r.undecided != "" && proven.spectrum == nil {
		r.caveats = append(r.caveats, "columns of like scale, or a smaller `k`, would help")
	}
	return r.apply(&model.Result{Answer: answer}, 0, nil), output.Close()
}

// provenPCA is a proven answer, and the means to judge a claim by it.
type provenPCA struct {
	*matrix.Covariance
	answer *model.Answer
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
