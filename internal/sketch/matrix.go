package sketch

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

	"github.com/sketchproof/sketchproof/internal/core/fold"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/matrixfile"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Matrix is what the verifier keeps of a matrix. It does not change.
type Matrix struct {
	fold.Sketch
	Part     protocol.Part
	ReadTime time.Duration
	entries  int64
	notes    []string
}

// MatrixInfo describes a [Matrix]. Nothing in it is secret.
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
func (m *Matrix) Info() MatrixInfo {
	return MatrixInfo{
		Name: m.Part.Name, Rows: m.Rows, Columns: m.Columns, Entries: m.entries,
		Space: min(m.Space, max(m.Rows, m.Columns)), Symmetric: m.Symmetric, Integers: !m.Size.Fractions,
		Bytes: m.encodedLength(), Notes: slices.Clone(m.notes),
	}
}

// ReadMatrix reads a matrix once. The sketch serves eigen, and either side of a product.
func ReadMatrix(ctx context.Context, in Input, space int, like *Matrix) (*Matrix, error) {
	if err := checkSpace(space); err != nil {
		return nil, err
	}
	m := &Matrix{Sketch: fold.Sketch{Seed: matrixSeed(), Space: cmp.Or(space, matrix.MaxSpace)}}
	if like != nil {
		if like.Rows == 0 {
			return nil, usage.Errorf(usage.BadSketch, "the sketch to be like has no secrets: make it with SketchMatrix or Open")
		}
		if space != 0 && space != like.Space {
			return nil, usage.Errorf(usage.BadOption, "a sketch made like another has that one's space: leave out `space`")
		}
		m.Seed, m.Space = like.Seed, like.Space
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

// ReadFactors reads the factors of one product. It is faster than two calls of [ReadMatrix], and
// the sketches are smaller, but each serves only its own side. A space of 0 balances the sketches
// against the proof.
func ReadFactors(ctx context.Context, a, b Input, space int) (left, right *Matrix, err error) {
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
		return nil, nil, fold.ShapeMismatch(a.Name, rows, inner, b.Name, rightRows, columns)
	}
	seed := matrixSeed()
	space = cmp.Or(space, balancedSpace(rows, inner, columns))
	left, right = &Matrix{Sketch: fold.Sketch{Seed: seed, Space: space}}, &Matrix{Sketch: fold.Sketch{Seed: seed, Space: space}}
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

func openMatrix(in Input) (matrixfile.File, error) {
	switch {
	case in.Folder != nil:
		return nil, usage.Errorf(usage.BadFile, "%s is a folder, and a matrix must be one file: name that", in.Name)
	case in.Standardize || !in.reading().Plain():
		return nil, usage.Errorf(usage.BadOption, "`where`, `scale` and `label` are for points, not for a matrix")
	case in.Reader == nil:
		return nil, usage.Errorf(usage.BadOption, "the matrix has no reader")
	case in.Parts > 1:
		return nil, usage.Errorf(usage.BadOption, "a matrix cannot be read in parts")
	}
	return matrixfile.Open(in.Name, in.Reader, table.Options{Columns: in.Columns, Weight: in.Weight, Dialect: in.Dialect})
}

// read fills in a sketch that has its seed and its space.
func (m *Matrix) read(ctx context.Context, in Input, file matrixfile.File, keepLeft, keepRight bool) error {
	start := time.Now()
	rows, columns := file.Shape()
	builder := fold.NewBuilder(&m.Sketch, keepLeft, keepRight, rows < 0 || rows == columns)
	// Limits are checked before any index is used: at once, or as a text file grows.
	fits := func(rows int) error {
		if max(rows, columns) > matrix.MaxDimension {
			return usage.Errorf(usage.OverLimit, "the matrix has more than %d rows or columns: split it into blocks", matrix.MaxDimension)
		}
		if keepLeft && (columns-1)/m.Space >= matrix.MaxFolds || keepRight && (rows-1)/m.Space >= matrix.MaxFolds {
			return usage.Errorf(usage.BadOption, "`space` %d is too small: it must be at least 1/%d of the inner dimension", m.Space, matrix.MaxFolds)
		}
		return nil
	}
	if err := fits(rows); err != nil {
		return fmt.Errorf("%s: %w", in.Name, err)
	}
	err := file.Each(ctx, func(entries table.Entries) error {
		if rows < 0 && len(entries.Values) > 0 {
			last, _ := entries.At(len(entries.Values) - 1)
			if err := fits(last + 1); err != nil {
				return err
			}
		}
		m.entries += int64(len(entries.Values))
		builder.Add(entries)
		return nil
	})
	if err != nil {
		return err
	}
	if rows, columns = file.Shape(); rows < 1 || columns < 1 {
		return usage.Errorf(usage.BadData, "%s has no rows or no columns", in.Name)
	}
	builder.Finish(rows, columns)
	m.Name, m.notes, m.ReadTime = filepath.Base(cmp.Or(in.Name, "-")), file.Notes(), time.Since(start)
	m.Part = protocol.Part{Name: m.Name, Columns: slices.Clone(in.Columns), Dialect: maps.Clone(in.Dialect)}
	return nil
}
