package sketch

import (
	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// rolling says whether rows that are read go into the roll's sums.
type rolling int

const (
	ifWideOrLabelled rolling = iota
	always
	never
)

// Roll returns the means to check a roll, or nil if the sketch has no sums for one.
// They share the fingerprint's seed, which is never revealed.
func (c Contents) Roll() *census.Roll {
	if c.roll == nil {
		return nil
	}
	return &census.Roll{Points: c.Summary.Points, Seed: c.fingerprint.seed, Sums: c.roll}
}

// Labelled reports whether the roll proves the rows' labels.
func (c Contents) Labelled() bool { return c.roll != nil && c.roll.Labelled }

// rollingOfParts makes further rows follow those that are in the sketch: sums of only some would prove nothing.
func (c Contents) rollingOfParts() rolling {
	switch {
	case c.Columns == nil:
		return c.rolling
	case c.roll != nil:
		return always
	}
	return never
}

// plusRoll returns the sums of two parts that both have rows.
func plusRoll(a, b *roll.Sums) *roll.Sums {
	if a == nil || b == nil || len(a.Columns) != len(b.Columns) {
		return nil
	}
	return a.Plus(b)
}

func (c Contents) newRoller(columns int) *roll.Accumulator {
	if r := c.rollingOfParts(); r == never || r != always && !c.Reading.Labelled() && columns < roll.WideColumns {
		return nil
	}
	return roll.NewAccumulator(c.fingerprint.seed, columns)
}

func (s *summer) addToRoll(values []float64, weights []int64, labels []string) error {
	for i, columns := 0, len(s.sum.Columns); s.roll != nil && i < len(values)/columns; i++ {
		count, label := int64(1), ""
		if weights != nil {
			count = weights[i]
		}
		if labels != nil {
			label = labels[i]
		}
		if len(label) > near.MaxLabel {
			return usage.Errorf(usage.BadData, "the label %.40q… is over %d bytes: choose a shorter column with `label`", label, near.MaxLabel)
		}
		s.roll.Add(values[i*columns:][:columns], label, count)
	}
	return nil
}

type rollFile struct {
	Version  int    `json:"version"`
	Sums     []byte `json:"sums"`
	Checksum uint64 `json:"checksum,string"`
	Labelled bool   `json:"labelled,omitempty"`
}

const rollVersion = 1

func newRollFile(sums *roll.Sums) *rollFile {
	if sums == nil {
		return nil
	}
	return &rollFile{rollVersion, sums.Bytes(), sums.Checksum, sums.Labelled}
}

// sums leaves out those of another version, as an older release does. A refill brings them back.
func (f *rollFile) sums(columns int) (_ *roll.Sums, ok bool) {
	if f == nil || f.Version != rollVersion {
		return nil, true
	}
	sums := &roll.Sums{Checksum: f.Checksum, Labelled: f.Labelled}
	return sums, sums.SetBytes(f.Sums, columns) == nil
}
