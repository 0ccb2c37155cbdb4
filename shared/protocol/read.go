package protocol

import (
	"encoding/binary"
	"math"

	"github.com/consensys/gnark-crypto/field/goldilocks"
)

func (c *Channel) fill() bool {
	for c.err == nil && len(c.in) == 0 {
		if c.turnOver {
			c.fail(Reject("length", "a message is shorter than it should be"))
		} else {
			c.nextFrame()
		}
	}
	return c.err == nil
}

// Raw fills dst.
func (c *Channel) Raw(dst []byte) {
	for len(dst) > 0 && c.fill() {
		n := copy(dst, c.in)
		c.in, dst = c.in[n:], dst[n:]
	}
	clear(dst)
}

// Byte reads one byte.
func (c *Channel) Byte() byte {
	if len(c.in) == 0 && !c.fill() {
		return 0
	}
	b := c.in[0]
	c.in = c.in[1:]
	return b
}

// Uint reads an unsigned varint of at most limit, in its shortest encoding.
func (c *Channel) Uint(limit uint64) uint64 {
	var v uint64
	for shift := 0; ; shift += 7 {
		b := c.Byte()
		if shift > 0 && b == 0 || shift == 63 && b > 1 {
			c.fail(Reject("encoding", "a whole number is badly encoded"))
			return 0
		}
		v |= uint64(b&0x7f) << shift
		if b < 0x80 {
			break
		}
	}
	if v > limit {
		c.fail(Reject("limit", "a count or an index is %d, above its limit of %d", v, limit))
		return 0
	}
	return v
}

// Int reads a count or an index from 0 to limit. A negative limit admits nothing.
func (c *Channel) Int(limit int) int {
	if limit < 0 {
		c.fail(Reject("limit", "an index refers to an empty list"))
		return 0
	}
	return int(c.Uint(uint64(limit)))
}

// Signed reads a zigzag varint from −limit to limit.
func (c *Channel) Signed(limit int64) int64 {
	v := c.Uint(2 * uint64(limit))
	return int64(v>>1) ^ -int64(v&1)
}

// Bool reads 0 or 1.
func (c *Channel) Bool() bool { return c.Uint(1) == 1 }

// Word reads eight bytes, least significant first.
func (c *Channel) Word() uint64 {
	if in := c.in; len(in) >= 8 {
		c.in = in[8:]
		return binary.LittleEndian.Uint64(in)
	}
	var buf [8]byte
	c.Raw(buf[:])
	return binary.LittleEndian.Uint64(buf[:])
}

// Float reads a finite float. It returns +0 for −0.
func (c *Channel) Float() float64 {
	v := math.Float64frombits(c.Word())
	if math.IsNaN(v) || math.IsInf(v, 0) {
		c.fail(Reject("encoding", "a number is not finite"))
		return 0
	}
	if v == 0 {
		return 0
	}
	return v
}

// Floats reads n finite floats. The caller has bounded n.
func (c *Channel) Floats(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = c.Float()
	}
	return values
}

// Elements reads n field elements, each below the modulus. The caller has bounded n.
func (c *Channel) Elements(n int) []goldilocks.Element {
	const modulus = 1<<64 - 1<<32 + 1
	values := make([]goldilocks.Element, n)
	for i := range values {
		v := c.Word()
		if v >= modulus {
			c.fail(Reject("encoding", "a field element is not reduced"))
			break
		}
		values[i].SetUint64(v)
	}
	return values
}

// Text reads a length of at most limit, and that many bytes.
func (c *Channel) Text(limit int) string {
	buf := make([]byte, c.Int(limit))
	c.Raw(buf)
	return string(buf)
}
