package roll

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/field"
)

// Sums are what a sketch keeps for the roll. With a secret weight α for each row,
//
//	Weight = Σ δ·α      Columns[j] = Σ δ·α·x̂_j
//
// They are as secret as the seed, and never change once made.
type Sums struct {
	Weight  field.Element
	Columns []field.Element
	// Checksum is public. It lets a prover with other labels say so.
	Checksum uint64
	// Labelled means that some row had a label.
	Labelled bool
}

// Plus returns the sums of the rows of both, which share a seed and a width.
func (s *Sums) Plus(other *Sums) *Sums {
	sum := &Sums{field.Add(s.Weight, other.Weight), slices.Clone(s.Columns), s.Checksum + other.Checksum, s.Labelled || other.Labelled}
	for j, column := range other.Columns {
		sum.Columns[j] = field.Add(sum.Columns[j], column)
	}
	return sum
}

// Bytes returns Weight and then Columns, as little-endian words.
func (s *Sums) Bytes() (data []byte) {
	for _, sum := range append([]field.Element{s.Weight}, s.Columns...) {
		data = binary.LittleEndian.AppendUint64(data, sum.Uint64())
	}
	return data
}

var errDamaged = errors.New("the roll's sums are damaged")

// SetBytes reads what Bytes wrote of so many columns.
func (s *Sums) SetBytes(data []byte, dim int) error {
	if len(data) != 8*(dim+1) || dim == 0 {
		return errDamaged
	}
	sums := make([]field.Element, dim+1)
	for i := range sums {
		word := binary.LittleEndian.Uint64(data[8*i:])
		if sums[i].SetUint64(word); word >= field.Modulus {
			return errDamaged
		}
	}
	s.Weight, s.Columns = sums[0], sums[1:]
	return nil
}

// batch is how many keys are weighed at once, so that the processor overlaps their blocks.
const batch = 16

// weights give each key its α: the CBC-MAC of two AES-256 blocks, modulo p.
// At one fixed length, that is a pseudorandom function.
type weights struct {
	cipher cipher.Block
	one    [1]Key
	blocks [batch][aes.BlockSize]byte
}

func newWeights(seed field.Seed) *weights {
	key := sha256.Sum256(append([]byte("sketchproof roll\x00"), seed[:]...))
	block, err := aes.NewCipher(key[:])
	if err != nil {
		panic(err) // the size is a constant
	}
	return &weights{cipher: block}
}

// weigh multiplies each key's α into its factor. It takes at most a batch.
func (w *weights) weigh(factors []field.Element, keys []Key) {
	le := binary.LittleEndian
	for i := range keys {
		w.cipher.Encrypt(w.blocks[i][:], keys[i].Hash[:aes.BlockSize])
	}
	for i := range keys {
		key, block := &keys[i], w.blocks[i][:]
		le.PutUint64(block, le.Uint64(block)^uint64(le.Uint32(key.Hash[aes.BlockSize:]))^uint64(key.Exponent)<<32)
		le.PutUint64(block[8:], le.Uint64(block[8:])^uint64(key.Norm))
	}
	for i := range keys {
		w.cipher.Encrypt(w.blocks[i][:], w.blocks[i][:])
	}
	for i := range keys {
		factors[i] = field.Mul(factors[i], field.FromWords(le.Uint64(w.blocks[i][:]), le.Uint64(w.blocks[i][8:])))
	}
}

// times returns count·α.
func (w *weights) times(key *Key, count int64) field.Element {
	w.one[0] = *key
	factor := []field.Element{field.FromInt(count)}
	w.weigh(factor, w.one[:])
	return factor[0]
}

// A weight's word is cut into limbs, so that whole-number sums of limb·x̂ need no reduction for a while.
const (
	limbs, limbBits = 3, 22
	mostPending     = 1 << (62 - limbBits - 30)
)

// An Accumulator sums rows. It is not safe for concurrent use: give each thread its own.
type Accumulator struct {
	rounder *Rounder
	weights *weights
	sums    Sums
	partial []int64 // by limb, then column
	pending int     // rows in partial
}

// NewAccumulator returns an empty one. The seed must stay secret for as long as the sums are in use.
func NewAccumulator(seed field.Seed, dim int) *Accumulator {
	return &Accumulator{rounder: NewRounder(dim), weights: newWeights(seed), sums: Sums{Columns: make([]field.Element, dim)}, partial: make([]int64, limbs*dim)}
}

// Add takes a row of finite values, count times, and returns its key.
func (a *Accumulator) Add(row []float64, label string, count int64) Key {
	const mask = 1<<limbBits - 1
	key := a.rounder.Key(row, label)
	weight := a.weights.times(&key, count)
	a.sums.Weight, a.sums.Checksum = field.Add(a.sums.Weight, weight), a.sums.Checksum+key.Hash.Checksum(count)
	a.sums.Labelled = a.sums.Labelled || label != ""
	word := weight[0]
	addMultiples(a.partial, a.rounder.Rounded, &[limbs]int64{int64(word & mask), int64(word >> limbBits & mask), int64(word >> (2 * limbBits))})
	if a.pending++; a.pending == mostPending {
		a.reduce()
	}
	return key
}

func (a *Accumulator) reduce() {
	dim := len(a.sums.Columns)
	for limb := range limbs {
		place := field.Element{1 << (limb * limbBits)} // an element is linear in its word
		for j, sum := range a.partial[limb*dim:][:dim] {
			a.sums.Columns[j] = field.Add(a.sums.Columns[j], field.Mul(place, field.FromInt(sum)))
		}
	}
	clear(a.partial)
	a.pending = 0
}

// Sums returns those of the rows so far.
func (a *Accumulator) Sums() *Sums {
	a.reduce()
	return a.sums.Plus(&Sums{})
}
