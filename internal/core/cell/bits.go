package cell

import (
	"math/bits"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A BitWriter packs bits into bytes, most significant first.
type BitWriter struct {
	Bytes []byte // the last one is padded with zeros
	free  int    // bits left in it
}

// Bit appends one bit.
func (w *BitWriter) Bit(set bool) {
	if w.free == 0 {
		w.Bytes, w.free = append(w.Bytes, 0), 8
	}
	w.free--
	if set {
		w.Bytes[len(w.Bytes)-1] |= 1 << w.free
	}
}

// Gamma appends v ≥ 1 in Elias's gamma code: as many zeros as v has bits after
// its first, then v.
func (w *BitWriter) Gamma(v int64) {
	for i := 2 * (bits.Len64(uint64(v)) - 1); i >= 0; i-- {
		w.Bit(v>>i&1 == 1)
	}
}

// A BitReader reads what a [BitWriter] packed.
type BitReader struct {
	Channel *protocol.Channel
	current byte
	left    int
}

// Bit reads one bit.
func (r *BitReader) Bit() bool {
	if r.left == 0 {
		r.current, r.left = r.Channel.Byte(), 8
	}
	r.left--
	return r.current>>r.left&1 == 1
}

// Gamma reads a number from 1 to 2⁶¹ − 1. Longer codes give 2⁶¹, which is above every limit.
func (r *BitReader) Gamma() int64 {
	const maxLength = 61
	length := 0
	for !r.Bit() {
		if length++; length == maxLength {
			return 1 << maxLength
		}
	}
	v := int64(1)
	for range length {
		if v <<= 1; r.Bit() {
			v |= 1
		}
	}
	return v
}

// End checks the padding.
func (r *BitReader) End() error {
	if r.current&(1<<r.left-1) != 0 {
		return protocol.Reject("encoding", "a list is not padded with zeros")
	}
	return r.Channel.Err()
}
