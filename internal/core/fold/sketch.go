// Package fold is the sketch of a matrix, and the check of a product against it.
package fold

import "github.com/sketchproof/sketchproof/internal/core/matrix"

// A Sketch is secret, and is never revealed by a check.
type Sketch struct {
	Name                 string
	Seed                 [32]byte
	Rows, Columns, Space int
	Size                 matrix.Size
	Checksum             uint64
	Symmetric            bool
	// The encoded exact sums of each side, or nothing for a side that was not kept:
	//
	//	Left[y] = Σ A[i, x·v+y]·α_i·rˣ    Right[y] = Σ A[x·v+y, j]·β_j·r⁻ˣ
	//
	// They are not reduced, so that sketches with different secret primes can be multiplied.
	Left, Right []byte
}

// A Builder fills in a sketch that has its seed and its space.
type Builder struct {
	sketch      *Sketch
	left, right *folder   // nil for a side that is not kept
	skew        *skewness // nil unless it may be symmetric
	checksum    matrix.Checksum
	sizer       matrix.Sizer
}

// NewBuilder keeps the sides that are asked for.
func NewBuilder(m *Sketch, keepLeft, keepRight, mayBeSquare bool) *Builder {
	s, b := newSecrets(m.Seed), &Builder{sketch: m}
	if keepLeft {
		b.left = &folder{field: s.field, space: m.Space, weights: s.alpha, powers: s.field.NewPowers(s.r)}
	}
	if keepRight {
		b.right = &folder{field: s.field, space: m.Space, weights: s.beta, powers: s.field.NewPowers(s.inverseR)}
	}
	if keepLeft && keepRight && mayBeSquare {
		b.skew = &skewness{secrets: s, reducer: matrix.NewReducer(s.field)}
	}
	return b
}

// Add takes entries whose places are within the limits.
func (b *Builder) Add(entries matrix.Entries) {
	b.sizer.Add(entries)
	b.checksum.Add(entries)
	if b.left != nil {
		b.left.add(entries)
	}
	if b.right != nil {
		b.right.add(transposed(entries))
	}
	if b.skew != nil {
		b.skew.add(entries)
	}
}

// Finish follows the last entries.
func (b *Builder) Finish(rows, columns int) {
	m := b.sketch
	if b.left != nil {
		m.Left = b.left.encode(columns)
	}
	if b.right != nil {
		m.Right = b.right.encode(rows)
	}
	m.Rows, m.Columns, m.Size, m.Checksum = rows, columns, b.sizer.Size(rows, columns), b.checksum.Value()
	m.Symmetric = b.skew != nil && rows == columns && b.skew.secrets.field.Reduce(b.skew.sum) == 0
}
