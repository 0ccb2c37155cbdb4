package verifier

import (
	"context"
	"fmt"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/write"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// maxClaimedEntries keeps a claimed product, which is held in memory, within a gigabyte.
const maxClaimedEntries = 1 << 27

type productQuestion struct {
	a, b  *MatrixSketch
	claim *claimedMatrix
}

func planProduct(ctx context.Context, r request) (plan, error) {
	sketches, parts, err := r.matrices(2)
	if err != nil {
		return plan{}, err
	}
	q := productQuestion{a: sketches[0], b: sketches[1]}
	if err := q.checkFactors(); err != nil {
		return plan{}, err
	}
	if r.ClaimedMatrix != nil {
		if q.claim, err = readClaimedMatrix(ctx, *r.ClaimedMatrix, maxClaimedEntries); err != nil {
			return plan{}, err
		}
		if q.claim.rows == q.b.columns && q.claim.columns == 1 && q.a.rows == 1 { // a vector file is a column
			q.claim = q.claim.transposed()
		}
		if q.claim.rows != q.a.rows || q.claim.columns != q.b.columns {
			return plan{}, usage.Errorf(usage.BadClaim, "the claim %s is %d×%d, and the product is %d×%d", q.claim.name, q.claim.rows, q.claim.columns, q.a.rows, q.b.columns)
		}
	} else if r.Epsilon != 0 {
		return plan{}, usage.Errorf(usage.BadOption, "a product is proven exactly, so `epsilon` is only for a claim: leave it out")
	}
	numbers := int64(q.a.rows) * int64(q.b.columns) * int64(2*matrix.Folds(q.a.columns, q.a.space)-1)
	return plan{kind: "product", parts: parts, byteLimit: proofLimit(numbers), params: q.put, check: q.check}, nil
}

func shapeMismatch(a string, aRows, aColumns int, b string, bRows, bColumns int) error {
	return usage.Errorf(usage.BadData, "the shapes do not match: %s is %d×%d and %s is %d×%d, but the first must have as many columns as the second has rows",
		a, aRows, aColumns, b, bRows, bColumns)
}

func (q productQuestion) checkFactors() error {
	a, b := q.a, q.b
	folds := matrix.Folds(a.columns, a.space)
	switch {
	case a.columns != b.rows:
		return shapeMismatch(a.part.Name, a.rows, a.columns, b.part.Name, b.rows, b.columns)
	case len(a.left) == 0 || len(b.right) == 0:
		return usage.Errorf(usage.BadSketch, "a sketch of one factor serves only its own side: sketch the matrices again, in this order")
	case min(a.space, b.space) < a.columns && (a.space != b.space || a.seed != b.seed):
		return usage.Errorf(usage.BadSketch, "sketches with a space below the inner dimension, %d, must share their secrets: make one `like` the other", a.columns)
	case !matrix.ProofFits(a.rows, b.columns, 1):
		return usage.Errorf(usage.OverLimit, "the product is %d×%d, beyond the limits of %d entries and %d columns: multiply in blocks",
			a.rows, b.columns, matrix.MaxNumbers, matrix.MaxRowNumbers)
	case !matrix.ProofFits(a.rows, b.columns, folds):
		return usage.Errorf(usage.OverLimit, "a space of %d needs %d numbers for each entry of the product, which is too long a proof: raise `space`", a.space, 2*folds-1)
	}
	return nil
}

func (q productQuestion) put(ch *protocol.Channel) {
	ch.PutInt(min(q.a.space, q.a.columns))
	q.a.putSummary(ch)
	q.b.putSummary(ch)
}

// putSummary writes what tells an honest prover whether it has the same matrix.
func (m *MatrixSketch) putSummary(ch *protocol.Channel) {
	ch.PutInt(m.rows)
	ch.PutInt(m.columns)
	ch.PutWord(m.checksum)
}

// reach bounds Σ_l |A[i,l]·B[l,j]|, times factor.
func (q productQuestion) reach(factor float64) float64 {
	a, b := q.a.size, q.b.size
	// The peaks are multiplied first: either alone may be extreme.
	peaks := new(matrix.Exact).Mul(new(matrix.Exact).SetFloat(a.Peak), new(matrix.Exact).SetFloat(b.Peak))
	terms := factor * min(float64(q.a.columns), math.Sqrt(a.Squares)*math.Sqrt(b.Squares))
	reach, _ := peaks.Mul(peaks, new(matrix.Exact).SetFloat(finite(terms))).Float()
	return reach
}

func (q productQuestion) ofIntegers() bool { return !q.a.size.Fractions && !q.b.size.Fractions }

// writesIntegers reports whether the output holds whole numbers. A .npy file gets them only where
// floats would round and 64 bits will do.
func (q productQuestion) writesIntegers(output *MatrixOutput) bool {
	format, _ := output.format()
	return q.ofIntegers() && (format != write.NPY || q.reach(1) > 1<<52 && q.reach(1) < 1<<63)
}

// check proves the exact product, and so how far the output and the claim are from it.
func (q productQuestion) check(s *session) (*Result, error) {
	rows, columns, integers := q.a.rows, q.b.columns, q.writesIntegers(s.Output)
	check, output := s.newProductCheck(q.a, q.b.seed), s.Output.start(rows, columns, integers)
	var entry matrix.Exact
	var rounding float64
	comparison := q.newClaim(s.Epsilon)
	for i := range rows {
		err := check.readRow(i, columns, &entry, func(j int) {
			rounding = max(rounding, output.set(j, &entry))
			if q.claim != nil {
				comparison.add(i, j, &entry)
			}
		})
		if err != nil {
			return nil, err
		}
		output.endRow()
	}
	if err := s.ch.End(); err != nil {
		return nil, err
	}
	s.traceAnswer(&Answer{Rows: rows, Columns: columns})
	if !check.matches(check.residues(q.b.right)) {
		return nil, protocol.Reject("product", "the matrix that the prover sent is not the product: its fingerprint differs from that of the sketches")
	}
	s.trace(Event{Step: "final", Text: fmt.Sprintf("The fingerprint of the %d×%d product agrees with the two sketches.", rows, columns)})
	if err := output.close(); err != nil {
		return nil, err
	}
	if integers {
		rounding = 0
	}
	result := &Result{Verdict: Verified, Answer: &Answer{Rows: rows, Columns: columns, ErrorBound: &rounding}}
	if q.claim != nil {
		return comparison.judge(result, s.Output != nil), nil
	}
	if q.ofIntegers() && rounding > 0 {
		result.Reason = "some entries may not fit 64 bits, so the file holds rounded floats: write .csv or .mtx for every digit"
	}
	return result, nil
}
