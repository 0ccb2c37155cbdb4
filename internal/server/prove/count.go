package prove

import (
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
