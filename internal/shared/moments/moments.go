// Package moments keeps the part of a point sketch that answers PCA:
//
//	Σ δ·⟨(1, x), α⟩²  modulo a secret prime, for a secret α.
//
// That is αᵀMα for the matrix M of the count, the column sums and the Gram matrix, so it checks all
// of them exactly. Every finite float64 fits, and sums of parts add up.
package moments

import (
	"encoding/binary"
	"errors"

	"github.com/sketchproof/sketchproof/internal/shared/residue"
)

// Accumulator sums rows. It is not safe for concurrent use: give each thread its own.
type Accumulator struct {
	field    residue.Field
	constant residue.Element   // α₀
	alpha    []residue.Element // one for each column
	// scaled[band][j] is α_j times the band. Few bands occur, so each is built on first use.
	scaled  [residue.Bands][]residue.Element
	twoTo64 residue.Element
	total   residue.Wide
	start   residue.Wide // α₀, from which every row's inner product starts
}

// New returns an empty accumulator. The seed must stay secret for as long as the sum is in use.
func New(seed [32]byte, columns int) *Accumulator {
	coins := residue.NewCoins(seed, "moments")
	f := coins.Field
	a := &Accumulator{field: f, constant: coins.Next(), alpha: make([]residue.Element, columns), twoTo64: f.Pow2(64)}
	for j := range a.alpha {
		a.alpha[j] = coins.Next()
	}
	a.start = f.MulAdd(residue.Wide{}, a.constant, f.One())
	return a
}

// Add takes whole rows of finite values, row-major. Nil weights are all 1.
func (a *Accumulator) Add(values []float64, weights []int64) {
	f, columns, total := a.field, len(a.alpha), a.total
	for i := 0; columns > 0 && len(values) >= columns; i++ {
		sum := a.start
		for j, x := range values[:columns] {
			word, band := residue.Split(x)
			scaled := a.scaled[band]
			if j >= len(scaled) {
				scaled = a.scale(band)
			}
			sum = f.MulAdd(sum, word, scaled[j])
		}
		values = values[columns:]
		inner := f.Reduce(sum)
		weighted := inner
		if weights != nil && weights[i] != 1 {
			weighted = a.times(inner, weights[i])
		}
		total = f.MulAdd(total, inner, weighted)
	}
	a.total = total
}

func (a *Accumulator) scale(band uint) []residue.Element {
	factor := a.field.Band(band)
	scaled := make([]residue.Element, len(a.alpha))
	for j, alpha := range a.alpha {
		scaled[j] = a.field.Mul(alpha, factor)
	}
	a.scaled[band] = scaled
	return scaled
}

func (a *Accumulator) times(x residue.Element, weight int64) residue.Element {
	if weight < 0 {
		x, weight = a.field.Sub(0, x), -weight
	}
	return a.field.Mul(residue.Element(weight), a.field.Mul(x, a.twoTo64))
}

// Sum returns the sum of the rows added so far.
func (a *Accumulator) Sum() Sum {
	return canonical(a.field.Modulus(), uint64(a.field.Reduce(a.total)))
}

// Sum is what a sketch stores. It is as secret as the seed. The zero value is the sum of no rows,
// and equal data under one seed gives equal values.
type Sum struct{ modulus, value uint64 }

func canonical(modulus, value uint64) Sum {
	if value == 0 {
		return Sum{}
	}
	return Sum{modulus, value}
}

// Add adds a sum that was made from the same seed.
func (s *Sum) Add(other Sum) {
	if modulus := max(s.modulus, other.modulus); modulus != 0 {
		*s = canonical(modulus, (s.value+other.value)%modulus)
	}
}

const sumBytes = 16

// MarshalBinary returns the modulus and the value, as little-endian 64-bit words.
func (s Sum) MarshalBinary() ([]byte, error) {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, s.modulus), s.value), nil
}

var errDamaged = errors.New("the sketch's PCA part is damaged")

// UnmarshalBinary reads what MarshalBinary wrote.
func (s *Sum) UnmarshalBinary(data []byte) error {
	if len(data) != sumBytes {
		return errDamaged
	}
	read := Sum{binary.LittleEndian.Uint64(data), binary.LittleEndian.Uint64(data[8:])}
	if read != (Sum{}) && (read.modulus>>62 != 1 || read.value == 0 || read.value >= read.modulus) {
		return errDamaged
	}
	*s = read
	return nil
}
