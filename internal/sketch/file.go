package sketch

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// docs/sketch-format.md specifies the file: a line that names it, a line of JSON, and a checksum.
const (
	sketchMagic   = "sketchproof sketch "
	sketchVersion = "1"
	// readingVersion is for a sketch with a Reading, which a release that knows only the first would ignore.
	readingVersion = "2"
	checksumLine   = 2*sha256.Size + 1
)

// ErrNotSketch means that the bytes given to [Open] do not begin as a sketch does.
var ErrNotSketch = usage.Errorf(usage.BadSketch, "this is not a sketch file")

var errDamaged = usage.Errorf(usage.BadSketch, "the sketch file is damaged: restore it from a copy, or sketch the data again")

type sketchFile struct {
	Columns     []string     `json:"columns"`
	Parts       []partFile   `json:"parts"`
	Lots        []string     `json:"lots,omitempty"`
	Points      int64        `json:"points"`
	SkippedRows int64        `json:"skipped_rows"`
	Notes       []string     `json:"notes,omitempty"`
	Checksum    uint64       `json:"checksum,string"`
	Mask        [][][2]int   `json:"mask"`
	Capacity    int          `json:"capacity"`
	Tickets     []secretFile `json:"tickets"`
	Fingerprint secretFile   `json:"fingerprint"`
	Moments     []byte       `json:"moments,omitempty"`
	Roll        *rollFile    `json:"roll,omitempty"`
	Dominant    string       `json:"dominant,omitempty"`
	protocol.Reading
	NextRow int64 `json:"next_row,omitempty"`
}

type partFile struct {
	Name     string            `json:"name"`
	Columns  []string          `json:"columns"`
	Weight   string            `json:"weight,omitempty"`
	Dialect  map[string]string `json:"dialect,omitempty"`
	FirstRow int64             `json:"first_row,omitempty"`
}

func fileOfPart(p protocol.Part) partFile {
	return partFile{p.Name, p.Columns, p.Weight, p.Dialect, p.FirstRow}
}

func (f partFile) part() protocol.Part {
	return protocol.Part{Name: f.Name, Columns: f.Columns, Weight: f.Weight, Dialect: f.Dialect, FirstRow: f.FirstRow}
}

type secretFile struct {
	Seed []byte `json:"seed"`
	Sum  uint64 `json:"sum,string"`
}

func (t secret) file() secretFile { return secretFile{t.seed[:], t.sum.Uint64()} }

func (f secretFile) secret() (t secret, ok bool) {
	copy(t.seed[:], f.Seed)
	t.sum.SetUint64(f.Sum)
	return t, len(f.Seed) == len(t.seed) && t.sum.Uint64() == f.Sum
}

// MarshalBinary returns the sketch file. It holds the secrets: keep it from the prover.
func (s *Points) MarshalBinary() (data []byte, err error) {
	c := s.Snapshot()
	f := sketchFile{
		Columns: c.Columns, Points: c.Summary.Points, SkippedRows: c.Skipped, Checksum: c.Summary.Checksum,
		Notes: c.Notes, Capacity: c.capacity, Fingerprint: c.fingerprint.file(), Roll: newRollFile(c.roll),
		Dominant: c.Dominant, Reading: c.Reading, NextRow: c.nextRow,
	}
	for _, part := range c.parts {
		f.Parts = append(f.Parts, fileOfPart(part))
	}
	for j := range c.Summary.Mask {
		f.Mask = append(f.Mask, c.Summary.Mask[j].Runs())
	}
	for _, ticket := range c.tickets {
		f.Tickets = append(f.Tickets, ticket.file())
	}
	if !slices.Equal(c.lots, c.asLots()) {
		f.Lots = c.lots
	}
	if c.KeepsMoments {
		if f.Moments, err = c.moments.MarshalBinary(); err != nil {
			return nil, err
		}
	}
	body, err := json.Marshal(f)
	version := sketchVersion
	if !c.Reading.Plain() {
		version = readingVersion
	}
	data = fmt.Appendf(nil, "%s%s\n%s\n", sketchMagic, version, body)
	return fmt.Appendf(data, "%x\n", sha256.Sum256(data)), err
}

// unseal checks a file's first and last lines, and returns what lies between them.
func unseal(data []byte, magic string, versions ...string) ([]byte, error) {
	rest, ok := bytes.CutPrefix(data, []byte(magic))
	if !ok {
		return nil, ErrNotSketch
	}
	version, body, _ := bytes.Cut(rest, []byte("\n"))
	if len(body) < checksumLine {
		return nil, errDamaged
	}
	signed := data[:len(data)-checksumLine]
	if fmt.Sprintf("%x\n", sha256.Sum256(signed)) != string(data[len(signed):]) {
		return nil, errDamaged
	}
	if !slices.Contains(versions, string(version)) {
		return nil, usage.Errorf(usage.BadSketch, "the sketch file has format version %.20q, and this release reads %s: update Sketchproof", version, strings.Join(versions, " and "))
	}
	return body[:len(body)-checksumLine], nil
}

// Open reads a sketch file, of points or of a matrix.
func Open(data []byte) (any, error) {
	if bytes.HasPrefix(data, []byte(matrixMagic)) {
		return openMatrixSketch(data)
	}
	body, err := unseal(data, sketchMagic, sketchVersion, readingVersion)
	if err != nil {
		return nil, err
	}
	var f sketchFile
	if json.Unmarshal(body, &f) != nil {
		return nil, errDamaged
	}
	c, ok := f.contents()
	if !ok {
		return nil, errDamaged
	}
	return &Points{held: c}, nil
}

func (f sketchFile) contents() (c Contents, ok bool) {
	if len(f.Mask) != len(f.Columns) || len(f.Mask) > protocol.MaxColumns || len(f.Tickets) > maxTickets || checkTickets(f.Capacity) != nil {
		return c, false
	}
	c = Contents{Skipped: f.SkippedRows, Notes: f.Notes, Summary: cell.NewSummary(len(f.Mask)), capacity: f.Capacity, KeepsMoments: f.Moments != nil}
	c.Columns, c.Dominant, c.Reading, c.nextRow = append(c.Columns, f.Columns...), f.Dominant, f.Reading, f.NextRow
	if _, err := table.CheckReading(c.Reading); err != nil || c.Columns != nil && !f.Scale.IsZero() && len(f.Scale.Scale) != len(c.Columns) {
		return c, false
	}
	c.Summary.Points, c.Summary.Checksum = f.Points, f.Checksum
	for j, runs := range f.Mask {
		var err error
		if c.Summary.Mask[j], err = cell.FromRuns(runs); err != nil {
			return c, false
		}
	}
	for _, part := range f.Parts {
		c.parts = append(c.parts, part.part())
	}
	if c.lots = f.Lots; c.lots == nil {
		c.lots = c.asLots()
	}
	for _, stored := range f.Tickets {
		ticket, ok := stored.secret()
		if !ok {
			return c, false
		}
		c.tickets = append(c.tickets, ticket)
	}
	if c.KeepsMoments && c.moments.UnmarshalBinary(f.Moments) != nil {
		return c, false
	}
	if c.roll, ok = f.Roll.sums(len(f.Columns)); !ok {
		return c, false
	}
	c.fingerprint, ok = f.Fingerprint.secret()
	return c, ok && c.Summary.CheckLimits() == nil && (c.Columns != nil || f.Points == 0)
}
