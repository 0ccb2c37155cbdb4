package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/query"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func proveCount(s *session) error {
	asked := query.Read(s.ch)
	if err := s.ch.End(); err != nil {
		return err
	}
	if _, err := asked.Region(s.data.Dim); err != nil {
		return protocol.Refuse(protocol.Unsupported, "%v", err)
	}
	return s.proveCover(shard.Region{Query: &asked}, nil)
}

// proveBox counts in a box by the proof that lists no cells.
func proveBox(s *session) error {
	asked := query.Query{Kind: query.Box, Numbers: s.ch.Floats(2 * s.data.Dim)}
	if err := s.ch.End(); err != nil {
		return err
	}
	if _, err := asked.Region(s.data.Dim); err != nil {
		return protocol.Refuse(protocol.Unsupported, "%v", err)
	}
	return s.proveBoxes([]boxes.Box{boxes.FromLimits(asked.Numbers)}, nil)
}
