package hashtree

import (
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// A column's sum is a whole number of units of 2⁻¹⁰⁷⁴, in two's complement. A window is the words
// of it that the column's mask and 2⁵³ points can reach.
type window struct {
	below      int // the words under it, which are 0
	start, end int // where a node keeps it
}

func newWindow(mask *cell.ColumnMask, start int) window {
	magnitudes := *mask
	magnitudes[cell.SignBit/64] &^= 1 << (cell.SignBit % 64)
	below, top := 0, 0
	for w, word := range slices.Backward(magnitudes[:]) {
		if word != 0 {
			below, top = w, max(top, 64*w+bits.Len64(word))
		}
	}
	const countBits = 54
	return window{below, start, start + (top+countBits)/64 + 1 - below}
}

// addFloat adds count·x. A value outside the mask gives a wrong sum, and no panic.
func (w window) addFloat(sum []uint64, x float64, count int64) {
	m, low := cell.Split(x)
	zeros := bits.TrailingZeros64(m) & 63
	at, shift := (low+zeros)>>6-w.below, uint(low+zeros)&63
	if m == 0 || at < 0 {
		return
	}
	hi, lo := bits.Mul64(m>>zeros, uint64(count))
	t0, t1, t2 := lo<<shift, hi<<shift|lo>>1>>(63-shift), hi>>1>>(63-shift)
	var flip uint64 // −t is ¬t + 1
	if x < 0 {
		flip = ^flip
	}
	for carry := flip & 1; at < len(sum); at++ {
		sum[at], carry = bits.Add64(sum[at], t0^flip, carry)
		t0, t1, t2 = t1, t2, 0
	}
}

// appendSum appends the number of bytes and, unless that is 0, how many zero bytes lie under
// them and the bytes, least significant first. They are the fewest that keep the sign.
func (w window) appendSum(b []byte, sum []uint64) []byte {
	low, high := 0, len(sum)-1
	for sum[low] == 0 {
		if low++; low == len(sum) {
			return append(b, 0)
		}
	}
	sign := uint64(int64(sum[high]) >> 63)
	for high > 0 && sum[high] == sign {
		high--
	}
	from, to := 8*low+bits.TrailingZeros64(sum[low])/8, 8*high+bits.Len64(sum[high]^sign)/8+1
	b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(to-from)), uint64(8*w.below+from))
	end := len(b) + to - from
	b = binary.LittleEndian.AppendUint64(b, sum[low]>>(8*(from%8)))[:len(b)+8-from%8]
	for k := low + 1; len(b) < end; k++ {
		b = binary.LittleEndian.AppendUint64(b, sum[k])
	}
	return b[:end]
}

// parseSum reads what appendSum wrote into a sum that is 0.
func (w window) parseSum(b []byte, sum []uint64) (rest []byte, ok bool) {
	length, b := cutUvarint(b)
	if length == 0 {
		return b, b != nil
	}
	at, b := cutUvarint(b)
	room := uint64(8 * len(sum))
	if at -= uint64(8 * w.below); at > room || length > room-at || length > uint64(len(b)) {
		return nil, false
	}
	for _, v := range b[:length] {
		sum[at/8] |= uint64(v) << (8 * (at % 8))
		at++
	}
	for ; b[length-1] >= 0x80 && at < room; at += 8 - at%8 {
		sum[at/8] |= ^uint64(0) << (8 * (at % 8))
	}
	return b[length:], true
}

// Sum sets z to the exact sum of a column over the node's points.
func (h *Hasher) Sum(z *matrix.Exact, n *Node, column int) {
	w := h.windows[column]
	var b []byte
	for _, word := range slices.Backward(n.sums[w.start:w.end]) {
		b = binary.BigEndian.AppendUint64(b, word)
	}
	if z.Int.SetBytes(b); b[0] >= 0x80 {
		z.Int.Sub(&z.Int, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	z.Exp = 64*w.below - 1074
	z.Trim()
}
