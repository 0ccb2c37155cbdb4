package sketch

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/usage"
)

// Like returns a sketch of no points with the same secrets, which reads files as s does.
// Another machine can read its own part of the data into it, for [Join] to add.
func (s *Points) Like() (*Points, error) {
	c := s.Snapshot()
	if c.Reading.LabelRows {
		return nil, usage.Errorf(usage.BadOption, "parts that are sketched apart would all number their rows from 0: use `label` with a column of ids, not `label-rows`")
	}
	like := c.blank()
	like.examples = c.parts
	return &Points{held: like}, nil
}

// A Named is a sketch, and what to call it in an error.
type Named struct {
	Name string
	*Points
}

// Fits refuses a part that cannot be added to the sketch n.
func (n Named) Fits(part Named) error {
	c, p := n.Snapshot(), part.Snapshot()
	switch {
	case p.fingerprint.seed != c.fingerprint.seed:
		return usage.Errorf(usage.BadSketch, "%s has other secrets than %s: sketch every part `like` the same sketch", part.Name, n.Name)
	case c.Columns != nil && p.Columns != nil && !slices.Equal(c.Columns, p.Columns):
		return usage.Errorf(usage.BadSketch, "%s has the columns %.200q, and %s has %.200q: pick the same ones with `columns`", part.Name, p.Columns, n.Name, c.Columns)
	case !sameReading(c.Reading, p.Reading):
		return usage.Errorf(usage.BadSketch, "%s is filtered, scaled or labelled otherwise than %s: leave that to `like`", part.Name, n.Name)
	}
	return nil
}

// Join returns the sketch of all the parts' points. It has only the tickets that every part
// still has, since a ticket that one has revealed is no secret for any.
func Join(parts ...Named) (*Points, error) {
	whole, owners := parts[0].Snapshot().blank(), map[string]string{}
	for _, part := range parts {
		if err := parts[0].Fits(part); err != nil {
			return nil, err
		}
		p := part.Snapshot()
		for _, lot := range p.lots {
			if owner, twice := owners[lot]; twice {
				return nil, usage.Errorf(usage.BadSketch, "%s and %s hold the rows of the same file, which would count twice: give each part once (if two files do hold the same rows, name them differently)", owner, part.Name)
			}
		}
		for _, lot := range p.lots {
			owners[lot] = part.Name
		}
		whole.tickets = slices.DeleteFunc(slices.Clone(whole.tickets), func(t secret) bool {
			return !slices.ContainsFunc(p.tickets, func(own secret) bool { return own.seed == t.seed })
		})
		var err error
		if whole, err = whole.plus(p); err != nil {
			return nil, fmt.Errorf("%s: %w", part.Name, err)
		}
	}
	return &Points{held: whole}, nil
}

// asLots names c's rows as one lot, by their file and checksum, so that a merge can tell that it has them already.
func (c Contents) asLots() []string {
	if c.Summary.Points == 0 && c.Summary.Checksum == 0 {
		return nil
	}
	name := ""
	if len(c.parts) > 0 {
		name = c.parts[0].Name
	}
	digest := sha256.Sum256(fmt.Appendf(nil, "%d %d %s", c.Summary.Points, c.Summary.Checksum, name))
	return []string{hex.EncodeToString(digest[:8])}
}
