package prove

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Reaches is the step that holds, for each query, a distance within which its K neighbours lie.
type Reaches struct {
	near.Beyond
	// Found has the distances from which they were chosen.
	Found [][]float64
}

func proveNearest(s *session) error {
	r, rolling := s.census.(*byRoll)
	var dim int
	if rolling {
		dim = r.rows.Dim
	} else {
		dim = s.data.Dim
	}
	search, err := near.ReadSearch(s.ch, dim)
	if err != nil {
		return err
	}
	if err := s.ch.End(); err != nil {
		return err
	}
	var found shard.Found
	if s.show(&search); rolling {
		r.labels = search.Labels
		found, err = r.rows.Search(s.ctx, search)
	} else {
		found, err = s.searchPoints(search)
	}
	if err != nil {
		return err
	}
	if unknown := slices.Index(found.Labels, false); unknown >= 0 {
		return protocol.Refuse(protocol.BadData, "the claim names the id %.80q, and no row has that label: give the ids as the sketch's labels spell them", search.Labels[unknown])
	}
	step := Reaches{near.Beyond{Metric: search.Metric, Queries: search.Queries}, found.Distances}
	for _, distances := range found.Distances { // with fewer than K distinct rows, that is all of them
		step.Reaches = append(step.Reaches, distances[min(search.K, len(distances))-1])
	}
	if !shape.Finite(step.Reaches...) {
		return protocol.Refuse(protocol.BadData, "a neighbour's distance exceeds the largest float64: scale the data down")
	}
	s.show(&step)
	s.ch.PutFloats(step.Reaches...)
	return s.proveCover(shard.Region{Beyond: &step.Beyond}, nil)
}

// searchPoints needs no hashes, and knows no labels.
func (s *session) searchPoints(search near.Search) (found shard.Found, err error) {
	points, err := s.data.Gather(s.ctx, shard.Closest{Search: search})
	for i := 0; i < len(search.Queries) && err == nil; i++ {
		distances := make([]float64, len(points))
		for n, point := range points {
			distances[n] = search.Metric.Upper(point, search.Queries[i])
		}
		slices.Sort(distances)
		found.Distances, err = append(found.Distances, slices.Clone(distances[:min(search.K, len(distances))])), s.ctx.Err()
	}
	return found, err
}
