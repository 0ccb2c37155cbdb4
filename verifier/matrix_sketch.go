package verifier

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A MatrixSketch is what the verifier keeps of a matrix. It answers any number of product and eigen
// questions, provided that no prover ever sees it. It does not change, and is safe for concurrent use.
type MatrixSketch struct {
	seed          [32]byte
	part          protocol.Part
	rows, columns int
	entries       int64
	space         int
	size          matrix.Size
	checksum      uint64
	symmetric     bool
	// The encoded exact sums of each side, or nothing for a side that was not kept:
	//
	//	left[y] = Σ A[i, x·v+y]·α_i·rˣ    right[y] = Σ A[x·v+y, j]·β_j·r⁻ˣ
	//
	// They are not reduced, so that sketches with different secret primes can be multiplied.
	left, right []byte

	notes   []string
	seconds float64
}

func (*MatrixSketch) isSource() {}

// MatrixOptions sets up a [MatrixSketch]. Any two sketches with the zero options can be multiplied.
type MatrixOptions struct {
	// Space is v, the most sums kept for each side. If it is below a product's inner dimension n,
	// the proof is about 2n/v times longer, and one factor's sketch must be made Like the other's.
	// The default is one sum for each row and each column.
	Space int
	// Like lends its secrets and its space to the new sketch.
	Like *MatrixSketch
}

// MatrixInfo describes a [MatrixSketch]. Nothing in it is secret.
type MatrixInfo struct {
	Name    string `json:"name"`
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
	// Entries counts what was read, mirrored and repeated entries included.
	Entries int64 `json:"entries"`
	// Space is the number of sums on the longer side.
	Space     int  `json:"space"`
	Symmetric bool `json:"symmetric"`
	Integers  bool `json:"integers"`
	Bytes     int  `json:"bytes"`
	// Notes says what the reader left out or assumed. They are not stored.
	Notes []string `json:"notes,omitempty"`
}

// Info describes the sketch.
func (m *MatrixSketch) Info() MatrixInfo {
	return MatrixInfo{
		Name: m.part.Name, Rows: m.rows, Columns: m.columns, Entries: m.entries,
		Space: min(m.space, max(m.rows, m.columns)), Symmetric: m.symmetric, Integers: !m.size.Fractions,
		Bytes: m.encodedLength(), Notes: slices.Clone(m.notes),
	}
}

// SketchMatrix reads a matrix once. The sketch serves eigen, and either side of a product.
func SketchMatrix(ctx context.Context, in Input, o MatrixOptions) (*MatrixSketch, error) {
	if err := checkSpace(o.Space); err != nil {
		return nil, err
	}
	m := &MatrixSketch{seed: matrixSeed(), space: cmp.Or(o.Space, matrix.MaxSpace)}
	if o.Like != nil {
		if o.Like.rows == 0 {
			return nil, usage.Errorf(usage.BadSketch, "the sketch to be like has no secrets: make it with SketchMatrix or Open")
		}
		if o.Space != 0 && o.Space != o.Like.space {
			return nil, usage.Errorf(usage.BadOption, "a sketch made like another has that one's space: leave out `space`")
		}
		m.seed, m.space = o.Like.seed, o.Like.space
	}
	file, err := openMatrix(in)
	if err != nil {
		return nil, err
	}
	if err := m.read(ctx, in, file, true, true); err != nil {
		return nil, err
	}
	return m, nil
}

// SketchFactors reads the factors of one product. It is faster than two calls of [SketchMatrix], and
// the sketches are smaller, but each serves only its own side. A space of 0 balances the sketches
// against the proof.
func SketchFactors(ctx context.Context, a, b Input, space int) (left, right *MatrixSketch, err error) {
	if err := checkSpace(space); err != nil {
		return nil, nil, err
	}
	leftFile, err := openMatrix(a)
	if err != nil {
		return nil, nil, err
	}
	rightFile, err := openMatrix(b)
	if err != nil {
		return nil, nil, err
	}
	rows, inner := leftFile.Shape()
	rightRows, columns := rightFile.Shape()
	if rows >= 0 && rightRows >= 0 && inner != rightRows {
		return nil, nil, shapeMismatch(a.Name, rows, inner, b.Name, rightRows, columns)
	}
	seed := matrixSeed()
	space = cmp.Or(space, balancedSpace(rows, inner, columns))
	left, right = &MatrixSketch{seed: seed, space: space}, &MatrixSketch{seed: seed, space: space}
	if err := left.read(ctx, a, leftFile, true, false); err != nil {
		return nil, nil, err
	}
	if err := right.read(ctx, b, rightFile, false, true); err != nil {
		return nil, nil, err
	}
	return left, right, nil
}

// balancedSpace is √(k·n·k′), at which the sketches and the proof are about equally long. It is n
// for square matrices. A text file does not say k, so it is taken to be like k′.
func balancedSpace(rows, inner, columns int) int {
	const neverWorthFolding = 4096
	if rows < 0 {
		rows = max(columns, 16)
	}
	balanced := math.Ceil(math.Sqrt(float64(rows) * float64(inner) * float64(columns)))
	return int(min(max(balanced, neverWorthFolding), matrix.MaxSpace))
}

func checkSpace(space int) error {
	if space < 0 || space > matrix.MaxSpace {
		return usage.Errorf(usage.BadOption, "`space` must be from 1 to %d, not %d", matrix.MaxSpace, space)
	}
	return nil
}

func matrixSeed() (seed [32]byte) {
	_, _ = rand.Read(seed[:]) // never fails
	return seed
}

func openMatrix(in Input) (matrix.File, error) {
	switch {
	case in.Reader == nil:
		return nil, usage.Errorf(usage.BadOption, "the matrix has no reader")
	case in.Parts > 1:
		return nil, usage.Errorf(usage.BadOption, "a matrix cannot be read in parts")
	}
	return matrix.Open(in.Name, in.Reader, table.Options{Columns: in.Columns, Weight: in.Weight, Dialect: in.Dialect})
}

// read fills in a sketch that has its seed and its space.
func (m *MatrixSketch) read(ctx context.Context, in Input, file matrix.File, keepLeft, keepRight bool) error {
	start := time.Now()
	secrets := newMatrixSecrets(m.seed)
	left := &folder{field: secrets.field, space: m.space, weights: secrets.alpha, powers: secrets.field.NewPowers(secrets.r)}
	right := &folder{field: secrets.field, space: m.space, weights: secrets.beta, powers: secrets.field.NewPowers(secrets.inverseR)}
	rows, columns := file.Shape()
	var skew *skewness
	if keepLeft && keepRight && (rows < 0 || rows == columns) {
		skew = &skewness{secrets: secrets, reducer: matrix.NewReducer(secrets.field)}
	}
	// Limits are checked before any index is used: at once, or as a text file grows.
	fits := func(rows int) error {
		if max(rows, columns) > matrix.MaxDimension {
			return usage.Errorf(usage.OverLimit, "the matrix has more than %d rows or columns: split it into blocks", matrix.MaxDimension)
		}
		if keepLeft && (columns-1)/m.space >= matrix.MaxFolds || keepRight && (rows-1)/m.space >= matrix.MaxFolds {
			return usage.Errorf(usage.BadOption, "`space` %d is too small: it must be at least 1/%d of the inner dimension", m.space, matrix.MaxFolds)
		}
		return nil
	}
	if err := fits(rows); err != nil {
		return fmt.Errorf("%s: %w", in.Name, err)
	}
	var checksum matrix.Checksum
	var sizer matrix.Sizer
	err := file.Each(ctx, func(entries table.Entries) error {
		if rows < 0 && len(entries.Values) > 0 {
			last, _ := entries.At(len(entries.Values) - 1)
			if err := fits(last + 1); err != nil {
				return err
			}
		}
		m.entries += int64(len(entries.Values))
		sizer.Add(entries)
		checksum.Add(entries)
		if keepLeft {
			left.add(entries)
		}
		if keepRight {
			right.add(transposed(entries))
		}
		if skew != nil {
			skew.add(entries)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if m.rows, m.columns = file.Shape(); m.rows < 1 || m.columns < 1 {
		return usage.Errorf(usage.BadData, "%s has no rows or no columns", in.Name)
	}
	if keepLeft {
		m.left = left.encode(m.columns)
	}
	if keepRight {
		m.right = right.encode(m.rows)
	}
	m.part = protocol.Part{Name: filepath.Base(cmp.Or(in.Name, "-")), Columns: slices.Clone(in.Columns), Dialect: maps.Clone(in.Dialect)}
	m.size = sizer.Size(m.rows, m.columns)
	m.symmetric = skew != nil && m.rows == m.columns && secrets.field.Reduce(skew.sum) == 0
	m.checksum, m.notes, m.seconds = checksum.Value(), file.Notes(), time.Since(start).Seconds()
	return nil
}
