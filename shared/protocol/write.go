package protocol

import (
	"encoding/binary"
	"math"

	"github.com/consensys/gnark-crypto/field/goldilocks"
)

// PutRaw writes bytes whose number the reader knows.
func (c *Channel) PutRaw(data []byte) {
	for len(c.out)+len(data) > MaxFrame {
		room := MaxFrame - len(c.out)
		c.out, data = append(c.out, data[:room]...), data[room:]
		c.emit(frameMore)
	}
	c.out = append(c.out, data...)
}

// PutUint writes an unsigned varint.
func (c *Channel) PutUint(v uint64) {
	var buf [binary.MaxVarintLen64]byte
	c.PutRaw(binary.AppendUvarint(buf[:0], v))
}

// PutInt writes a count or an index, which must not be negative.
func (c *Channel) PutInt(v int) { c.PutUint(uint64(v)) }

// PutSigned writes a zigzag varint.
func (c *Channel) PutSigned(v int64) { c.PutUint(uint64(v<<1) ^ uint64(v>>63)) }

// PutBool writes 0 or 1.
func (c *Channel) PutBool(v bool) {
	if v {
		c.PutUint(1)
	} else {
		c.PutUint(0)
	}
}

// PutWord writes eight bytes, least significant first.
func (c *Channel) PutWord(v uint64) {
	var buf [8]byte
	c.PutRaw(binary.LittleEndian.AppendUint64(buf[:0], v))
}

// PutFloats writes finite floats, without their number.
func (c *Channel) PutFloats(values ...float64) {
	for _, v := range values {
		c.PutWord(math.Float64bits(v))
	}
}

// PutElements writes field elements, without their number.
func (c *Channel) PutElements(values ...goldilocks.Element) {
	for i := range values {
		c.PutWord(values[i].Uint64())
	}
}

// PutText writes a length and that many bytes.
func (c *Channel) PutText(text string) {
	c.PutInt(len(text))
	c.PutRaw([]byte(text))
}
