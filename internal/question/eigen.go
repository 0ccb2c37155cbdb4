package question

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/fold"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

const (
	// maxCosine is how far from orthonormal a prover's vectors may be.
	maxCosine = 1e-9
)

var eigen = &Spec{
	Name: "eigen", Title: "Eigenpairs", About: "k eigenpairs of a symmetric matrix", Matrices: 1,
	Glyph: "M7 4c4 0 5 16 11 16M11.8 11L6 20",
	Options: []Use{
		{Option: K, Title: "Eigenpairs (k)", Default: 1, Example: 3}, {Option: Which}, {Option: Epsilon, Title: "Residual at most"},
		{Option: Budget, Default: 120}, // an unfinished iteration is of little use
		{Option: Claim}, {Option: Output},
	},
	MatrixClaim: "a matrix with an eigenvector in each column",
	Answer: AnswerType{Name: "Eigenpairs", About: "‖Av − λv‖ ≤ residual·‖v‖ for each value λ and column v of `vectors`.",
		Fields: []string{"values", "residuals", "max_cosine", "error_bounds?"}, Matrix: "vectors", Output: "eigenvectors"},
	plan: planEigen,
}

type eigenQuestion struct {
	Asking
	a     *fold.Sketch
	k     int
	which matrix.Which
	claim *matrix.Dense
}

func planEigen(a Asking) (Plan, error) {
	var err error
	which := slices.Index(Which.Words(), cmp.Or(a.Which, "largest"))
	q := eigenQuestion{Asking: a, a: a.Matrices[0], k: cmp.Or(a.K, 1), which: matrix.Which(which)}
	if err := q.checkMatrix(); err != nil {
		return Plan{}, err
	}
	if a.ClaimedMatrix != nil {
		if q.claim, err = a.claimedVectors(q.a.Rows, false); err != nil {
			return Plan{}, err
		}
		q.k = q.claim.Columns
	}
	if err := q.checkCount(); err != nil {
		return Plan{}, err
	}
	numbers := int64(q.a.Rows) * int64(q.k) * int64(2*matrix.Folds(q.a.Rows, q.a.Space)-1)
	return Plan{Wire: "eigen", Bytes: proofLimit(numbers), Put: q.put, Check: q.check, Seconds: a.BudgetSeconds}, nil
}

func (q eigenQuestion) checkMatrix() error {
	switch a := q.a; {
	case a.Rows != a.Columns:
		return usage.Errorf(usage.BadData, "eigen needs a square, symmetric matrix, and %s is %d×%d: for a table of points, ask pca", a.Name, a.Rows, a.Columns)
	case len(a.Left) == 0 || len(a.Right) == 0:
		return usage.Errorf(usage.BadSketch, "this is the sketch of one factor of a product: sketch the matrix again, by itself")
	case !a.Symmetric:
		return usage.Errorf(usage.BadData, "%s is not symmetric, and eigen needs exact symmetry: if only rounding spoils it, read it with `symmetrize`, as (A + Aᵀ)/2", a.Name)
	}
	return nil
}

func (q eigenQuestion) checkCount() error {
	n := q.a.Rows
	switch most := matrix.MaxPairs(n); {
	case q.k < 1 || q.k > n:
		return usage.Errorf(usage.BadOption, "k is %d, but a %d×%d matrix has only %d eigenpairs: choose `k` from 1 to %d", q.k, n, n, n, n)
	case q.k > most:
		return usage.Errorf(usage.OverLimit, "k is %d, and the limit for %d rows is %d: ask for fewer eigenpairs", q.k, n, most)
	case !matrix.ProofFits(n, q.k, matrix.Folds(n, q.a.Space)):
		return usage.Errorf(usage.OverLimit, "a space of %d makes the proof too long: sketch the matrix with a larger `space`", q.a.Space)
	}
	return nil
}

// claimedVectors reads vectors of length n, and returns them as columns. A file that is not square
// may hold them either way; inRows says how a square one does.
func (a Asking) claimedVectors(n int, inRows bool) (*matrix.Dense, error) {
	claim, err := a.ClaimedMatrix(matrix.MaxVectors)
	switch {
	case err != nil:
		return nil, err
	case claim.Rows != n && claim.Columns != n:
		return nil, usage.Errorf(usage.BadClaim, "the claim %s is %d×%d, but each vector must have %d entries", claim.Name, claim.Rows, claim.Columns, n)
	case claim.Columns == n && (inRows || claim.Rows != n):
		claim = claim.Transposed()
	}
	if a.K != 0 && a.K != claim.Columns {
		return nil, usage.Errorf(usage.BadClaim, "the claim %s has %d vectors, and k is %d: leave out `k`", claim.Name, claim.Columns, a.K)
	}
	return claim, claim.CheckScale()
}

func (q eigenQuestion) put(ch *protocol.Channel) {
	ch.PutInt(min(q.a.Space, q.a.Rows))
	q.a.PutSummary(ch)
	ch.PutInt(q.k)
	if ch.PutBool(q.claim != nil); q.claim != nil {
		ch.PutFloats(q.claim.Values...)
		return
	}
	ch.PutInt(int(q.which))
	ch.PutFloats(q.Epsilon)
	q.putBudget(ch)
}

// provenVectors is what is known of V once the prover's A·V has passed the check.
type provenVectors struct {
	pairs        []matrix.Pair
	squaredNorms []float64
	cosines      *matrix.Cosines
	output       Rows
}

// readVectors reads V, unless it is the user's, and A·V, row by row. Each row of V passes once, and
// feeds the fingerprint, the residuals and the cosines, so all three are about the same V.
func (q eigenQuestion) readVectors(s Proof) (*provenVectors, error) {
	n := q.a.Rows
	check := s.checkProduct(q.a, q.a.Seed)
	s.Risk += matrix.Risk(2) // that an asymmetric matrix passed as symmetric
	v := &provenVectors{pairs: make([]matrix.Pair, q.k), cosines: matrix.NewCosines(q.k), output: q.Output(n, q.k, false)}
	var entry matrix.Exact
	for i := range n {
		var row []float64
		if q.claim != nil {
			row = q.claim.Row(i)
		} else {
			row = s.Floats(q.k)
		}
		check.AddRight(i, row)
		v.cosines.Add(row)
		v.output.Put(row)
		if err := check.ReadRow(i, q.k, &entry, func(j int) { v.pairs[j].Add(row[j], &entry) }); err != nil {
			return nil, err
		}
	}
	if !check.Matches(nil) {
		return nil, protocol.Reject("product", "what the prover sent as A·V is not the matrix times these vectors: its fingerprint differs")
	}
	s.Step("argument", "The fingerprint of A·V agrees with the sketch and with the vectors, so every residual is exact.")
	for j := range v.pairs {
		v.squaredNorms = append(v.squaredNorms, v.pairs[j].SquaredNorm())
	}
	return v, nil
}

// check proves that each value is near its own eigenvalue, with a vector to match. It does not
// prove that no other eigenvalue lies beyond them.
func (q eigenQuestion) check(s Proof) (*model.Result, error) {
	if q.claim != nil {
		return q.checkClaim(s)
	}
	values := s.Floats(q.k)
	s.claims(&model.Answer{Values: slices.Clone(values)})
	v, err := q.readVectors(s)
	if err != nil {
		return nil, err
	}
	promised := s.Float()
	if err := s.End(); err != nil {
		return nil, err
	}
	if !slices.IsSortedFunc(values, q.which.Compare) {
		return nil, protocol.Reject("order", "the eigenvalues are not in the order that was asked for")
	}
	for j, squared := range v.squaredNorms {
		if math.Abs(squared-1) > maxCosine {
			return nil, protocol.Reject("unit-vector", "vector %d has length %.6g, not 1", j+1, math.Sqrt(squared))
		}
	}
	angle := v.cosines.Max(v.squaredNorms)
	if angle.Cosine > maxCosine {
		return nil, protocol.Reject("orthogonality", "vectors %d and %d are not orthogonal: their cosine is %.3g", angle.First+1, angle.Second+1, angle.Cosine)
	}
	answer := q.answer(v, values, angle)
	worst := slices.Max(answer.Residuals)
	if worst > promised || answer.ErrorBound == nil {
		return nil, protocol.Reject("residual", "pair %d has a residual of %.3g, and the prover claims at most %.3g", slices.Index(answer.Residuals, worst)+1, worst, promised)
	}
	s.Step("final", "The vectors are orthonormal, and no residual exceeds %.3g.", worst)
	r := q.newRuling(v, answer, q.Epsilon)
	for j, residual := range answer.Residuals {
		if r.needed = worst; residual > answer.Tolerances[j] {
			r.undecided = fmt.Sprintf("value %d is %.6g, and its residual of %.3g is above its tolerance of %.3g", j+1, values[j], residual, answer.Tolerances[j])
			if residual > q.a.Size.Norm(1e-14) {
				r.undecided += " (a larger `budget` may reach it)"
			}
			break
		}
	}
	return r.apply(&model.Result{Answer: answer}, 0, nil), v.output.Close()
}

// newRuling sets the answer's tolerances, and starts with what no verdict on it proves.
func (q eigenQuestion) newRuling(v *provenVectors, answer *model.Answer, epsilon float64) (r ruling) {
	if q.k < q.a.Rows {
		r.caveats = []string{"that these eigenvalues are the " + [...]string{"largest", "smallest", "largest in magnitude"}[q.which] + " is not proven"}
	}
	tolerances, zero := matrix.DefaultResiduals(answer.Values, q.a.Size)
	var zeros float64
	sizable := slices.Clone(answer.Values)
	for j, value := range answer.Values {
		// A value that its residual cannot tell from 0 passes as 0, if both are small enough, and the
		// Rayleigh quotient, which is far more exact, is no more than the rounding of the entries.
		residual := answer.Residuals[j]
		if math.Abs(value) <= 2*residual && math.Abs(value)+residual <= zero && math.Abs(v.pairs[j].Rayleigh()) <= q.a.Size.Norm(4*matrix.Roundoff) {
			tolerances[j], zeros, sizable[j] = zero, max(zeros, math.Abs(value)+matrix.Spread(q.k)*residual), 0
		}
		tolerances[j] = cmp.Or(epsilon, tolerances[j])
	}
	if zeros > 0 {
		r.caveats = append(r.caveats, fmt.Sprintf("a value within %s of 0 is 0 up to rounding, and its digits and sign are not proven", roundedUp(zeros)))
	}
	if q.a.Size.Floor == 0 && q.a.Size.Fractions && epsilon == 0 && slices.Min(tolerances) < q.a.Size.Norm(1e-16) {
		r.caveats = append(r.caveats, "this sketch lacks the scale on which 0 is judged: sketch the matrix again")
	}
	r.warnOfEpsilon(epsilon, "value", sizable)
	answer.Tolerances, answer.Tolerance = tolerances, new(slices.Max(tolerances))
	return r
}

// answer states the proven bounds. If the k unit vectors have cosines of at most 1/2k, there are k
// eigenvalues, counted with multiplicity, each within √2·‖residuals‖ of its value, and k that are
// each within √(2k) times its own residual.
func (q eigenQuestion) answer(v *provenVectors, values []float64, angle matrix.Angle) *model.Answer {
	answer := &model.Answer{Values: values, MaxCosine: new(angle.Cosine + angle.Margin)}
	var bound float64
	for j, value := range values {
		answer.Residuals = append(answer.Residuals, v.pairs[j].Residual(value))
		bound = math.Hypot(bound, answer.Residuals[j])
	}
	if bound > 0 {
		bound = 1.5*bound + 2*float64(q.k)*math.SmallestNonzeroFloat64 // covers the rounding of these lines
	}
	if *answer.MaxCosine <= 0.5/float64(q.k) && !math.IsInf(bound, 0) {
		answer.ErrorBound = &bound
		for _, residual := range answer.Residuals {
			answer.ErrorBounds = append(answer.ErrorBounds, finite(matrix.Spread(q.k)*residual+min(residual, math.SmallestNonzeroFloat64)))
		}
	}
	return answer
}

// checkClaim gives each of the user's vectors the value that suits it best, so that no prover can
// refute a true claim.
func (q eigenQuestion) checkClaim(s Proof) (*model.Result, error) {
	v, err := q.readVectors(s)
	if err != nil {
		return nil, err
	}
	if err := s.End(); err != nil {
		return nil, err
	}
	if zero := slices.Index(v.squaredNorms, 0); zero >= 0 {
		return &model.Result{Verdict: model.Refuted, Reason: fmt.Sprintf("vector %d is zero", zero+1)}, nil
	}
	values, scale := make([]float64, q.k), q.a.Size.Peak
	for j := range values {
		values[j] = v.pairs[j].Rayleigh()
		scale = max(scale, math.Abs(values[j]))
	}
	overflow := usage.Errorf(usage.BadData, "the matrix times the claimed vectors is beyond float64: scale the matrix down")
	if !shape.Finite(values...) {
		return nil, overflow
	}
	angle := v.cosines.Max(v.squaredNorms)
	answer := q.answer(v, values, angle)
	if !shape.Finite(answer.Residuals...) {
		return nil, overflow
	}
	r := q.newRuling(v, answer, q.Epsilon)
	excused := cmp.Or(q.Epsilon, matrix.RoundingResidual(values, q.a.Size))
	for j, residual := range answer.Residuals {
		c := comparison{measured: residual, allowed: answer.Tolerances[j], excused: excused}
		if !c.passes() { // It is rounded up, and taken at a rounded value, so the least residual may be smaller.
			c.margin = 2*shape.Ulp(residual) + shape.Ulp(values[j])
		}
		verdict := "may not be"
		if c.fails() {
			verdict = "is not"
		}
		r.require(c, 1, "vector %d %s an eigenvector: its residual is", j+1, verdict)
	}
	r.requireOrthogonal(angle, q.k, q.Epsilon, scale)
	return r.apply(&model.Result{Answer: answer}, scale, q.claim.Values), v.output.Close()
}
