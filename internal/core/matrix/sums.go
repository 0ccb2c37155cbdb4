package matrix

import (
	"math/big"
	"math/bits"
)

const (
	pageLength = 256
	// planeOffset makes every exponent positive, and puts floats from 2⁻³² to 2³² in one plane.
	planeOffset = 84 + 64*35
	planes      = (planeOffset+highestBit)/64 + 1
)

// Sums is a growing vector of exact sums of products. A term goes, without carrying, into a 256-bit
// counter of the plane for its 64 exponents; planes are allocated where they are used. So a term
// costs one multiplication, whatever the range of the data. The zero value is all zeros.
type Sums struct{ pages []*page }

type page struct {
	planes    [planes]*[pageLength]counter
	low, high int // the planes from low up to high, exclusive, include all that exist
}

// A counter is in two's complement, least significant word first. A term is below 2¹⁹⁰.
type counter [4]uint64

// Add adds a·b·2^exponent to sum i. The exponent is from −2300 to 2176.
func (s *Sums) Add(i int, a, b int64, exponent int) {
	at := uint(exponent + planeOffset)
	var plane *[pageLength]counter
	if p := uint(i) / pageLength; p < uint(len(s.pages)) && s.pages[p] != nil {
		plane = s.pages[p].planes[at/64]
	}
	if plane == nil {
		plane = s.allocate(i/pageLength, int(at/64))
	}
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	hi -= uint64(a>>63&b + b>>63&a)
	up, down := at%64, 63-at%64
	c := &plane[uint(i)%pageLength]
	w0, w1, w2, w3 := lo<<up, hi<<up|lo>>1>>down, uint64(int64(hi)>>1>>down), uint64(int64(hi)>>63)
	w0, carry := bits.Add64(c[0], w0, 0)
	w1, carry = bits.Add64(c[1], w1, carry)
	w2, carry = bits.Add64(c[2], w2, carry)
	w3, _ = bits.Add64(c[3], w3, carry)
	c[0], c[1], c[2], c[3] = w0, w1, w2, w3
}

func (s *Sums) allocate(index, plane int) *[pageLength]counter {
	for index >= len(s.pages) {
		s.pages = append(s.pages, nil)
	}
	if s.pages[index] == nil {
		s.pages[index] = &page{low: plane}
	}
	p := s.pages[index]
	p.planes[plane] = new([pageLength]counter)
	p.low, p.high = min(p.low, plane), max(p.high, plane+1)
	return p.planes[plane]
}

// Take moves sum i into z, and leaves 0 in its place.
func (s *Sums) Take(i int, z *Exact) {
	z.SetInt(0)
	if i/pageLength >= len(s.pages) || s.pages[i/pageLength] == nil {
		return
	}
	p := s.pages[i/pageLength]
	words := z.Int.Bits()[:0]
	var running counter // what is not yet in words, in units of the current plane
	for k := p.low; k < p.high; k++ {
		if plane := p.planes[k]; plane != nil {
			var carry uint64
			for w, term := range plane[i%pageLength] {
				running[w], carry = bits.Add64(running[w], term, carry)
			}
			plane[i%pageLength] = counter{}
		}
		if len(words) == 0 && running[0] == 0 {
			z.Exp += 64
		} else {
			words = appendWord(words, running[0])
		}
		running = counter{running[1], running[2], running[3], uint64(int64(running[3]) >> 63)}
	}
	for _, word := range running {
		words = appendWord(words, word)
	}
	z.Exp += 64*p.low - planeOffset
	negative := running[3] != 0
	if negative {
		borrow := uint(0)
		for w, word := range words {
			var difference uint
			difference, borrow = bits.Sub(0, uint(word), borrow)
			words[w] = big.Word(difference)
		}
	}
	if z.Int.SetBits(words); negative {
		z.Int.Neg(&z.Int)
	}
	z.Trim()
}

func appendWord(words []big.Word, word uint64) []big.Word {
	if bits.UintSize == 32 {
		return append(words, big.Word(word), big.Word(word>>32))
	}
	return append(words, big.Word(word))
}
