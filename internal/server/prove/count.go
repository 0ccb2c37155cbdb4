package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/query"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func proveCount(s *session) error {
	asked := query.Read(s.ch)
	if err := s.ch.End(); err != nil {
		return err
	}
	region, err := asked.Region(s.ix.Points.Dim)
	if err != nil {
		return protocol.Refuse(protocol.Unsupported, "%v", err)
	}
	return s.proveCover(region, nil)
}
