package question

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/fold"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// maxClaimedEntries keeps a claimed product, which is held in memory, within a gigabyte.
const maxClaimedEntries = 1 << 27

var product = &Spec{
	Name: "product", Title: "Product", About: "the product of two matrices", Matrices: 2,
	Glyph:       "M7 4H4v16h3M17 4h3v16h-3M9 9l6 6M15 9l-6 6",
	Options:     []Use{{Option: Space}, {Option: Epsilon, Title: "A claim's tolerance"}, {Option: Claim}, {Option: Output}},
	MatrixClaim: "the product's file",
	Answer: AnswerType{Name: "Product", About: "No entry of `matrix` is further than `error_bound` from the true product's.",
		Fields: []string{"rows", "columns", "error_bound"}, Matrix: "matrix", Output: "product"},
	plan: planProduct,
}

type productQuestion struct {
	Asking
	a, b  *fold.Sketch
	claim *matrix.Dense
}

func planProduct(a Asking) (Plan, error) {
	var err error
	q := productQuestion{Asking: a, a: a.Matrices[0], b: a.Matrices[1]}
	if err := q.checkFactors(); err != nil {
		return Plan{}, err
	}
	if a.ClaimedMatrix != nil {
		if q.claim, err = a.ClaimedMatrix(maxClaimedEntries); err != nil {
			return Plan{}, err
		}
		if q.claim.Rows == q.b.Columns && q.claim.Columns == 1 && q.a.Rows == 1 { // a vector file is a column
			q.claim = q.claim.Transposed()
		}
		if q.claim.Rows != q.a.Rows || q.claim.Columns != q.b.Columns {
			return Plan{}, usage.Errorf(usage.BadClaim, "the claim %s is %d×%d, and the product is %d×%d", q.claim.Name, q.claim.Rows, q.claim.Columns, q.a.Rows, q.b.Columns)
		}
	} else if a.Epsilon != 0 {
		return Plan{}, usage.Errorf(usage.BadOption, "a product is proven exactly, so `epsilon` is only for a claim: leave it out")
	}
	numbers := int64(q.a.Rows) * int64(q.b.Columns) * int64(2*matrix.Folds(q.a.Columns, q.a.Space)-1)
	return Plan{Wire: "product", Bytes: proofLimit(numbers), Put: q.put, Check: q.check}, nil
}

func (q productQuestion) checkFactors() error {
	a, b := q.a, q.b
	folds := matrix.Folds(a.Columns, a.Space)
	switch {
	case a.Columns != b.Rows:
		return fold.ShapeMismatch(a.Name, a.Rows, a.Columns, b.Name, b.Rows, b.Columns)
	case len(a.Left) == 0 || len(b.Right) == 0:
		return usage.Errorf(usage.BadSketch, "a sketch of one factor serves only its own side: sketch the matrices again, in this order")
	case min(a.Space, b.Space) < a.Columns && (a.Space != b.Space || a.Seed != b.Seed):
		return usage.Errorf(usage.BadSketch, "sketches with a space below the inner dimension, %d, must share their secrets: make one `like` the other", a.Columns)
	case !matrix.ProofFits(a.Rows, b.Columns, 1):
		return usage.Errorf(usage.OverLimit, "the product is %d×%d, beyond the limits of %d entries and %d columns: multiply in blocks",
			a.Rows, b.Columns, matrix.MaxNumbers, matrix.MaxRowNumbers)
	case !matrix.ProofFits(a.Rows, b.Columns, folds):
		return usage.Errorf(usage.OverLimit, "a space of %d needs %d numbers for each entry of the product, which is too long a proof: raise `space`", a.Space, 2*folds-1)
	}
	return nil
}

func (q productQuestion) put(ch *protocol.Channel) {
	ch.PutInt(min(q.a.Space, q.a.Columns))
	q.a.PutSummary(ch)
	q.b.PutSummary(ch)
}

// reach bounds Σ_l |A[i,l]·B[l,j]|, times factor.
func (q productQuestion) reach(factor float64) float64 {
	a, b := q.a.Size, q.b.Size
	// The peaks are multiplied first: either alone may be extreme.
	peaks := new(matrix.Exact).Mul(new(matrix.Exact).SetFloat(a.Peak), new(matrix.Exact).SetFloat(b.Peak))
	terms := factor * min(float64(q.a.Columns), math.Sqrt(a.Squares)*math.Sqrt(b.Squares))
	reach, _ := peaks.Mul(peaks, new(matrix.Exact).SetFloat(finite(terms))).Float()
	return reach
}

func (q productQuestion) ofIntegers() bool { return !q.a.Size.Fractions && !q.b.Size.Fractions }

// writesIntegers reports whether the output holds whole numbers. A .npy file gets them only where
// floats would round and 64 bits will do.
func (q productQuestion) writesIntegers() bool {
	return q.ofIntegers() && (!q.Binary || q.reach(1) > 1<<52 && q.reach(1) < 1<<63)
}

// check proves the exact product, and so how far the output and the claim are from it.
func (q productQuestion) check(s Proof) (*model.Result, error) {
	rows, columns, integers := q.a.Rows, q.b.Columns, q.writesIntegers()
	check, output := s.checkProduct(q.a, q.b.Seed), q.Output(rows, columns, integers)
	var entry matrix.Exact
	var rounding float64
	comparison := q.newClaim(q.Epsilon)
	for i := range rows {
		err := check.ReadRow(i, columns, &entry, func(j int) {
			rounding = max(rounding, output.Set(j, &entry))
			if q.claim != nil {
				comparison.add(i, j, &entry)
			}
		})
		if err != nil {
			return nil, err
		}
		output.EndRow()
	}
	if err := s.End(); err != nil {
		return nil, err
	}
	s.claims(&model.Answer{Rows: rows, Columns: columns})
	if !check.Matches(q.b) {
		return nil, protocol.Reject("product", "the matrix that the prover sent is not the product: its fingerprint differs from that of the sketches")
	}
	s.Step("final", "The fingerprint of the %d×%d product agrees with the two sketches.", rows, columns)
	if err := output.Close(); err != nil {
		return nil, err
	}
	if integers {
		rounding = 0
	}
	result := &model.Result{Verdict: model.Verified, Answer: &model.Answer{Rows: rows, Columns: columns, ErrorBound: &rounding}}
	if q.claim != nil {
		return comparison.judge(result, q.Kept), nil
	}
	if q.ofIntegers() && rounding > 0 {
		result.Reason = "some entries may not fit 64 bits, so the file holds rounded floats: write .csv or .mtx for every digit"
	}
	return result, nil
}

// checkProduct starts on the rows of a·B, where B has that seed.
func (p Proof) checkProduct(a *fold.Sketch, rightSeed [32]byte) *fold.Check {
	check := fold.NewCheck(p.Channel, a, rightSeed)
	p.Proof, p.Risk = "matrix", p.Risk+check.Risk()
	return check
}
