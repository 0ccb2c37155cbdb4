package prove

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/solve"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// KCenter is the step that holds a 2-approximation of metric k-center and its lower bound.
type KCenter struct {
	Metric    shape.Metric
	Centers   [][]float64
	Radius    float64
	Lower     float64
	Witnesses [][]float64
}

var errNoClusters = protocol.Refuse(protocol.Unsupported, "`k` must be at least 1")

func proveKCenter(s *session) (solver, error) {
	k, metric := s.ch.Int(bound.MaxCenters), shape.Metric(s.ch.Int(int(shape.LastMetric)))
	if err := s.ch.End(); err != nil {
		return nil, err
	}
	if k < 1 {
		return nil, errNoClusters
	}
	return func(claimed bool) (shapes claim.Claim, witnesses [][]float64, err error) {
		centers, coverage, err := solve.Gonzalez(s.ctx, s.data, metric, k)
		if err != nil {
			return shapes, nil, err
		}
		step := KCenter{Metric: metric, Centers: centers, Radius: coverage.Radius}
		if len(centers) == k && coverage.Radius > 0 {
			step.Witnesses = append(slices.Clip(centers), coverage.Farthest)
			if step.Lower, err = bound.Separation(metric, step.Witnesses, s.ctx.Err); err != nil {
				return shapes, nil, err
			}
			step.Lower *= 1 - metric.Slack()
		}
		if s.show(&step); !claimed {
			s.putPoints(step.Centers)
			s.ch.PutFloats(step.Radius)
		}
		s.ch.PutFloats(step.Lower)
		s.putPoints(step.Witnesses)
		return claim.Claim{Metric: metric, Centers: step.Centers, Radius: step.Radius}, step.Witnesses, nil
	}, s.checkPlaces(metric)
}

func proveExactKCenter(s *session) (solver, error) {
	c, err := s.readClusters()
	return func(bool) (claim.Claim, [][]float64, error) {
		solution, err := solve.ExactKCenter(s.ctx, s.data, c.k, c.budget)
		if err != nil {
			return claim.Claim{}, nil, err
		}
		search := Search{Centers: solution.Centers, Radius: solution.Radius, Argument: solution.Argument}
		if err := s.showSearch(&search); err != nil {
			return claim.Claim{}, nil, err
		}
		s.putPoints(search.Centers)
		s.ch.PutFloats(search.Radius)
		return s.finishSearch(search, ranges.Discs, c)
	}, err
}

// checkPlaces refuses data on which the metric is not defined.
func (s *session) checkPlaces(metric shape.Metric) error {
	if !metric.OnGlobe() {
		return nil
	}
	if s.data.Dim != 2 {
		return protocol.Refuse(protocol.Unsupported, "haversine needs two columns")
	}
	lo, hi, err := s.data.Extent(s.ctx)
	for _, corner := range [][]float64{lo, hi} {
		if err == nil && !metric.Admits(corner) {
			return protocol.Refuse(protocol.BadData,
				"a row has the latitude %v, which is not between -90 and 90: haversine takes latitude and longitude in degrees; name them, or put latitude first with `columns`", corner[metric.Latitude()])
		}
	}
	return err
}
