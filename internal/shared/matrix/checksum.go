package matrix

import (
	"sync"

	"github.com/sketchproof/sketchproof/internal/shared/residue"
	"github.com/sketchproof/sketchproof/internal/shared/table"
)

// checksumModulus is the largest prime below 2⁶³.
const checksumModulus = 1<<63 - 25

var public = sync.OnceValue(func() *Reducer { return NewReducer(residue.NewField(checksumModulus)) })

// A Checksum is Σ A[i,j]·mix(2³²·i + j) modulo a public prime. It tells an honest prover that it
// has another matrix, and proves nothing. The zero value is that of a matrix of zeros.
type Checksum struct{ sum residue.Wide }

// Add takes more entries.
func (c *Checksum) Add(entries table.Entries) {
	r, sum := public(), c.sum
	for k, x := range entries.Values {
		i, j := entries.At(k)
		sum = r.MulAdd(sum, residue.Element(mix(uint64(i)<<32+uint64(j))), r.Float(x))
	}
	c.sum = sum
}

// Value returns the checksum.
func (c *Checksum) Value() uint64 { return uint64(public().Reduce(c.sum)) }

// mix is one step of SplitMix64.
func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
