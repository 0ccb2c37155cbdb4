package prove

import (
	"errors"

	"github.com/sketchproof/sketchproof/internal/core/bound"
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

func proveKCenter(s *session) error {
	k, metric, err := s.readKCenter()
	if err != nil {
		return err
	}
	step, err := s.solveKCenter(metric, k)
	if err != nil {
		return err
	}
	s.putPoints(step.Centers)
	s.ch.PutFloats(step.Radius)
	s.putSeparation(step)
	return s.proveCover(metric.Balls(step.Centers, step.Radius).Simplest(), step.Witnesses)
}

// readKCenter reads the question's values, and ends the verifier's turn.
func (s *session) readKCenter() (k int, metric shape.Metric, err error) {
	k, metric = s.ch.Int(bound.MaxCenters), shape.Metric(s.ch.Int(int(shape.LastMetric)))
	if err := s.ch.End(); err != nil {
		return 0, 0, err
	}
	if k < 1 {
		return 0, 0, protocol.Refuse(protocol.Unsupported, "k must be at least 1")
	}
	return k, metric, s.checkPlaces(metric)
}

// checkPlaces refuses data on which the metric is not defined.
func (s *session) checkPlaces(metric shape.Metric) error {
	if !metric.OnGlobe() {
		return nil
	}
	if s.ix.Points.Dim != 2 {
		return protocol.Refuse(protocol.Unsupported, "haversine needs two columns")
	}
	for i := range s.ix.Len() {
		if point := s.ix.Points.At(i); !metric.Admits(point) {
			return protocol.Refuse(protocol.BadData,
				"a row has the latitude %v, which is not between -90 and 90: haversine takes latitude, then longitude, in degrees; set their order with --columns", point[metric.Latitude()])
		}
	}
	return nil
}

func (s *session) solveKCenter(metric shape.Metric, k int) (*KCenter, error) {
	chosen, coverage, err := solve.Gonzalez(s.ctx, s.ix.Points, metric, k)
	if errors.Is(err, solve.ErrRadiusOverflows) {
		return nil, protocol.Refuse(protocol.BadData, "%v", err)
	} else if err != nil {
		return nil, err
	}
	step := &KCenter{Metric: metric, Centers: s.ix.Points.Rows(chosen), Radius: coverage.Radius}
	if len(chosen) == k && coverage.Radius > 0 {
		step.Witnesses = s.ix.Points.Rows(append(chosen, coverage.Farthest))
		if step.Lower, err = bound.Separation(metric, step.Witnesses, s.ctx.Err); err != nil {
			return nil, err
		}
		step.Lower *= 1 - metric.Slack()
	}
	s.show(step)
	return step, nil
}

func (s *session) putSeparation(step *KCenter) {
	s.ch.PutFloats(step.Lower)
	s.putPoints(step.Witnesses)
}
