package roll

import "github.com/sketchproof/sketchproof/internal/core/field"

// ScoreBytes hold a score on the wire. Two scores that fit differ by less than p, so congruence is equality.
const ScoreBytes = 7

// scoreBias makes every score that fits a word below p.
const scoreBias = 1 << (8*ScoreBytes - 1)

// A Check adds up a roll as the prover calls it. Its verdict holds only if no hash came twice.
type Check struct {
	// Full takes the rows that come in full.
	Full       *Accumulator
	directions []Direction
	weight     field.Element   // Σ m·α over the other rows
	scores     []field.Element // and Σ m·α·(s + scoreBias)/2⁶⁴

	// The rows that wait for a batch to fill:
	keys    []Key
	counts  []field.Element
	waiting []int64
}

// NewCheck starts on a roll with these directions.
func NewCheck(seed field.Seed, dim int, directions []Direction) *Check {
	return &Check{Full: NewAccumulator(seed, dim), directions: directions, scores: make([]field.Element, len(directions))}
}

// Add takes a row by its key and its scores, which fit [ScoreBytes].
func (c *Check) Add(key *Key, count int64, scores []int64) {
	c.keys, c.counts, c.waiting = append(c.keys, *key), append(c.counts, field.FromInt(count)), append(c.waiting, scores...)
	if len(c.keys) == batch {
		c.flush()
	}
}

func (c *Check) flush() {
	c.Full.weights.weigh(c.counts, c.keys)
	for row, weight := range c.counts {
		c.weight = field.Add(c.weight, weight)
		for i, score := range c.waiting[row*len(c.scores):][:len(c.scores)] {
			c.scores[i] = field.Add(c.scores[i], field.Mul(weight, field.Element{uint64(score + scoreBias)}))
		}
	}
	c.keys, c.counts, c.waiting = c.keys[:0], c.counts[:0], c.waiting[:0]
}

// Matches reports whether Σ m·α is the sketch's, and whether Σ m·α·s = ⟨q̂, Columns⟩ for every direction.
func (c *Check) Matches(sketched *Sums) (rows, scores bool) {
	c.flush()
	full, twoTo64 := c.Full.Sums(), field.FromWords(0, 1)
	scores = true
	for i, direction := range c.directions {
		sum := field.Sub(field.Mul(c.scores[i], twoTo64), field.Mul(c.weight, field.FromInt(scoreBias)))
		for j, q := range direction.Values {
			sum = field.Add(sum, field.Mul(field.FromInt(int64(q)), field.Sub(full.Columns[j], sketched.Columns[j])))
		}
		if sum != (field.Element{}) {
			scores = false
		}
	}
	return field.Add(c.weight, full.Weight) == sketched.Weight, scores
}
