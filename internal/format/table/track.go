package table

import (
	"slices"
	"strconv"
	"sync"

	"github.com/sketchproof/sketchproof/internal/usage"
)

// mostHeld is how many values a worker holds back before it waits for the pieces above its own.
const mostHeld = 1 << 18

// tracking is the part of a Sink that follows each row. A worker counts from the start of its
// piece of the file, and holds the rows back until the pieces above it are counted.
type tracking struct {
	// Line is that of the next row to be kept, from 1 in the current chunk.
	Line int64

	row       int64
	origin    func() Place // what precedes the piece; it may wait
	cells     []Cell       // one for each of Sides
	places    []Place
	labelText []byte
	labelEnds []int
	labels    []string
}

// track notes some rows that were just kept, each on a line of its own.
func (s *Sink) track(rows int) error {
	for i := range int64(rows) {
		s.places = append(s.places, Place{s.row + i, s.Line + i})
	}
	if s.row += int64(rows); s.labelSide >= 0 {
		s.labelText = append(s.labelText, s.cells[s.labelSide].spell()...)
		s.labelEnds = append(s.labelEnds, len(s.labelText))
	}
	switch held := len(s.values); {
	case held >= mostHeld || len(s.labelText) >= 8*mostHeld:
		return s.release()
	case held == cap(s.values):
		s.values = slices.Grow(s.values, held)[: held : 2*held]
	}
	return nil
}

// PassBlank gives a row of empty cells its number, as pandas does.
func (s *Sink) PassBlank() {
	if s.tracks {
		s.row++
		s.stats.Blank++
	}
}

// release delivers the rows that are held back.
func (s *Sink) release() error {
	if s.tracks {
		origin := s.origin()
		for i := range s.places {
			s.places[i].Row += origin.Row
			s.places[i].Line += origin.Line
		}
	}
	values := s.values
	err := s.send(values)
	s.values, s.places, s.labelText, s.labelEnds = values[:0], s.places[:0], s.labelText[:0], s.labelEnds[:0]
	return err
}

// annotate adds to a batch what was tracked of its rows.
func (s *Sink) annotate(b *Batch) error {
	if s.Places {
		b.Places = s.places
	}
	if !s.Labelled() {
		return nil
	}
	if s.LabelRows && slices.ContainsFunc(b.Weights, func(w int64) bool { return w < 0 }) {
		return Problemf("a negative weight cannot delete under `label-rows`, for its row has another number; name the rows by a column, with `label`").Because(usage.BadOption)
	}
	for i := 0; i < len(s.places) && s.labelSide < 0; i++ {
		if s.LabelRows {
			s.labelText = strconv.AppendInt(s.labelText, s.FirstRow+s.places[i].Row, 10)
		} else {
			s.labelText = append(s.labelText, s.keyLabel...)
		}
		s.labelEnds = append(s.labelEnds, len(s.labelText))
	}
	text, start := string(s.labelText), 0
	s.labels = s.labels[:0]
	for _, end := range s.labelEnds {
		s.labels, start = append(s.labels, text[start:end]), end
	}
	b.Labels = s.labels
	return nil
}

// tracked makes the steps of a text format tell each other, in the file's order, how many rows
// and lines they held. They still parse and deliver at the same time.
func tracked(steps []step, sinks []*Sink, linesBefore int64) {
	latest := make(chan Place, 1)
	latest <- Place{Line: linesBefore}
	for i, plain := range steps {
		s := sinks[i]
		var end chan Place
		steps[i].take = func() (bool, error) {
			start := latest
			end = make(chan Place, 1)
			latest, s.row, s.origin = end, 0, sync.OnceValue(func() Place { return <-start })
			return plain.take()
		}
		steps[i].work = func() (lines int64, err error) {
			defer close(end) // after a fault, nobody may wait for ever
			if lines, err = plain.work(); err != nil {
				return 0, err
			}
			end <- Place{s.origin().Row + s.row, s.origin().Line + lines}
			return lines, s.release()
		}
	}
}
