package prove

import (
	"errors"
	"reflect"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/matrixfile"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/server/linalg"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A matrixSummary is the public description of a matrix.
type matrixSummary struct {
	rows, columns int
	checksum      uint64
}

func (s *session) readMatrixSummary() matrixSummary {
	return matrixSummary{s.ch.Int(matrix.MaxDimension), s.ch.Int(matrix.MaxDimension), s.ch.Word()}
}

// checkProductSize refuses a product that is malformed, or whose proof is beyond the limits.
func checkProductSize(a matrixSummary, columns, space int) error {
	if min(a.rows, a.columns, columns, space) < 1 {
		return protocol.Reject("limit", "a dimension or the space is 0")
	}
	if !matrix.ProofFits(a.rows, columns, matrix.Folds(a.columns, space)) {
		return protocol.Refuse(protocol.OverLimit, "the proof would be too long")
	}
	return nil
}

func (s *session) reserve(bytes int64) error {
	if s.config.Reserve == nil {
		return nil
	}
	return s.config.Reserve(bytes)
}

// loadMatrices reads the request's parts, and checks that they are what the verifier sketched.
func (s *session) loadMatrices(asked ...matrixSummary) ([]*linalg.Matrix, error) {
	parts := s.request.Parts
	if len(parts) != len(asked) {
		return nil, protocol.Reject("limit", "it names %d data sets, not %d", len(parts), len(asked))
	}
	loaded := make([]*linalg.Matrix, len(parts))
	for i, part := range parts {
		if i > 0 && asked[i] == asked[0] && reflect.DeepEqual(part, parts[0]) {
			loaded[i] = loaded[0]
			continue
		}
		var err error
		if loaded[i], err = s.loadMatrix(part, asked[i]); err != nil {
			return nil, err
		}
	}
	return loaded, nil
}

func (s *session) loadMatrix(part protocol.Part, asked matrixSummary) (*linalg.Matrix, error) {
	reader, err := s.config.Data.Open(s.ctx, part.Name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }() // it was only read
	file, err := matrixfile.Open(part.Name, reader, table.Options{Columns: part.Columns, Dialect: part.Dialect})
	if err != nil {
		return nil, protocol.Refuse(protocol.BadData, "%v", err)
	}
	m, checksum, err := linalg.Load(s.ctx, file, s.reserve)
	switch {
	case errors.As(err, new(*protocol.Refusal)):
		return nil, err
	case errors.Is(err, linalg.ErrTooLarge):
		return nil, protocol.Refuse(protocol.OverLimit, "%v", err)
	case err != nil && s.ctx.Err() == nil:
		return nil, protocol.Refuse(protocol.BadData, "%v", err)
	case err != nil:
		return nil, err
	case m.Rows != asked.rows || m.Columns != asked.columns:
		return nil, protocol.Refuse(protocol.OtherData, "its copy of %s is %d×%d and the sketch is of a %d×%d matrix", part.Name, m.Rows, m.Columns, asked.rows, asked.columns)
	case checksum != asked.checksum:
		return nil, protocol.Refuse(protocol.OtherData, "its copy of %s has the same shape, but some entries differ", part.Name)
	}
	return m, nil
}

// ProductRow is the step that holds one row of a product, or of A·V.
type ProductRow struct {
	Index, Rows int
	// Numbers holds, for each entry, the Stride coefficients of its polynomial.
	Numbers []matrix.Exact
	Stride  int
}

// Entry returns the entry in column j: the middle coefficient of its polynomial.
func (r *ProductRow) Entry(j int) *matrix.Exact { return &r.Numbers[j*r.Stride+r.Stride/2] }

// putProduct streams a·b. before, unless nil, sees each row before it is written.
func (s *session) putProduct(a, b *linalg.Matrix, space int, before func(*ProductRow)) error {
	row := ProductRow{Rows: a.Rows, Stride: 2*matrix.Folds(a.Columns, space) - 1}
	if err := s.reserve(linalg.ProductBytes(a.Rows, b.Columns*row.Stride)); err != nil {
		return err
	}
	var encoder matrix.Encoder
	return linalg.Multiply(s.ctx, a, b, space, func(i int, numbers []matrix.Exact) error {
		row.Index, row.Numbers = i, numbers
		if s.show(&row); before != nil {
			before(&row)
		}
		encoder.Put(s.ch, row.Numbers)
		return s.ch.Err()
	})
}
