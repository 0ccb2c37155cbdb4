package roll

import (
	"encoding/binary"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// keyBytes hold a hash, an exponent and a norm.
const keyBytes = len(Hash{}) + 2 + 8

// A roll is rows, and then a zero. Each starts with its head: twice its count, plus 1 if it comes in full.

// AppendShort appends a row by its key and scores. Of a score that does not fit, the low bytes are kept.
func AppendShort(b []byte, key *Key, count int64, scores []int64) []byte {
	le := binary.LittleEndian
	b = append(binary.AppendUvarint(b, uint64(2*count)), key.Hash[:]...)
	b = le.AppendUint64(le.AppendUint16(b, uint16(key.Exponent)), uint64(key.Norm))
	for _, score := range scores {
		b = le.AppendUint64(b, uint64(score))[:len(b)+ScoreBytes]
	}
	return b
}

// AppendFull appends a row in full.
func (r *Rounder) AppendFull(b []byte, row []float64, label string, count int64) []byte {
	b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(2*count+1)), uint64(len(label)))
	encoded, _ := r.encode(row)
	return append(append(b, label...), encoded...)
}

// A Reader reads what follows the heads. Each call overwrites what the last one returned.
type Reader struct {
	ch      *protocol.Channel
	encoded []byte
	row     []float64
	scores  []int64
}

// NewReader returns one for rows of dim values, with so many directions.
func NewReader(ch *protocol.Channel, dim, directions int) *Reader {
	return &Reader{ch, make([]byte, max(8*dim, keyBytes+ScoreBytes*directions)), make([]float64, dim), make([]int64, directions)}
}

// Short reads a key and its scores.
func (r *Reader) Short(key *Key) ([]int64, error) {
	le, b := binary.LittleEndian, r.encoded[:keyBytes+ScoreBytes*len(r.scores)]
	r.ch.Raw(b)
	key.Hash, key.Exponent, key.Norm = Hash(b), int32(int16(le.Uint16(b[keyBytes-10:]))), int64(le.Uint64(b[keyBytes-8:]))
	if key.Exponent < MinExponent || key.Exponent > MaxExponent || uint64(key.Norm) > MaxNorm {
		return nil, protocol.Reject("roll-key", "the roll gives a row an exponent or a length that no row can have")
	}
	for i := range r.scores { // from the word that ends where the score does
		r.scores[i] = int64(le.Uint64(b[keyBytes+ScoreBytes*(i+1)-8:])) >> (64 - 8*ScoreBytes)
	}
	return r.scores, nil
}

// Full reads a row and its label.
func (r *Reader) Full(labelBytes int) (row []float64, label string, err error) {
	label = r.ch.Text(labelBytes)
	size := r.ch.Int(8)
	r.ch.Raw(r.encoded[:size*len(r.row)])
	for j := range r.row {
		if size == 4 {
			r.row[j] = float64(math.Float32frombits(binary.LittleEndian.Uint32(r.encoded[4*j:]))) + 0
		} else {
			r.row[j] = math.Float64frombits(binary.LittleEndian.Uint64(r.encoded[8*j:])) + 0
		}
	}
	if size != 4 && size != 8 || !shape.Finite(r.row...) {
		return nil, "", protocol.Reject("roll-values", "a row of the roll is not made of finite floats")
	}
	return r.row, label, nil
}
