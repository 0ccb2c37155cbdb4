package matrix

import (
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Every sum of up to 2¹²⁸ products of two floats is a multiple of 2^lowestBit below 2^highestBit.
// Nothing longer is read, which bounds the number of primes that divide a lie.
const (
	lowestBit  = -2 * 1074
	highestBit = 2*1024 + 128

	maxMagnitude = (highestBit - lowestBit + 7) / 8
	wordBytes    = bits.UintSize / 8
	maxRun       = 1 << 16
)

// MaxEncoded is the most bytes that one number takes, alone in its run.
const MaxEncoded = 6 + maxMagnitude

// Append appends z's encoding: a varint 2·length + sign and, unless that is 0, the exponent as a
// zigzag varint and the magnitude's bytes, least significant first.
func (z *Exact) Append(b []byte) []byte {
	length := (z.Trim().Int.BitLen() + 7) / 8
	if length == 0 {
		return append(b, 0)
	}
	b = binary.AppendUvarint(b, uint64(2*length+(1-z.Int.Sign())/2))
	b = binary.AppendVarint(b, int64(z.Exp))
	end := len(b) + length
	for _, word := range z.Int.Bits() {
		b = binary.LittleEndian.AppendUint64(b, uint64(word))[:len(b)+wordBytes]
	}
	return b[:end]
}

// Parse sets z to the number at the start of b, and returns what follows it. It fails if the number
// is cut short, or is out of the range of sums of products of floats.
func (z *Exact) Parse(b []byte) (rest []byte, ok bool) {
	header, b := shortVarint(b)
	if header == 0 {
		z.SetInt(0)
		return b, true
	}
	zigzag, b := shortVarint(b)
	length := header / 2
	if header < 2 || zigzag < 0 || length > len(b) || b[length-1] == 0 {
		return nil, false
	}
	z.Exp = zigzag>>1 ^ -(zigzag & 1)
	if z.Exp < lowestBit || z.Exp+8*(length-1)+bits.Len8(b[length-1]) > highestBit {
		return nil, false
	}
	words := z.Int.Bits()[:0]
	for at := 0; at < length; at += wordBytes {
		words = append(words, big.Word(firstBytes(b[at:], length-at)))
	}
	if z.Int.SetBits(words); header%2 == 1 {
		z.Int.Neg(&z.Int)
	}
	return b[length:], true
}

// shortVarint reads a varint of one or two bytes, or returns −1.
func shortVarint(b []byte) (value int, rest []byte) {
	switch {
	case len(b) > 0 && b[0] < 0x80:
		return int(b[0]), b[1:]
	case len(b) > 1 && b[1] < 0x80:
		return int(b[0]&0x7f) | int(b[1])<<7, b[2:]
	}
	return -1, nil
}

// firstBytes returns the first n bytes of b, or the first eight, as a little-endian number.
func firstBytes(b []byte, n int) uint64 {
	if len(b) < 8 {
		var padded [8]byte
		copy(padded[:], b)
		b = padded[:]
	}
	return binary.LittleEndian.Uint64(b) & (1<<uint(8*n) - 1)
}

// An Encoder writes lists of numbers as runs: a length in bytes, and whole numbers that fill it.
type Encoder struct{ run []byte }

// Put writes one list.
func (e *Encoder) Put(ch *protocol.Channel, numbers []Exact) {
	for i := range numbers {
		if e.run = numbers[i].Append(e.run); len(e.run) > maxRun-MaxEncoded || i == len(numbers)-1 {
			ch.PutInt(len(e.run))
			ch.PutRaw(e.run)
			e.run = e.run[:0]
		}
	}
}

// A Decoder reads what an [Encoder] wrote.
type Decoder struct {
	From        *protocol.Channel
	run, unread []byte
}

var (
	errBadNumber = protocol.Reject("number", "a number is malformed, or too large or too fine to be a sum of products of floats")
	errLongList  = protocol.Reject("number", "a list has more numbers than it should")
)

// Next reads a number into z.
func (d *Decoder) Next(z *Exact) error {
	if len(d.unread) == 0 {
		length := d.From.Int(maxRun)
		d.run = slices.Grow(d.run[:0], length)[:length]
		d.From.Raw(d.run)
		d.unread = d.run
	}
	var ok bool
	if d.unread, ok = z.Parse(d.unread); !ok {
		return errBadNumber
	}
	return nil
}

// End checks that the list has been read to its end.
func (d *Decoder) End() error {
	if len(d.unread) > 0 {
		return errLongList
	}
	return d.From.Err()
}
