package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/stats"
	"github.com/sketchproof/sketchproof/internal/server/linalg"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Ranked is the step that holds each column's values of the ranks that were asked for.
type Ranked [][]shard.Statistic

func proveSummary(s *session) error {
	ranks := make([]int64, s.ch.Int(2+2*stats.MaxLevels))
	rising := len(ranks) > 0
	for i := range ranks {
		ranks[i] = int64(s.ch.Uint(uint64(s.data.Summary.Points - 1)))
		rising = rising && (i == 0 || ranks[i-1] < ranks[i])
	}
	if err := s.ch.End(); err != nil {
		return err
	}
	if !rising || s.data.Dim > stats.MaxColumns {
		return protocol.Reject("limit", "a summary needs ranks in rising order, and at most %d columns", stats.MaxColumns)
	}
	const bytesPerRank = 1 << 10 // its boxes, its bins and their copies
	if err := s.reserve(linalg.MomentsBytes(s.data.Dim) + bytesPerRank*int64(s.data.Dim*len(ranks))); err != nil {
		return err
	}
	if _, err := s.proveMoments(); err != nil {
		return err
	}
	selected, err := s.data.Select(s.ctx, ranks)
	if err != nil {
		return err
	}
	s.show((*Ranked)(&selected))
	values := make([][]float64, len(selected))
	var counts []int64
	for j, column := range selected {
		for _, statistic := range column {
			values[j], counts = append(values[j], statistic.Value), append(counts, statistic.Below, statistic.Below+statistic.At)
		}
		s.ch.PutFloats(values[j]...)
	}
	return s.proveBoxes(stats.RankBoxes(values), counts)
}
