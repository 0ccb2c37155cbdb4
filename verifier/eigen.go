package verifier

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/residue"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

const (
	// maxCosine is how far from orthonormal a prover's vectors may be.
	maxCosine = 1e-9
	// eigenBudgetSeconds is longer than a search's default: an unfinished iteration is of little use.
	eigenBudgetSeconds = 120
)

type eigenQuestion struct {
	a     *MatrixSketch
	k     int
	which matrix.Which
	claim *claimedMatrix
}

func planEigen(ctx context.Context, r request) (plan, error) {
	sketches, parts, err := r.matrices(1)
	if err != nil {
		return plan{}, err
	}
	which := slices.Index([]string{"largest", "smallest", "magnitude"}, cmp.Or(r.Which, "largest"))
	if which < 0 {
		return plan{}, usage.Errorf(usage.BadOption, "`which` must be largest, smallest or magnitude, not %q", r.Which)
	}
	q := eigenQuestion{a: sketches[0], k: cmp.Or(r.K, 1), which: matrix.Which(which)}
	if err := q.checkMatrix(); err != nil {
		return plan{}, err
	}
	if r.ClaimedMatrix != nil {
		if q.claim, err = r.claimedVectors(ctx, q.a.rows, false); err != nil {
			return plan{}, err
		}
		q.k = q.claim.columns
	}
	if err := q.checkCount(); err != nil {
		return plan{}, err
	}
	numbers := int64(q.a.rows) * int64(q.k) * int64(2*matrix.Folds(q.a.rows, q.a.space)-1)
	return plan{kind: "eigen", parts: parts, byteLimit: proofLimit(numbers), params: func(ch *protocol.Channel) { q.put(r, ch) }, check: q.check}, nil
}

func (q eigenQuestion) checkMatrix() error {
	switch a := q.a; {
	case a.rows != a.columns:
		return usage.Errorf(usage.BadData, "eigen needs a square, symmetric matrix, and %s is %d×%d: for a table of points, ask pca", a.part.Name, a.rows, a.columns)
	case len(a.left) == 0 || len(a.right) == 0:
		return usage.Errorf(usage.BadSketch, "this is the sketch of one factor of a product: sketch the matrix again, by itself")
	case !a.symmetric:
		return usage.Errorf(usage.BadData, "%s is not symmetric, and eigen needs exact symmetry: if only rounding spoils it, read it with `symmetrize`, as (A + Aᵀ)/2", a.part.Name)
	}
	return nil
}

func (q eigenQuestion) checkCount() error {
	n := q.a.rows
	switch most := matrix.MaxPairs(n); {
	case q.k < 1 || q.k > n:
		return usage.Errorf(usage.BadOption, "k is %d, but a %d×%d matrix has only %d eigenpairs: choose `k` from 1 to %d", q.k, n, n, n, n)
	case q.k > most:
		return usage.Errorf(usage.OverLimit, "k is %d, and the limit for %d rows is %d: ask for fewer eigenpairs", q.k, n, most)
	case !matrix.ProofFits(n, q.k, matrix.Folds(n, q.a.space)):
		return usage.Errorf(usage.OverLimit, "a space of %d makes the proof too long: sketch the matrix with a larger `space`", q.a.space)
	}
	return nil
}

// claimedVectors reads vectors of length n, and returns them as columns. A file that is not square
// may hold them either way; inRows says how a square one does.
func (r request) claimedVectors(ctx context.Context, n int, inRows bool) (*claimedMatrix, error) {
	claim, err := readClaimedMatrix(ctx, *r.ClaimedMatrix, matrix.MaxVectors)
	switch {
	case err != nil:
		return nil, err
	case claim.rows != n && claim.columns != n:
		return nil, usage.Errorf(usage.BadClaim, "the claim %s is %d×%d, but each vector must have %d entries", claim.name, claim.rows, claim.columns, n)
	case claim.columns == n && (inRows || claim.rows != n):
		claim = claim.transposed()
	}
	if r.K != 0 && r.K != claim.columns {
		return nil, usage.Errorf(usage.BadClaim, "the claim %s has %d vectors, and k is %d: leave out `k`", claim.name, claim.columns, r.K)
	}
	return claim, claim.checkScale()
}

func (q eigenQuestion) put(r request, ch *protocol.Channel) {
	ch.PutInt(min(q.a.space, q.a.rows))
	q.a.putSummary(ch)
	ch.PutInt(q.k)
	if ch.PutBool(q.claim != nil); q.claim != nil {
		ch.PutFloats(q.claim.values...)
		return
	}
	ch.PutInt(int(q.which))
	ch.PutFloats(r.Epsilon)
	r.BudgetSeconds = cmp.Or(r.BudgetSeconds, eigenBudgetSeconds)
	r.putBudget(ch)
}

// provenVectors is what is known of V once the prover's A·V has passed the check.
type provenVectors struct {
	pairs        []matrix.Pair
	squaredNorms []float64
	cosines      *matrix.Cosines
	output       *rowWriter
}

// readVectors reads V, unless it is the user's, and A·V, row by row. Each row of V passes once, and
// feeds the fingerprint, the residuals and the cosines, so all three are about the same V.
func (q eigenQuestion) readVectors(s *session) (*provenVectors, error) {
	n, space := q.a.rows, q.a.space
	check := s.newProductCheck(q.a, q.a.seed)
	s.risk += matrix.Risk(2) // that an asymmetric matrix passed as symmetric
	right, powers := make([]residue.Element, len(check.left)), check.NewPowers(check.secrets.inverseR)
	v := &provenVectors{pairs: make([]matrix.Pair, q.k), cosines: matrix.NewCosines(q.k), output: s.Output.start(n, q.k, false)}
	var entry matrix.Exact
	for i := range n {
		var row []float64
		if q.claim != nil {
			row = q.claim.row(i)
		} else {
			row = s.ch.Floats(q.k)
		}
		var sum residue.Wide
		for j, x := range row {
			sum = check.MulAdd(sum, check.beta.At(j), check.Float(x))
		}
		right[i%space] = check.Add(right[i%space], check.Mul(check.Reduce(sum), powers.At(i/space)))
		v.cosines.Add(row)
		v.output.put(row)
		if err := check.readRow(i, q.k, &entry, func(j int) { v.pairs[j].Add(row[j], &entry) }); err != nil {
			return nil, err
		}
	}
	if !check.matches(right) {
		return nil, protocol.Reject("product", "what the prover sent as A·V is not the matrix times these vectors: its fingerprint differs")
	}
	s.trace(Event{Step: "argument", Text: "The fingerprint of A·V agrees with the sketch and with the vectors, so every residual is exact."})
	for j := range v.pairs {
		v.squaredNorms = append(v.squaredNorms, v.pairs[j].SquaredNorm())
	}
	return v, nil
}

// check proves that each value is near its own eigenvalue, with a vector to match. It does not
// prove that no other eigenvalue lies beyond them.
func (q eigenQuestion) check(s *session) (*Result, error) {
	if q.claim != nil {
		return q.checkClaim(s)
	}
	values := s.ch.Floats(q.k)
	s.traceAnswer(&Answer{Values: slices.Clone(values)})
	v, err := q.readVectors(s)
	if err != nil {
		return nil, err
	}
	promised := s.ch.Float()
	if err := s.ch.End(); err != nil {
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
	s.trace(Event{Step: "final", Text: fmt.Sprintf("The vectors are orthonormal, and no residual exceeds %.3g.", worst)})
	r := q.newRuling(v, answer, s.Epsilon)
	for j, residual := range answer.Residuals {
		if r.needed = worst; residual > answer.Tolerances[j] {
			r.undecided = fmt.Sprintf("value %d is %.6g, and its residual of %.3g is above its tolerance of %.3g", j+1, values[j], residual, answer.Tolerances[j])
			if residual > q.a.size.Norm(1e-14) {
				r.undecided += " (a larger `budget` may reach it)"
			}
			break
		}
	}
	return r.apply(&Result{Answer: answer}, 0, nil), v.output.close()
}

// newRuling sets the answer's tolerances, and starts with what no verdict on it proves.
func (q eigenQuestion) newRuling(v *provenVectors, answer *Answer, epsilon float64) (r ruling) {
	if q.k < q.a.rows {
		r.caveats = []string{"that these eigenvalues are the " + [...]string{"largest", "smallest", "largest in magnitude"}[q.which] + " is not proven"}
	}
	tolerances, zero := matrix.DefaultResiduals(answer.Values, q.a.size)
	var zeros float64
	sizable := slices.Clone(answer.Values)
	for j, value := range answer.Values {
		// A value that its residual cannot tell from 0 passes as 0, if both are small enough, and the
		// Rayleigh quotient, which is far more exact, is no more than the rounding of the entries.
		residual := answer.Residuals[j]
		if math.Abs(value) <= 2*residual && math.Abs(value)+residual <= zero && math.Abs(v.pairs[j].Rayleigh()) <= q.a.size.Norm(4*matrix.Roundoff) {
			tolerances[j], zeros, sizable[j] = zero, max(zeros, math.Abs(value)+matrix.Spread(q.k)*residual), 0
		}
		tolerances[j] = cmp.Or(epsilon, tolerances[j])
	}
	if zeros > 0 {
		r.caveats = append(r.caveats, fmt.Sprintf("a value within %s of 0 is 0 up to rounding, and its digits and sign are not proven", roundedUp(zeros)))
	}
	if q.a.size.Floor == 0 && q.a.size.Fractions && epsilon == 0 && slices.Min(tolerances) < q.a.size.Norm(1e-16) {
		r.caveats = append(r.caveats, "this sketch lacks the scale on which 0 is judged: sketch the matrix again")
	}
	r.warnOfEpsilon(epsilon, "value", sizable)
	answer.Tolerances, answer.Tolerance = tolerances, new(slices.Max(tolerances))
	return r
}

// answer states the proven bounds. If the k unit vectors have cosines of at most 1/2k, there are k
// eigenvalues, counted with multiplicity, each within √2·‖residuals‖ of its value, and k that are
// each within √(2k) times its own residual.
func (q eigenQuestion) answer(v *provenVectors, values []float64, angle matrix.Angle) *Answer {
	answer := &Answer{Values: values, MaxCosine: new(angle.Cosine + angle.Margin)}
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
func (q eigenQuestion) checkClaim(s *session) (*Result, error) {
	v, err := q.readVectors(s)
	if err != nil {
		return nil, err
	}
	if err := s.ch.End(); err != nil {
		return nil, err
	}
	if zero := slices.Index(v.squaredNorms, 0); zero >= 0 {
		return &Result{Verdict: Refuted, Reason: fmt.Sprintf("vector %d is zero", zero+1)}, nil
	}
	values, scale := make([]float64, q.k), q.a.size.Peak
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
	r := q.newRuling(v, answer, s.Epsilon)
	excused := cmp.Or(s.Epsilon, matrix.RoundingResidual(values, q.a.size))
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
	r.requireOrthogonal(angle, q.k, s.Epsilon, scale)
	return r.apply(&Result{Answer: answer}, scale, q.claim.values), v.output.close()
}
