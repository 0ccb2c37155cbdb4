package question

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// DefaultGain is the share of the inertia that one more Lloyd step may gain.
const DefaultGain = 0.01

var kmeans = &Spec{
	Name: "kmeans", Title: "k-means", AlsoMoments: true,
	About: "the sizes, means and inertia of k clusters, and that one more Lloyd step gains little; not that they are the global optimum",
	Glyph: "M12 12V2.5M12 12l-8.5 6M12 12l8.5 6M6.5 8.5h0M17.5 8.5h0M12 18.5h0",
	Options: []Use{
		{Option: K, Title: "Clusters (k)", Required: true, Example: 3, Most: cluster.MaxCenters},
		{Option: Within, Title: "Largest gain of one more step", Default: DefaultGain}, searchBudget,
		{Option: Epsilon, Title: "Tolerance on a claimed inertia"}, {Option: Via}, {Option: Claim},
	},
	ExampleClaim: `{"centers": [[0, 0], [5, 5]], "inertia": 12.5, "sizes": [3, 4]}`,
	MatrixClaim:  centerTable, fromTable: clustersFromTable,
	Answer: AnswerType{Name: "Clusters", Fields: []string{"centers", "sizes", "means", "inertia?", "gain", "error_bound?", "tolerance?"},
		About: "Each point belongs to the nearest of `centers`. Moving them to `means` would lower `inertia` by the share `gain`. The global optimum is not proven."},
	plan: planKMeans,
}

type kmeansQuestion struct {
	Asking
	claim claim.KMeans // without centres, the prover finds them
}

func planKMeans(a Asking) (_ Plan, err error) {
	q, d := kmeansQuestion{Asking: a}, len(a.Columns)
	if len(a.Claim) > 0 {
		if q.claim, err = claim.ParseKMeans(a.Claim, d); err != nil {
			return Plan{}, usage.Errorf(usage.BadClaim, "%w", err)
		}
		if q.K = len(q.claim.Centers); a.K != 0 && a.K != q.K {
			return Plan{}, usage.Errorf(usage.BadOption, "the claim has %d centres, and k is %d: leave out `k`", q.K, a.K)
		}
	}
	q.Within = cmp.Or(a.Within, DefaultGain)
	switch most := min(cluster.MaxCenters, cluster.MaxCoordinates/d); {
	case !a.HasMoments:
		return Plan{}, usage.Errorf(usage.BadSketch, "this sketch was made without its PCA part, which kmeans needs for the inertia: sketch the data again, with it")
	case int64(q.K) > a.Points:
		return Plan{}, usage.Errorf(usage.BadOption, "k is %d, above the number of points, which is %d: choose a smaller `k`, or claim fewer centres", q.K, a.Points)
	case q.K > most:
		return Plan{}, usage.Errorf(usage.OverLimit, "k is %d: with %d columns, kmeans takes at most %d centres", q.K, d, most)
	case q.Within >= 1:
		return Plan{}, usage.Errorf(usage.BadOption, "`within` is a share of the inertia, and no step gains more than all of it: choose one below 1, as in 0.01")
	case q.Epsilon != 0 && q.claim.Inertia == nil:
		return Plan{}, usage.Errorf(usage.BadOption, "`epsilon` is the tolerance on a claimed inertia, and none is claimed: leave it out, or use `within` for the gain")
	}
	plan := Plan{Wire: "kmeans", Bytes: proofLimit(int64(d+1) * int64(d+1)), Put: q.put, Check: q.check}
	probes, _ := roll.ProbeShape(d)
	plan.Directions = q.K + probes
	if q.claim.Centers == nil {
		plan.Seconds = a.BudgetSeconds
	}
	return plan, nil
}

func (q kmeansQuestion) put(ch *protocol.Channel) {
	ch.PutInt(q.K)
	if ch.PutBool(q.claim.Centers != nil); q.claim.Centers != nil {
		ch.PutFloats(slices.Concat(q.claim.Centers...)...)
	} else {
		ch.PutFloats(q.Within)
		q.putBudget(ch)
	}
}

// check proves the sizes and sums of the centres' clusters. All else follows from them.
func (q kmeansQuestion) check(p Proof) (*model.Result, error) {
	centers := q.claim.Centers
	if centers == nil {
		numbers := p.Floats(q.K * len(q.Columns))
		if err := p.Err(); err != nil {
			return nil, err
		}
		centers = slices.Collect(slices.Chunk(numbers, len(q.Columns)))
		p.claims(&model.Answer{Centers: centers})
	}
	proven, err := p.Census.Clusters(cluster.NewVoronoi(centers))
	if err != nil {
		return nil, err
	}
	step := proven.Step(centers)
	answer := &model.Answer{Centers: centers, Sizes: proven.Sizes, Means: step.Means, Gain: &step.Gain}
	result := &model.Result{Answer: answer, Unchecked: q.claim.Unchecked}
	if shape.Finite(step.Inertia, step.InertiaError) {
		answer.Inertia = &step.Inertia
	} else {
		result.Notes = append(result.Notes, "the inertia is beyond float64, so it is left out")
	}
	if step.InertiaError > 0 && answer.Inertia != nil {
		answer.ErrorBound = &step.InertiaError
		result.Notes = append(result.Notes, "this proof adds up rounded points: the sizes are exact, the means are those of the rounded points, the inertia is within its error bound, and the gain is an upper bound")
	}

	j := clusterJudge{kmeansQuestion: q, Step: step, proven: proven, answer: answer}
	if step.Pure {
		j.noise = roundingInertia(answer)
	}
	j.judgeInertia()
	j.judgeSizes()
	j.judgeCenters()
	switch {
	case q.claim.Centers == nil && j.flaws != nil:
		result.Verdict, result.Reason = model.Bounded, strings.Join(j.flaws, "; also, ")+"; a longer `budget` may help"
		return result, nil
	case j.flaws != nil:
		j.refuted = strings.Join(j.flaws, "; also, ")
	}
	if q.claim.Inertia == nil {
		return j.apply(result, 0, nil), nil
	}
	return j.apply(result, finite(step.Inertia), []float64{*q.claim.Inertia}), nil
}
