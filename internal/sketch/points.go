// Package sketch makes sketches from files, stores them, and keeps their tickets.
package sketch

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/moments"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

const (
	defaultTickets = 8
	maxTickets     = 256
)

// Points is the sketch of a table. It is safe for concurrent use.
type Points struct {
	mu   sync.Mutex
	held Contents
}

// Contents are what a sketch holds. Slices are replaced, never changed, so a copy is a snapshot.
type Contents struct {
	Columns []string // nil until the first rows
	parts   []protocol.Part
	lots    []string // one for each file
	// examples are another sketch's parts, which say how to read this one's.
	examples []protocol.Part
	Skipped  int64
	Notes    []string
	Summary  cell.Summary

	// Reading holds for every part.
	Reading protocol.Reading
	nextRow int64 // the number of the next file's first row, under LabelRows
	// Dominant names a column that has nearly all the variance of the largest part.
	Dominant string

	tickets     []secret
	capacity    int // the number of tickets after a refill
	fingerprint secret
	// The moments share the fingerprint's seed, which is never revealed.
	KeepsMoments bool
	moments      moments.Sum
	onlyMoments  bool       // see [NewForMoments]
	roll         *roll.Sums // of all the rows, or nil
	rolling      rolling    // for the first rows

	ReadTime time.Duration
}

// Options set up a sketch.
type Options struct {
	// Tickets is the number of questions that it answers before a refill: 8 by default, at most 256.
	Tickets int
	// SkipPCA saves some time on each row, and leaves the sketch unable to answer pca.
	SkipPCA bool
	// Roll keeps the roll's sums at any width. Without it, only 16 or more columns, or labels, bring them.
	Roll bool
}

// New returns a sketch of no points, with fresh secrets.
func New(o Options) (*Points, error) {
	tickets := cmp.Or(o.Tickets, defaultTickets)
	if err := checkTickets(tickets); err != nil {
		return nil, err
	}
	held := Contents{tickets: newSecrets(tickets), capacity: tickets, fingerprint: newSecrets(1)[0], KeepsMoments: !o.SkipPCA}
	if o.Roll {
		held.rolling = always
	}
	return &Points{held: held}, nil
}

// NewForMoments returns a sketch for questions that the moments decide, and spares each row all other
// work. It has no tickets and no roll, and its fingerprint stays 0, so it must never be saved or refilled.
func NewForMoments() *Points {
	return &Points{held: Contents{fingerprint: newSecrets(1)[0], KeepsMoments: true, onlyMoments: true, rolling: never}}
}

func checkTickets(n int) error {
	if n < 1 || n > maxTickets {
		return usage.Errorf(usage.BadOption, "a sketch holds 1 to %d tickets, not %d: refill it when they run out", maxTickets, n)
	}
	return nil
}

// Snapshot returns what the sketch holds now.
func (s *Points) Snapshot() Contents {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.held
}

// Info is the public description of a sketch.
type Info struct {
	Columns []string `json:"columns"`
	// Datasets are the names of the files that were read.
	Datasets    []string `json:"datasets"`
	Points      int64    `json:"points"`
	SkippedRows int64    `json:"skipped_rows"`
	// Tickets are the IDs of the sketch's tickets. A ledger may know some to be spent.
	Tickets []string `json:"tickets"`
	// Checksum is the same for the same points, in any order and any format.
	Checksum string `json:"checksum"`
	// Reading is how the rows were filtered, scaled and named. Do not change its slices.
	protocol.Reading
}

// Info describes the sketch.
func (s *Points) Info() Info {
	c := s.Snapshot()
	info := Info{
		Columns: append([]string{}, c.Columns...), Datasets: []string{}, Tickets: []string{},
		Points: c.Summary.Points, SkippedRows: c.Skipped, Checksum: fmt.Sprintf("%016x", c.Summary.Checksum), Reading: c.Reading,
	}
	for _, part := range c.parts {
		info.Datasets = append(info.Datasets, part.Name)
	}
	for _, ticket := range c.tickets {
		info.Tickets = append(info.Tickets, ticket.id())
	}
	return info
}

// Blank returns a sketch of no points that has the same secrets. Another thread
// or worker can read a part of the data into it, for [Points.Merge] to add.
func (s *Points) Blank() *Points { return &Points{held: s.Snapshot().blank()} }

func (c Contents) blank() Contents {
	empty := Contents{capacity: c.capacity, fingerprint: secret{seed: c.fingerprint.seed}, KeepsMoments: c.KeepsMoments, rolling: c.rollingOfParts()}
	empty.Reading, empty.nextRow, empty.onlyMoments = c.Reading, c.nextRow, c.onlyMoments
	for _, ticket := range c.tickets {
		empty.tickets = append(empty.tickets, secret{seed: ticket.seed})
	}
	return empty
}

// Merge adds the points of a sketch that came from [Points.Blank]. After an error, s is unchanged.
func (s *Points) Merge(part *Points) error { return s.absorb(part.Snapshot()) }

func (s *Points) absorb(part Contents) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	sum, err := s.held.plus(part)
	if err == nil {
		s.held = sum
	}
	return err
}

var errOtherSecrets = usage.Errorf(usage.BadOption, "the sketches have different secrets: only a blank of a sketch can be merged into it")

func (c Contents) plus(part Contents) (Contents, error) {
	switch {
	case part.fingerprint.seed != c.fingerprint.seed || part.KeepsMoments != c.KeepsMoments:
		return c, errOtherSecrets
	case part.Columns == nil:
		return c, nil
	case !c.isNew() && !sameReading(c.Reading, part.Reading):
		return c, errOtherReading
	case c.Columns == nil:
		c.Columns, c.Summary, c.Reading, c.roll = part.Columns, cell.NewSummary(len(part.Columns)), part.Reading, part.roll
	default:
		c.roll = plusRoll(c.roll, part.roll)
	}
	if c.nextRow = max(c.nextRow, part.nextRow); part.Summary.Points > c.Summary.Points {
		c.Dominant = part.Dominant
	}
	if err := c.checkColumns(part.Columns); err != nil {
		return c, err
	}
	c.Summary, c.tickets = c.Summary.Clone(), slices.Clone(c.tickets)
	for i, ticket := range c.tickets {
		n := slices.IndexFunc(part.tickets, func(t secret) bool { return t.seed == ticket.seed })
		if n < 0 {
			return c, errOtherSecrets
		}
		c.tickets[i].sum = field.Add(ticket.sum, part.tickets[n].sum)
	}
	c.fingerprint.sum = field.Add(c.fingerprint.sum, part.fingerprint.sum)
	c.moments.Add(part.moments)
	c.parts, c.Skipped, c.ReadTime = slices.Concat(c.parts, part.parts), c.Skipped+part.Skipped, c.ReadTime+part.ReadTime
	c.Notes, c.lots = withNotes(c.Notes, part.Notes), slices.Concat(c.lots, part.lots)
	err := c.Summary.Merge(part.Summary)
	return c, err
}

// withNotes keeps a sketch small, however many files went into it.
func withNotes(notes, more []string) []string {
	const most = 32
	for _, note := range more {
		if len(notes) == most {
			note = "there were more notes on reading than a sketch keeps"
		}
		if len(notes) <= most && !slices.Contains(notes, note) {
			notes = append(slices.Clip(notes), note)
		}
	}
	return notes
}

// checkColumns refuses rows that do not line up with those already in the sketch.
func (c Contents) checkColumns(columns []string) error {
	if len(columns) > protocol.MaxColumns {
		return usage.Errorf(usage.BadOption, "a sketch holds at most %d columns, not %d: pick some with `columns`", protocol.MaxColumns, len(columns))
	}
	if c.Columns == nil {
		return nil
	}
	if len(columns) != len(c.Columns) {
		return usage.Errorf(usage.BadOption, "the sketch has %d columns and these rows have %d: pick the same ones with `columns`", len(c.Columns), len(columns))
	}
	if !slices.Equal(columns, c.Columns) && slices.Equal(slices.Sorted(slices.Values(columns)), slices.Sorted(slices.Values(c.Columns))) {
		return usage.Errorf(usage.BadOption, "the sketch has these columns in the order %q: pick them in that order", c.Columns)
	}
	return nil
}

// PartsNamed says which of the prover's files hold the data, and how to read them.
func (c Contents) PartsNamed(names []string) (parts []protocol.Part, _ error) {
	if len(names) == 0 {
		if len(c.parts) == 0 || len(c.parts) > protocol.MaxParts || slices.ContainsFunc(c.parts, func(p protocol.Part) bool { return p.Name == "-" }) {
			return nil, usage.Errorf(usage.BadOption, "the sketch does not say which of the prover's files hold the data: name them with `dataset`")
		}
		parts = slices.Clone(c.parts)
	}
	for i, name := range names {
		part := c.partLike(name, i, len(names))
		if part.Name = name; c.Reading.LabelRows && len(names) != len(c.parts) {
			part.FirstRow = -1
		}
		parts = append(parts, part)
	}
	for i := range parts {
		parts[i].Reading = c.Reading
	}
	return parts, nil
}

// partLike guesses how to read file i of n that hold the sketch's data: by its name, or else by its place.
func (c Contents) partLike(name string, i, n int) (part protocol.Part) {
	sameName := func(p protocol.Part) bool { return p.Name == filepath.Base(name) }
	inPlace := n == len(c.parts)
	if at := slices.IndexFunc(c.parts, sameName); at >= 0 && (!inPlace || !sameName(c.parts[i])) {
		return c.parts[at]
	}
	if inPlace {
		return c.parts[i]
	}
	for _, earlier := range slices.Backward(c.parts) {
		earlier.Weight = cmp.Or(earlier.Weight, part.Weight)
		part = earlier
	}
	return part
}

// CheckPoints refuses data about which nothing can be asked.
func (c Contents) CheckPoints() error {
	switch points := c.Summary.Points; {
	case points < 0:
		return usage.Errorf(usage.BadData, "a point is deleted more often than it is inserted (the weights add up to %d): remove the extra deletions", points)
	case points == 0 && len(c.Reading.Where) > 0:
		return usage.Errorf(usage.BadData, "the data has no points: `where` keeps no row of it, or only rows that are deleted or miss a value")
	case points == 0:
		return usage.Errorf(usage.BadData, "the data has no points: every row is missing a value or is deleted")
	}
	return nil
}
