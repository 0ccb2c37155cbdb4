package prove

import (
	"cmp"
	"context"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

type session struct {
	ctx     context.Context
	ch      *protocol.Channel
	config  Config
	request protocol.Request

	// For questions about points:
	data    *shard.Set
	altered bool // by a hook
	census  census
	layout  *cell.Layout // of the verifier's mask
	group   int          // variables in a round
	picture bool
	slack   float64 // the share by which shapes may exceed their lower bound
	lower   float64 // that of a search, once it is sent
}

// Dataset is the first step of a question about points.
type Dataset struct {
	Question string
	*shard.Set
	// Asked is the verifier's summary, and Matches whether the set agrees with it.
	Asked   cell.Summary
	Matches bool
}

func (s *session) answer() (err error) {
	if s.request, err = s.ch.Request(); err != nil {
		return err
	}
	prefix, name := splitQuestion(s.request.Question)
	question, ok := provers[name]
	open, known := openers[prefix]
	if !known || question.matrix && prefix != "" {
		ok, name = false, s.request.Question
	}
	if !ok {
		return protocol.Refuse(protocol.Unsupported, "this prover does not know the question %q: update it", name)
	}
	if !question.matrix {
		release, err := open(s)
		defer release()
		if err != nil {
			return err
		}
	}
	s.ch.SetLimit(maxVerifierBytes)
	return question.prove(s)
}

func (s *session) loadPoints() (release func(), err error) {
	asked, err := cell.ReadSummary(s.ch)
	s.group, s.picture = 1+s.ch.Int(cell.MaxGroup-1), s.ch.Bool()
	if release, err = s.load(asked, err, "sketch"); err != nil || s.request.Question == "refill" {
		return release, err
	}
	if !asked.Mask.Contains(s.data.Summary.Mask) {
		return release, errOtherValues("sketch")
	}
	s.layout = cell.NewLayout(asked.Mask)
	return release, s.data.Place(s.ctx, asked.Mask)
}

// load finds the data that the verifier's sketch or seal describes, unless reading that failed.
func (s *session) load(asked cell.Summary, failed error, held string) (release func(), err error) {
	if err := cmp.Or(failed, s.ch.Err()); err != nil {
		return func() {}, err
	}
	shards, release, err := s.config.Data.Points(s.ctx, s.request.Parts)
	if err != nil {
		return func() {}, err
	}
	set, err := shard.Join(s.ctx, shards)
	if err != nil {
		return release, err
	}
	own := set.Summary
	if len(own.Mask) != len(asked.Mask) {
		return release, protocol.Refuse(protocol.OtherData, "its copy has %d columns and the %s has %d", len(own.Mask), held, len(asked.Mask))
	}
	data := Dataset{s.request.Question, set, asked, own.Points == asked.Points && own.Checksum == asked.Checksum}
	s.show(&data)
	switch s.data, s.altered = data.Set, data.Set != set; {
	case data.Matches, s.request.Question == "refill": // where no ticket is at stake, so the fingerprint may decide
		return release, nil
	case own.Points != asked.Points:
		return release, protocol.Refuse(protocol.OtherData, "its copy has %d points and the %s has %d", own.Points, held, asked.Points)
	}
	return release, errOtherValues(held)
}

func errOtherValues(held string) error {
	return protocol.Refuse(protocol.OtherData, "its copy has as many points as the %s, but some values differ", held)
}

// show passes a pointer to a step to the hook, if there is one.
func (s *session) show(step any) {
	if s.config.Hook != nil {
		s.config.Hook(step)
	}
}

// readBudget reads how long the verifier allows a search, and applies the prover's own limit.
func (s *session) readBudget() time.Duration {
	const longest = 1 << 32 // milliseconds
	budget := time.Duration(s.ch.Uint(longest)) * time.Millisecond
	if s.config.MaxBudget > 0 {
		return min(budget, s.config.MaxBudget)
	}
	return budget
}

// putPoints writes the number of points and their coordinates.
func (s *session) putPoints(points [][]float64) {
	s.ch.PutInt(len(points))
	for _, point := range points {
		s.ch.PutFloats(point...)
	}
}
