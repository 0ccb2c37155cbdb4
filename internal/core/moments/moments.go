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

	"github.com/sketchproof/sketchproof/internal/core/residue"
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
	var buffer [256]residue.Element
	for columns := len(a.alpha); columns > 0 && len(values) >= columns; {
		inners := buffer[:min(len(buffer), len(values)/columns)]
		done := a.innerProducts(inners, values)
		if done < len(inners) {
			a.addBands(values[done*columns:][:columns])
		}
		if values = values[done*columns:]; weights == nil {
			a.addSquares(inners[:done])
		} else {
			a.addWeightedSquares(inners[:done], weights)
			weights = weights[done:]
		}
	}
}

// innerProducts finds ⟨(1, x), α⟩ for each row, up to the first that needs a new band. It calls
// nothing, so that its state stays in registers.
func (a *Accumulator) innerProducts(inners []residue.Element, values []float64) (done int) {
	f, columns := a.field, len(a.alpha)
	for i := range inners {
		sum := a.start
		for j, x := range values[i*columns:][:columns] {
			word, band := residue.Split(x)
			scaled := a.scaled[band]
			if j >= len(scaled) {
				return i
			}
			sum = f.MulAdd(sum, word, scaled[j])
		}
		inners[i] = f.Reduce(sum)
	}
	return len(inners)
}

func (a *Accumulator) addBands(row []float64) {
	for _, x := range row {
		if _, band := residue.Split(x); a.scaled[band] == nil {
			factor := a.field.Band(band)
			a.scaled[band] = make([]residue.Element, len(a.alpha))
			for j, alpha := range a.alpha {
				a.scaled[band][j] = a.field.Mul(alpha, factor)
			}
		}
	}
}

func (a *Accumulator) addSquares(inners []residue.Element) {
	f, total := a.field, a.total
	for _, inner := range inners {
		total = f.MulAdd(total, inner, inner)
	}
	a.total = total
}

func (a *Accumulator) addWeightedSquares(inners []residue.Element, weights []int64) {
	f := a.field
	for i, inner := range inners {
		square, weight := f.Mul(f.Mul(inner, inner), a.twoTo64), weights[i]
		if weight < 0 {
			square, weight = f.Sub(0, square), -weight
		}
		a.total = f.MulAdd(a.total, residue.Element(weight), square)
	}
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
