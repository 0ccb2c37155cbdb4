package question

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/stats"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var summary = &Spec{
	Name: "summary", Title: "Summary", About: "each column's sum, mean, variance, extremes and quantiles, and the correlations", AlsoMoments: true,
	Glyph:        "M3 9v6M3 12h4M7 7h10v10H7zM11 7v10M17 12h4M21 9v6",
	Options:      []Use{{Option: Quantiles}, {Option: Within, Title: "A claimed value may miss by this share"}, {Option: Claim}},
	ExampleClaim: `{"mean": [0.5, 2], "max": [1, 4]}`,
	Answer: AnswerType{Name: "Summary", About: "Statistics by column. Variances are divided by n − 1. One that does not exist is None.",
		Fields: []string{"sum", "mean", "variance", "min", "max", "levels", "quantiles", "correlation"}},
	plan: planSummary,
}

var quartiles = []float64{0.25, 0.5, 0.75}

type summaryQuestion struct {
	Asking
	levels []float64
	ranks  []int64
	claim  []statement
}

func planSummary(a Asking) (Plan, error) {
	d := len(a.Columns)
	switch {
	case !a.HasMoments:
		return Plan{}, usage.Errorf(usage.BadSketch, "summary needs the moments, and this sketch was made without that part (its PCA part): sketch the data again, with it")
	case d > stats.MaxColumns:
		return Plan{}, usage.Errorf(usage.OverLimit, "summary takes at most %d columns, not %d: pick some with `columns`", stats.MaxColumns, d)
	case a.Within != 0 && len(a.Claim) == 0:
		return Plan{}, usage.Errorf(usage.BadOption, "a summary is exact, and `within` only says how far a `claim` may miss it: leave it out")
	}
	q := &summaryQuestion{Asking: a, levels: slices.Clone(a.Quantiles)}
	if len(q.levels) == 0 {
		q.levels = slices.Clone(quartiles)
	}
	if len(a.Claim) > 0 {
		if err := q.readClaim(); err != nil {
			return Plan{}, usage.Errorf(usage.BadClaim, "%w", err)
		}
	}
	if len(q.levels) > stats.MaxLevels {
		return Plan{}, usage.Errorf(usage.OverLimit, "summary takes at most %d `quantiles`, not %d", stats.MaxLevels, len(q.levels))
	}
	if i := slices.IndexFunc(q.levels, func(level float64) bool { return !(level >= 0 && level <= 1) }); i >= 0 {
		return Plan{}, usage.Errorf(usage.BadOption, "`quantiles` are levels from 0 to 1, as in 0.25,0.5,0.75, and %v is not one", q.levels[i])
	}
	q.ranks = stats.Ranks(a.Points, q.levels)
	put := func(ch *protocol.Channel) {
		ch.PutInt(len(q.ranks))
		for _, rank := range q.ranks {
			ch.PutUint(uint64(rank))
		}
	}
	return Plan{Wire: "summary", Bytes: proofLimit(int64(d+1) * int64(d+1+3*len(q.ranks))), Put: put, Check: q.check}, nil
}

// provenSummary is the exact moments, and each column's values of the ranks.
type provenSummary struct {
	*summaryQuestion
	*stats.Moments
	ranked [][]float64
}

// check proves the moments, and that each value which the prover names has its rank in its column.
func (q *summaryQuestion) check(p Proof) (*model.Result, error) {
	s := provenSummary{summaryQuestion: q, Moments: stats.NewMoments(q.Points, len(q.Columns))}
	if err := p.Census.Moments(s.Take); err != nil {
		return nil, err
	}
	for range q.Columns {
		s.ranked = append(s.ranked, p.Floats(len(q.ranks)))
	}
	if err := p.Err(); err != nil {
		return nil, err
	}
	p.claims(s.orderStatistics())
	counts, err := p.Census.Boxes(stats.RankBoxes(s.ranked))
	if err != nil {
		return nil, err
	}
	for i := range len(counts) / 2 {
		below, atMost, rank := counts[2*i], counts[2*i+1], q.ranks[i%len(q.ranks)]
		if below > rank || atMost <= rank {
			return nil, protocol.Reject("rank", "the prover gives an extreme or a quantile that does not have its rank in its column")
		}
	}
	p.Step("final", "The counts below and at each value give it its rank, so the extremes and the quantiles are exact.")
	result := &model.Result{Verdict: model.Verified}
	if result.Answer, result.Notes = s.answer(); q.claim != nil {
		s.judge(result)
	}
	return result, nil
}

// neighbours returns the two values of column j between which a quantile lies.
func (s provenSummary) neighbours(j int, level float64) (at stats.Position, low, high float64) {
	at = stats.Locate(s.Points, level)
	i, _ := slices.BinarySearch(s.ranks, at.Low)
	return at, s.ranked[j][i], s.ranked[j][i+int(at.High-at.Low)]
}

func (s provenSummary) orderStatistics() *model.Answer {
	a := &model.Answer{Levels: s.levels, Quantiles: make([][]float64, len(s.ranked))}
	for j, values := range s.ranked {
		a.Min, a.Max = append(a.Min, values[0]), append(a.Max, values[len(values)-1])
		for _, level := range s.levels {
			at, low, high := s.neighbours(j, level)
			a.Quantiles[j] = append(a.Quantiles[j], at.Between(low, high))
		}
	}
	return a
}

// answer leaves out what is not a float, and its notes say why.
func (s provenSummary) answer() (a *model.Answer, notes []string) {
	a = s.orderStatistics()
	var constant, beyond []string
	for j, name := range s.Columns {
		a.Sum, a.Mean, a.Variance = append(a.Sum, ifFinite(s.Sum(j))), append(a.Mean, s.Mean(j)), append(a.Variance, ifFinite(s.Variance(j)))
		row := make([]*float64, len(s.Columns))
		for i := range row {
			if i < j {
				row[i] = a.Correlation[i][j]
			} else {
				row[i] = ifFinite(s.Correlation(i, j))
			}
		}
		if a.Correlation = append(a.Correlation, row); row[j] == nil {
			constant = append(constant, name)
		}
		if a.Sum[j] == nil || a.Variance[j] == nil && s.Points > 1 {
			beyond = append(beyond, name)
		}
	}
	if s.Points == 1 {
		return a, []string{"one point has no variance and no correlation, since they divide by n − 1"}
	}
	if constant != nil {
		notes = append(notes, "a constant column has no correlation: "+some(constant))
	}
	if beyond != nil {
		notes = append(notes, "a sum or a variance beyond float64 is left out: "+some(beyond))
	}
	return a, notes
}

func ifFinite(x float64) *float64 {
	if !shape.Finite(x) {
		return nil
	}
	return &x
}

// some lists the first few names.
func some(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
