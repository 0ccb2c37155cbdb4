package residue

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

const (
	blockLength = 32   // about what ChaCha8 makes in one step
	cacheBlocks = 4096 // a megabyte at most
)

// Weights is an endless vector of independent secret words below 2⁶². They are uniform on a set of
// distinct elements of every field, so one vector serves any of them. It is not safe for
// concurrent use.
type Weights struct {
	key    [32]byte
	stream rand.ChaCha8
	cache  []*block
}

type block struct {
	index uint
	words [blockLength]Element
}

// NewWeights expands a seed. Different purposes get independent vectors.
func NewWeights(seed [32]byte, purpose string) *Weights {
	return &Weights{key: derive(seed, purpose)}
}

func derive(seed [32]byte, purpose string) [32]byte {
	return sha256.Sum256(append(seed[:], purpose...))
}

// At returns weight i.
func (w *Weights) At(i int) Element {
	index := uint(i) / blockLength
	if slot := index % cacheBlocks; slot < uint(len(w.cache)) && w.cache[slot].index == index {
		return w.cache[slot].words[uint(i)%blockLength]
	}
	return w.load(index).words[uint(i)%blockLength]
}

func (w *Weights) load(index uint) *block {
	for index%cacheBlocks >= uint(len(w.cache)) {
		w.cache = append(w.cache, &block{index: ^uint(0)})
	}
	key := w.key
	binary.LittleEndian.PutUint32(key[:], uint32(index))
	w.stream.Seed(key)
	b := w.cache[index%cacheBlocks]
	b.index = index
	for i := range b.words {
		b.words[i] = Element(w.stream.Uint64() >> 2)
	}
	return b
}

// Powers finds xⁿ for n below 2²⁰ with one multiplication.
type Powers struct {
	field     Field
	low, high [1 << 10]Element
}

// NewPowers returns the powers of x.
func (f Field) NewPowers(x Element) *Powers {
	p := &Powers{field: f}
	stride := f.Pow(x, uint64(len(p.low)))
	p.low[0], p.high[0] = f.One(), f.One()
	for i := 1; i < len(p.low); i++ {
		p.low[i], p.high[i] = f.Mul(p.low[i-1], x), f.Mul(p.high[i-1], stride)
	}
	return p
}

// At returns xⁿ.
func (p *Powers) At(n int) Element { return p.field.Mul(p.low[n%len(p.low)], p.high[n/len(p.low)]) }
