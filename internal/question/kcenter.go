package question

import (
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var kcenter = &Spec{
	Name: "kcenter", Title: "k-center", About: "k balls that cover the points: within twice the best radius, or with `exact` the best",
	Glyph: "M6.5 12a4.5 4.5 0 1 0 .01 0zM17.5 12a4.5 4.5 0 1 0 .01 0zM12 2.5a4.5 4.5 0 1 0 .01 0z",
	Options: []Use{
		{Option: Exact}, {Option: K, Title: "Balls (k)", Required: true, Example: 3, Most: bound.MaxCenters}, {Option: Metric, Only: []string{"euclidean", "manhattan", "chebyshev", "haversine"}},
		{Option: Optimality, Needs: Exact}, {Option: Within}, {Option: Budget, Default: searchBudget.Default, Needs: Exact}, {Option: Via}, {Option: Claim},
	},
	ExampleClaim: `{"centers": [[0, 0], [5, 5]], "radius": 1}`,
	MatrixClaim:  centerTable, fromTable: ballsFromTable,
	Answer: AnswerType{Name: "Centers", About: "Every point is within `radius` of one of `centers`.", Fields: []string{"centers", "radius"}},
	plan:   orClaim(askKCenter, ""),
}

func askKCenter(a Asking) (o optimum, err error) {
	o = optimum{Asking: a}
	if a.Exact && Metric.isSet(&a.Question) {
		return o, usage.Errorf(usage.BadOption, "`exact` is for the euclidean metric, not %q: leave it out to get within a factor of 2", a.Metric)
	}
	if o.metric, o.notes, err = a.metric(); err != nil {
		return o, err
	}
	metric := o.metric
	o.shapes = func(p Proof) (claim.Claim, error) {
		centers, err := a.readPlaces(p, metric, a.K)
		return claim.Claim{Metric: metric, Centers: centers, Radius: p.Float()}, err
	}
	if a.Exact {
		o.wire, o.problem, o.put, o.narrow = "exact-kcenter", claim.ExactKCenter, a.putClusters, a.narrowSearch()
		o.bound = a.clusterBound(ranges.Discs, bound.KCenter, "radius")
		return o, a.checkClusters()
	}
	o.wire, o.problem, o.narrow = "kcenter", claim.KCenter, ": without `exact`, the lower bound may be half the best"
	o.put = func(ch *protocol.Channel) {
		ch.PutInt(a.K)
		ch.PutInt(int(metric))
	}
	if o.bound = func(p Proof) (float64, [][]float64, error) { return a.checkSeparation(p, metric) }; a.Optimality == "gkr" {
		return o, usage.Errorf(usage.BadOption, "kcenter proves a factor of 2, which takes no `optimality`: add `exact`, or leave it out")
	}
	return o, nil
}

// metric returns the question's metric. On the globe, the columns' names say which is the latitude.
func (a Asking) metric() (metric shape.Metric, notes []string, err error) {
	if metric, err = shape.ParseMetric(a.Metric); !metric.OnGlobe() {
		return metric, nil, err
	}
	if len(a.Columns) != 2 {
		return 0, nil, usage.Errorf(usage.BadData, "haversine needs two columns, latitude and longitude, and the sketch has %d: choose them with `columns`", len(a.Columns))
	}
	metric, named, ok := shape.GlobeMetric(a.Columns[0], a.Columns[1])
	if !ok {
		return 0, nil, usage.Errorf(usage.BadData, "haversine needs a latitude and a longitude, and %q and %q name the same one: choose them with `columns`", a.Columns[0], a.Columns[1])
	}
	if named < 2 {
		notes = []string{fmt.Sprintf("%q is taken as the latitude, and %q as the longitude", a.Columns[metric.Latitude()], a.Columns[1-metric.Latitude()])}
	}
	return metric, notes, nil
}

// checkSeparation returns a radius that the largest of any k balls around the witnesses reaches.
func (a Asking) checkSeparation(p Proof, metric shape.Metric) (lower float64, witnesses [][]float64, err error) {
	claimed := p.Float()
	if witnesses, err = a.readPlaces(p, metric, a.K+1); err != nil {
		return 0, nil, err
	}
	if len(witnesses) > a.K {
		if lower, err = bound.Separation(metric, witnesses, p.Err); err != nil {
			return 0, nil, err
		}
	}
	if lower < claimed {
		return 0, nil, protocol.Reject("separation", "the %d witnesses show a radius of only %v, not the %v that the prover claims", len(witnesses), lower, claimed)
	}
	if lower > 0 {
		p.Step("argument", "Two of the %d witnesses must share a ball, and no ball smaller than %v holds two.", len(witnesses), lower)
	}
	return lower, witnesses, nil
}

// readPlaces reads points at which the metric is defined.
func (a Asking) readPlaces(p Proof, metric shape.Metric, limit int) ([][]float64, error) {
	points, err := p.points(limit, len(a.Columns))
	if err == nil && slices.ContainsFunc(points, func(p []float64) bool { return !metric.Admits(p) }) {
		return nil, protocol.Reject("latitude", "the prover sent a point whose latitude is not between -90 and 90")
	}
	return points, err
}
