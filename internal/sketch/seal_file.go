package sketch

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/moments"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// An Envelope is the first and the last line of a public file: its kind and version, and a
// checksum against accidents. docs/seals.md specifies the two kinds.
type Envelope struct {
	Kind string
	// Redo says how to get a sound file.
	Redo string
}

// The public files.
var (
	SealFile  = Envelope{"seal", "restore it from a copy, or seal the data again"}
	ProofFile = Envelope{"proof", "get another copy, or ask the question again with `save-proof`"}
)

const envelopeVersion = "1"

func (e Envelope) magic() string { return "sketchproof " + e.Kind + " " }

// Begins reports whether data starts as a file of this kind does.
func (e Envelope) Begins(data []byte) bool { return bytes.HasPrefix(data, []byte(e.magic())) }

// Damaged is the error for a file that cannot be read.
func (e Envelope) Damaged() error {
	return usage.Errorf(usage.BadFile, "the %s file is cut off, damaged or edited: %s", e.Kind, e.Redo)
}

// Wrap returns the file around a body.
func (e Envelope) Wrap(body []byte) []byte {
	data := fmt.Appendf(nil, "%s%s\n%s\n", e.magic(), envelopeVersion, body)
	return fmt.Appendf(data, "%x\n", sha256.Sum256(data))
}

// Unwrap is the inverse of [Envelope.Wrap].
func (e Envelope) Unwrap(data []byte) (body []byte, err error) {
	if !e.Begins(data) {
		return nil, usage.Errorf(usage.BadFile, "this is not a %s file", e.Kind)
	}
	version, rest, whole := bytes.Cut(data[len(e.magic()):], []byte("\n"))
	if whole && len(version) > 0 && len(bytes.Trim(version, "0123456789")) == 0 && string(version) != envelopeVersion {
		return nil, usage.Errorf(usage.BadFile, "the %s file has format version %.20q, and this release reads %s: update Sketchproof", e.Kind, version, envelopeVersion)
	}
	if body = rest[:max(0, len(rest)-checksumLine-1)]; !bytes.Equal(e.Wrap(body), data) {
		return nil, e.Damaged()
	}
	return body, nil
}

// Sealed is the part of a seal that its ID covers, as files hold it.
type Sealed struct {
	ID       string     `json:"id"`
	Columns  []string   `json:"columns"`
	Points   int64      `json:"points"`
	Checksum uint64     `json:"checksum,string"`
	Mask     [][][2]int `json:"mask"`
	Root     []byte     `json:"root"`
	Moments  []byte     `json:"moments,omitempty"`
}

type sealFile struct {
	Sealed
	Parts       []partFile `json:"parts"`
	SkippedRows int64      `json:"skipped_rows"`
	Notes       []string   `json:"notes,omitempty"`
	Dominant    string     `json:"dominant,omitempty"`
	protocol.Reading
}

// Sealed leaves out the files' names, and how they were read.
func (s *Seal) Sealed() Sealed {
	f := Sealed{ID: s.id, Columns: s.data.Columns, Points: s.data.Summary.Points, Checksum: s.data.Summary.Checksum, Root: s.root, Moments: s.exact}
	for j := range s.data.Summary.Mask {
		f.Mask = append(f.Mask, append([][2]int{}, s.data.Summary.Mask[j].Runs()...))
	}
	return f
}

// Open returns the seal, unless it is malformed or is not the one that its ID names.
func (f Sealed) Open() (_ *Seal, ok bool) {
	dim := len(f.Columns)
	if dim == 0 || dim > protocol.MaxColumns || len(f.Mask) != dim {
		return nil, false
	}
	data := Contents{Columns: f.Columns, Summary: cell.Summary{Mask: make(cell.Mask, dim), Points: f.Points, Checksum: f.Checksum}}
	for j, runs := range f.Mask {
		var err error
		if data.Summary.Mask[j], err = cell.FromRuns(runs); err != nil {
			return nil, false
		}
	}
	root, ok := hashtree.NewHasher(data.Summary.Mask).ParseEntry(f.Root)
	if !ok || root.Count != f.Points || data.Summary.CheckLimits() != nil {
		return nil, false
	}
	rest := f.Moments
	for i := 0; dim <= hashtree.MaxMomentColumns && i < moments.Count(dim) && ok; i++ {
		rest, ok = new(matrix.Exact).Parse(rest)
	}
	s := newSeal(data, f.Root, f.Moments)
	return s, ok && len(rest) == 0 && s.id == f.ID
}

// MarshalBinary returns the seal file.
func (s *Seal) MarshalBinary() ([]byte, error) {
	f := sealFile{Sealed: s.Sealed(), SkippedRows: s.data.Skipped, Notes: s.data.Notes, Dominant: s.data.Dominant, Reading: s.data.Reading}
	for _, part := range s.data.parts {
		f.Parts = append(f.Parts, fileOfPart(part))
	}
	body, err := json.Marshal(f)
	return SealFile.Wrap(body), err
}

// OpenSeal reads a seal file.
func OpenSeal(data []byte) (*Seal, error) {
	body, err := SealFile.Unwrap(data)
	if err != nil {
		return nil, err
	}
	var f sealFile
	if json.Unmarshal(body, &f) != nil {
		return nil, SealFile.Damaged()
	}
	s, ok := f.Open()
	if _, err := table.CheckReading(f.Reading); err != nil || !ok || !f.Scale.IsZero() && len(f.Scale.Scale) != len(f.Columns) {
		return nil, SealFile.Damaged()
	}
	s.data.Skipped, s.data.Notes, s.data.Dominant, s.data.Reading = f.SkippedRows, f.Notes, f.Dominant, f.Reading
	for _, part := range f.Parts {
		s.data.parts = append(s.data.parts, part.part())
	}
	return s, nil
}
