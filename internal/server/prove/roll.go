package prove

import (
	"context"
	"errors"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// RollData is [Data] that can hold rows apart from an index. Only that way do they have labels.
type RollData interface {
	// Rollers return the rows of the parts together, for one question. The caller releases them.
	// [errors.ErrUnsupported] leaves the roll to the shards.
	Rollers(ctx context.Context, parts []protocol.Part, labelled bool) (rollers []shard.Roller, release func(), err error)
}

// Offer is the first step of a roll. A prover that declines leaves the verifier to ask for cells.
type Offer struct{ Declined bool }

// Page is the step that holds some rows of the roll, as they are sent.
type Page struct {
	shard.Page
	Call shard.Call
}

// RoundedSums is the step that holds each cluster's sums of rounded rows.
type RoundedSums []matrix.Exact

// byRoll is the census that lists every row.
type byRoll struct {
	*session
	rows *shard.Roll
	// labels name rows that come in full.
	labels []string
}

var errOtherLabels = protocol.Refuse(protocol.OtherData, "its copy has as many points as the sketch, but some values or labels differ")

func (s *session) openRoll() (release func(), err error) {
	asked, err := cell.ReadSummary(s.ch)
	labelled, checksum := s.ch.Bool(), s.ch.Word()
	if err == nil {
		err = s.ch.Err()
	}
	var offer Offer
	_, name := splitQuestion(s.request.Question)
	if s.show(&offer); err == nil && (offer.Declined || !provers[name].rolls) {
		err = protocol.Refuse(protocol.Unsupported, "this prover does not answer %s by a roll", name)
	}
	r, releaseRows, releasePoints := &byRoll{session: s}, func() {}, func() {}
	s.census, release = r, func() { releaseRows(); releasePoints() }

	// A search needs no index, and so a fraction of the time and memory.
	if data, ok := s.config.Data.(RollData); err == nil && ok && (labelled || name == "nearest") {
		releaseRows, err = r.loadRows(data, labelled)
	}
	if err == nil && (r.rows == nil || name != "nearest") {
		releasePoints, err = s.load(asked, nil, "sketch")
	}
	if err == nil && name != "nearest" && name != "count" { // the others have solvers
		s.layout = cell.NewLayout(s.data.Summary.Mask)
		err = s.data.Place(s.ctx, s.layout.Mask)
	}
	if err == nil && (r.rows == nil || s.altered) {
		r.rows, err = s.data.Roll(s.ctx)
	}
	switch {
	case err != nil || s.altered:
		return release, err
	case r.rows.Points != asked.Points:
		return release, protocol.Refuse(protocol.OtherData, "its copy has %d points and the sketch has %d", r.rows.Points, asked.Points)
	case r.rows.Dim != len(asked.Mask):
		return release, protocol.Refuse(protocol.OtherData, "its copy has %d columns and the sketch has %d", r.rows.Dim, len(asked.Mask))
	case r.rows.Checksum != checksum:
		return release, errOtherLabels
	}
	return release, nil
}

func (s *byRoll) loadRows(data RollData, labelled bool) (release func(), err error) {
	rollers, release, err := data.Rollers(s.ctx, s.request.Parts, labelled)
	if errors.Is(err, errors.ErrUnsupported) {
		return func() {}, nil
	}
	if err != nil {
		return func() {}, err
	}
	s.rows, err = shard.JoinRoll(s.ctx, rollers)
	return release, err
}

func (s *byRoll) cover(region shard.Region, witnesses [][]float64) error {
	return s.call(shard.Call{Region: region, Witnesses: witnesses, Labels: s.labels})
}

// boxes is never asked of a roll.
func (*byRoll) boxes([]boxes.Box, []int64) error { return errors.ErrUnsupported }

func (s *byRoll) clusters(centers [][]float64) (err error) {
	var sums RoundedSums
	if sums, err = s.rows.RoundedSums(s.ctx, centers); err != nil {
		return err
	}
	s.show(&sums)
	new(matrix.Encoder).Put(s.ch, sums)
	if err := s.ch.Flush(); err != nil {
		return err
	}
	call := shard.Call{Region: shard.Region{Centers: centers}}
	probes, bits := roll.ProbeShape(s.rows.Dim)
	for range probes {
		probe := make([]float64, s.rows.Dim)
		for j := range probe {
			probe[j] = float64(s.ch.Signed(1 << bits))
		}
		call.Probes = append(call.Probes, probe)
	}
	if err := s.ch.End(); err != nil {
		return err
	}
	return s.call(call)
}

// call writes the roll. It leaves the turn for Serve to end.
func (s *byRoll) call(call shard.Call) error {
	rounder := roll.NewRounder(s.rows.Dim)
	var encoded []byte
	err := s.rows.Call(s.ctx, call, func(page shard.Page) error {
		step := Page{page, call}
		s.show(&step)
		for i := range step.Rows {
			if row := &step.Rows[i]; row.Point != nil {
				encoded = rounder.AppendFull(encoded[:0], row.Point, row.Label, row.Count)
			} else {
				encoded = roll.AppendShort(encoded[:0], &row.Key, row.Count, row.Scores)
			}
			s.ch.PutRaw(encoded)
		}
		return s.ch.Err()
	})
	s.ch.PutUint(0)
	return err
}
