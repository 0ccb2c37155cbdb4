package cell

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// MaxPoints keeps every count exact in JSON, and far below the field's modulus.
const MaxPoints = 1 << 53

// A Summary is the public part of a sketch. The verifier sends it with every
// question, so that a prover with other data can say so before a ticket is spent.
type Summary struct {
	Mask     Mask
	Points   int64  // Σ δ
	Checksum uint64 // Σ δ·hash(point) mod 2⁶⁴; a liar can forge it, so no proof rests on it
}

// NewSummary returns the summary of no points.
func NewSummary(columns int) Summary { return Summary{Mask: make(Mask, columns)} }

// Clone returns a copy that shares nothing with s.
func (s Summary) Clone() Summary {
	s.Mask = slices.Clone(s.Mask)
	return s
}

var errTooManyPoints = errors.New("the weights add up to more than 2^53: divide them by a common factor")

// Add takes in rows of finite values. Nil weights are all 1.
func (s *Summary) Add(values []float64, weights []int64) error {
	columns := len(s.Mask)
	for tile := range slices.Chunk(values, columns*max(8, 4096/columns)) {
		for j := range s.Mask {
			s.Mask[j].include(tile[j:], columns)
		}
	}
	for i := 0; len(values) > 0; i, values = i+1, values[columns:] {
		hash := uint64(0x243f6a8885a308d3)
		for _, x := range values[:columns] {
			hi, lo := bits.Mul64(hash^math.Float64bits(x+0), 0x9e3779b97f4a7c15) // x+0 turns −0 into +0
			hash = hi ^ lo
		}
		weight := int64(1)
		if weights != nil {
			weight = weights[i]
		}
		s.Points += weight
		s.Checksum += uint64(weight) * hash
		if tooMany(weight) || tooMany(s.Points) {
			return errTooManyPoints
		}
	}
	return nil
}

func tooMany(n int64) bool { return uint64(n+MaxPoints) > 2*MaxPoints }

// Merge adds another summary of as many columns.
func (s *Summary) Merge(other Summary) error {
	for j := range s.Mask {
		for w, word := range &other.Mask[j] {
			s.Mask[j][w] |= word
		}
	}
	s.Points += other.Points
	s.Checksum += other.Checksum
	return s.CheckLimits()
}

// CheckLimits reports a summary too large to prove anything about.
func (s Summary) CheckLimits() error {
	if tooMany(s.Points) {
		return errTooManyPoints
	}
	if n := s.Mask.Variables(); n > MaxVariables {
		return fmt.Errorf("the columns use %d binary positions in all, above the limit of %d: choose fewer columns, or round their tiniest values to zero", n, MaxVariables)
	}
	return nil
}

// Put writes the summary.
func (s Summary) Put(ch *protocol.Channel) {
	ch.PutInt(len(s.Mask))
	for j := range s.Mask {
		runs := s.Mask[j].Runs()
		ch.PutInt(len(runs))
		for _, run := range runs {
			ch.PutInt(run[0])
			ch.PutInt(run[1])
		}
	}
	ch.PutUint(uint64(s.Points))
	ch.PutWord(s.Checksum)
}

// ReadSummary reads what [Summary.Put] wrote.
func ReadSummary(ch *protocol.Channel) (Summary, error) {
	s := NewSummary(ch.Int(protocol.MaxColumns))
	for j := range s.Mask {
		runs := make([][2]int, ch.Int(SignBit))
		for i := range runs {
			runs[i] = [2]int{ch.Int(SignBit), ch.Int(SignBit)}
		}
		var err error
		if s.Mask[j], err = FromRuns(runs); err != nil {
			return s, err
		}
	}
	s.Points, s.Checksum = int64(ch.Uint(MaxPoints)), ch.Word()
	if err := ch.Err(); err != nil {
		return s, err
	}
	return s, s.CheckLimits()
}
