package verifier

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/moments"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

const (
	defaultTickets = 8
	maxTickets     = 256
)

// A Sketch is all that the verifier keeps of a table of points. It holds no rows,
// and its size does not depend on their number. Rows may come in any order, and a
// negative weight deletes; the user promises that no point ends below zero.
//
// It is safe for concurrent use. Make one with [NewSketch] or [Open].
type Sketch struct {
	mu sync.Mutex
	contents
}

// The contents of a sketch. Slices are replaced, never changed, so a copy is a snapshot.
type contents struct {
	columns []string // nil until the first rows
	parts   []protocol.Part
	skipped int64
	notes   []string
	summary cell.Summary

	tickets     []secret
	capacity    int // the number of tickets after a refill
	fingerprint secret
	// The moments share the fingerprint's seed, which is never revealed.
	keepsMoments bool
	moments      moments.Sum

	readTime time.Duration
}

// SketchOptions set up a sketch.
type SketchOptions struct {
	// Tickets is the number of questions that it answers before a refill: 8 by default, at most 256.
	Tickets int
	// SkipPCA saves some time on each row, and leaves the sketch unable to answer pca.
	SkipPCA bool
}

// NewSketch returns a sketch of no points, with fresh secrets.
func NewSketch(o SketchOptions) (*Sketch, error) {
	tickets := cmp.Or(o.Tickets, defaultTickets)
	if err := checkTickets(tickets); err != nil {
		return nil, err
	}
	return &Sketch{contents: contents{tickets: newSecrets(tickets), capacity: tickets, fingerprint: newSecrets(1)[0], keepsMoments: !o.SkipPCA}}, nil
}

func checkTickets(n int) error {
	if n < 1 || n > maxTickets {
		return fmt.Errorf("a sketch holds 1 to %d tickets, not %d: refill it when they run out", maxTickets, n)
	}
	return nil
}

func (*Sketch) isSource() {}

func (s *Sketch) snapshot() contents {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.contents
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
}

// Info describes the sketch.
func (s *Sketch) Info() Info {
	c := s.snapshot()
	info := Info{
		Columns: append([]string{}, c.columns...), Datasets: []string{}, Tickets: []string{},
		Points: c.summary.Points, SkippedRows: c.skipped, Checksum: fmt.Sprintf("%016x", c.summary.Checksum),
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
// or worker can read a part of the data into it, for [Sketch.Merge] to add.
func (s *Sketch) Blank() *Sketch { return &Sketch{contents: s.snapshot().blank()} }

func (c contents) blank() contents {
	empty := contents{capacity: c.capacity, fingerprint: secret{seed: c.fingerprint.seed}, keepsMoments: c.keepsMoments}
	for _, ticket := range c.tickets {
		empty.tickets = append(empty.tickets, secret{seed: ticket.seed})
	}
	return empty
}

// Merge adds the points of a sketch that came from [Sketch.Blank]. After an error, s is unchanged.
func (s *Sketch) Merge(part *Sketch) error { return s.absorb(part.snapshot()) }

func (s *Sketch) absorb(part contents) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	sum, err := s.plus(part)
	if err == nil {
		s.contents = sum
	}
	return err
}

var errOtherSecrets = errors.New("the sketches have different secrets: only a blank of a sketch can be merged into it")

func (c contents) plus(part contents) (contents, error) {
	switch {
	case part.fingerprint.seed != c.fingerprint.seed || part.keepsMoments != c.keepsMoments:
		return c, errOtherSecrets
	case part.columns == nil:
		return c, nil
	case c.columns == nil:
		c.columns, c.summary = part.columns, cell.NewSummary(len(part.columns))
	}
	if err := c.checkColumns(part.columns); err != nil {
		return c, err
	}
	c.summary, c.tickets = c.summary.Clone(), slices.Clone(c.tickets)
	for i, ticket := range c.tickets {
		n := slices.IndexFunc(part.tickets, func(t secret) bool { return t.seed == ticket.seed })
		if n < 0 {
			return c, errOtherSecrets
		}
		c.tickets[i].sum = field.Add(ticket.sum, part.tickets[n].sum)
	}
	c.fingerprint.sum = field.Add(c.fingerprint.sum, part.fingerprint.sum)
	c.moments.Add(part.moments)
	c.parts, c.skipped, c.readTime = slices.Concat(c.parts, part.parts), c.skipped+part.skipped, c.readTime+part.readTime
	c.notes = withNotes(c.notes, part.notes)
	err := c.summary.Merge(part.summary)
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
func (c contents) checkColumns(columns []string) error {
	if len(columns) > protocol.MaxColumns {
		return fmt.Errorf("a sketch holds at most %d columns, not %d: pick some with --columns", protocol.MaxColumns, len(columns))
	}
	if c.columns == nil {
		return nil
	}
	if len(columns) != len(c.columns) {
		return fmt.Errorf("the sketch has %d columns and these rows have %d: pick the same ones with --columns", len(c.columns), len(columns))
	}
	if !slices.Equal(columns, c.columns) && slices.Equal(slices.Sorted(slices.Values(columns)), slices.Sorted(slices.Values(c.columns))) {
		return fmt.Errorf("the sketch has these columns in the order %q: pick them in that order", c.columns)
	}
	return nil
}

// partsNamed says which of the prover's files hold the data, and how to read them.
func (c contents) partsNamed(names []string) ([]protocol.Part, error) {
	if len(names) == 0 {
		if len(c.parts) == 0 || len(c.parts) > protocol.MaxParts || slices.ContainsFunc(c.parts, func(p protocol.Part) bool { return p.Name == "-" }) {
			return nil, errors.New("the sketch does not say which of the prover's files hold the data: name them with --dataset")
		}
		return c.parts, nil
	}
	parts := make([]protocol.Part, len(names))
	for i, name := range names {
		parts[i] = c.partLike(name, i, len(names))
		parts[i].Name = name
	}
	return parts, nil
}

// partLike guesses how to read file i of n that hold the sketch's data: by its name, or else by its place.
func (c contents) partLike(name string, i, n int) (part protocol.Part) {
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
