package verifier

import (
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func planKCenter(r request) (plan, error) {
	sketch, err := r.sketch()
	if err != nil {
		return plan{}, err
	}
	metric, err := r.metric(sketch)
	if err != nil {
		return plan{}, err
	}
	if err := r.checkKCenterUsage(); err != nil {
		return plan{}, err
	}
	return plan{
		kind: "kcenter", sketch: sketch,
		params: func(ch *protocol.Channel) {
			ch.PutInt(r.K)
			ch.PutInt(int(metric))
		},
		check: func(s *session) (*Result, error) { return s.checkKCenter(metric) },
	}, nil
}

// metric returns the question's metric, if it suits the sketch's columns.
func (r request) metric(sketch *Sketch) (shape.Metric, error) {
	metric, err := shape.ParseMetric(r.Metric)
	if !metric.OnGlobe() {
		return metric, err
	}
	columns := sketch.Info().Columns
	if len(columns) != 2 {
		return 0, fmt.Errorf("haversine needs two columns, latitude and longitude, and the sketch has %d: choose them with `columns`", len(columns))
	}
	metric, _, ok := shape.GlobeMetric(columns[0], columns[1])
	if !ok {
		return 0, fmt.Errorf("haversine needs a latitude and a longitude, and %q and %q name the same one: choose them with `columns`", columns[0], columns[1])
	}
	return metric, nil
}

func (r request) checkKCenterUsage() error {
	if r.K < 1 || r.K > bound.MaxCenters {
		return fmt.Errorf("kcenter needs a number of centres from 1 to %d, and k is %d: set it with -k", bound.MaxCenters, r.K)
	}
	if r.Optimality != "" && r.Optimality != "tree" {
		return fmt.Errorf("kcenter proves a factor of 2, which takes no optimality argument: add --exact, or leave out %q", r.Optimality)
	}
	return nil
}

// checkKCenter proves that the prover's k balls hold every point, and that no k
// balls with a radius below its lower bound do. What is asked is a factor of 2
// between the two.
func (s *session) checkKCenter(metric shape.Metric) (*Result, error) {
	centers, err := s.readPlaces(metric, s.K)
	if err != nil {
		return nil, err
	}
	radius := s.ch.Float()
	answer := &Answer{Centers: centers, Radius: &radius}
	s.traceAnswer(answer)
	lower, witnesses, err := s.checkSeparation(metric)
	if err != nil {
		return nil, err
	}
	if err := s.proveCover(metric.Balls(centers, radius).Simplest(), witnesses); err != nil {
		return nil, err
	}
	// The centres can be points of the data, so no allowance is made for rounding them.
	result := &Result{Verdict: Verified, Bracket: &Bracket{lower, radius, bound.Tight(lower, radius)}, Answer: answer, Witnesses: witnesses}
	if !bound.Tight(2*lower, radius) {
		result.Verdict, result.Reason = Bounded, "the answer covers the data, but the prover did not show that it is within twice the best radius"
	}
	return s.applyWithin(result), nil
}

// checkSeparation returns a radius that the largest of any k balls around the
// witnesses reaches. They are not yet known to be in the data.
func (s *session) checkSeparation(metric shape.Metric) (lower float64, witnesses [][]float64, err error) {
	claimed := s.ch.Float()
	if witnesses, err = s.readPlaces(metric, s.K+1); err != nil {
		return 0, nil, err
	}
	if len(witnesses) > s.K {
		if lower, err = bound.Separation(metric, witnesses, s.ch.Err); err != nil {
			return 0, nil, err
		}
	}
	if lower < claimed {
		return 0, nil, protocol.Reject("separation", "the %d witnesses show a radius of only %v, not the %v that the prover claims", len(witnesses), lower, claimed)
	}
	if lower > 0 {
		s.trace(Event{Step: "argument", Text: fmt.Sprintf("Two of the %d witnesses must share a ball, and no ball smaller than %v holds two.", len(witnesses), lower)})
	}
	return lower, witnesses, nil
}

// readPlaces reads points at which the metric is defined.
func (s *session) readPlaces(metric shape.Metric, limit int) ([][]float64, error) {
	points, err := s.readPoints(limit)
	if err == nil && slices.ContainsFunc(points, func(p []float64) bool { return !metric.Admits(p) }) {
		return nil, protocol.Reject("latitude", "the prover sent a point whose latitude is not between -90 and 90")
	}
	return points, err
}
