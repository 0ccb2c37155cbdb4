package present

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/sketchproof/sketchproof/verifier"
)

func init() {
	topics = append(topics, topic{
		has:  isSearch,
		name: func(a *verifier.Answer) string { return Count(len(a.Distances[0]), "nearest row") },
		say:  sayNeighbors,
		draw: drawNeighbors,
	})
}

// isSearch also asks that the lists are in step, as those of a saved result may not be.
func isSearch(a *verifier.Answer) bool {
	ok := len(a.Distances) > 0 && len(a.Neighbors) == len(a.Distances) && (a.Labels == nil || len(a.Labels) == len(a.Distances))
	for q := 0; ok && q < len(a.Distances); q++ {
		k := len(a.Distances[q])
		ok = k > 0 && len(a.Neighbors[q]) == k && (a.Labels == nil || len(a.Labels[q]) == k)
	}
	return ok
}

var metricNames = map[string]string{"cosine": "cosine distance", "dot": "negated dot product"}

func metricName(q verifier.Question) string { return cmp.Or(metricNames[q.Metric], "distance") }

func sayNeighbors(r *verifier.Result, asked verifier.Asked) string {
	a := r.Answer
	k, queries := len(a.Distances[0]), choose(len(a.Distances) == 1, "the query", "each of the "+whole(int64(len(a.Distances)))+" queries")
	rows := choose(k == 1, "the nearest", "the "+whole(int64(k))+" nearest") + " of the " + Count(r.Points, "row") + " to " + queries
	switch first := a.Distances[0]; {
	case asked.Claimed:
		return "the claim has " + rows + ": its recall is 100%"
	case len(a.Distances) > 1:
		return "these are " + rows + ", by " + metricName(asked.Question)
	case k == 1:
		return rows + " is at a " + metricName(asked.Question) + " of " + about(first[0])
	default:
		return rows + " are at a " + metricName(asked.Question) + " of " + about(first[0]) + " to " + about(first[k-1])
	}
}

// addNeighbors takes over the answer's lists, which read best side by side.
func (s *Statement) addNeighbors(a *verifier.Answer, w writer) {
	describe := func(q, i int) string {
		if a.Labels == nil {
			return vector(a.Neighbors[q][i], min(int(w), 4), exact) + " at " + exact(a.Distances[q][i])
		}
		return labelText(a.Labels[q][i]) + " at " + exact(a.Distances[q][i])
	}
	if a.Recall != nil {
		s.Add("recall", exact(*a.Recall))
	}
	if len(a.Distances) == 1 {
		s.Add("neighbours", each(len(a.Distances[0]), 2*int(w), func(i int) string { return describe(0, i) })...)
	} else {
		s.Add("neighbours", each(len(a.Distances), int(w), func(q int) string {
			return fmt.Sprintf("query %d: %s", q, joined(len(a.Distances[q]), int(w)/2, func(i int) string {
				if a.Labels == nil {
					return about(a.Distances[q][i])
				}
				return labelText(a.Labels[q][i]) + " at " + about(a.Distances[q][i])
			}))
		})...)
	}
	a.Labels, a.Distances, a.Neighbors, a.Recall, a.Recalls = nil, nil, nil, nil, nil
}

// labelText quotes whatever is not a plain number, so that no label can pass for other text.
func labelText(label string) string {
	if _, err := strconv.ParseUint(label, 10, 64); err == nil {
		return label
	}
	return fmt.Sprintf("%.80q", label)
}

func neighborTitle(a *verifier.Answer, q, i int) string {
	title := "Neighbour " + strconv.Itoa(i+1)
	if a.Labels != nil {
		title += ": " + labelText(a.Labels[q][i])
	}
	return title
}

// drawNeighbors draws only what is proven, which after a refuted claim is still the true neighbours.
func drawNeighbors(f *figure) {
	const mostQueries = tones
	a, queries := f.facts.Answer, f.Question.Queries
	if a == nil || !isSearch(a) {
		return
	}
	if len(queries) == 0 {
		queries = [][]float64{f.Question.At}
	}
	for q, query := range queries[:min(len(queries), len(a.Neighbors), mostQueries)] {
		name, tone := choose(len(queries) == 1, "the query", "query "+strconv.Itoa(q)), choose(len(queries) == 1, "witness", groupTone(q))
		layer := Layer{Label: "Proven: the " + strconv.Itoa(len(a.Neighbors[q])) + " nearest to " + name, Glyph: dotGlyph(4.5, tone), Pen: Pen{Stroke: tone, Width: 1}}
		for i, p := range a.Neighbors[q] {
			if f.fits(p) && f.fits(query) {
				layer.Marks = append(layer.Marks, f.mark(p, neighborTitle(a, q, i), [2]string{metricName(f.Question), exact(a.Distances[q][i])}))
				layer.Outlines = append(layer.Outlines, segment(query, p))
			}
		}
		if layer.Marks != nil {
			cross := []Stroke{{"m-6,0h12m-6,-6v12", Pen{Stroke: "surface", Width: 5}}, {"m-6,0h12m-6,-6v12", Pen{Stroke: "text", Width: 2}}}
			f.layers = append(f.layers, layer, Layer{Label: choose(q == 0, "Query", ""), Glyph: cross, Marks: []Mark{f.mark(query, "Query")}})
		}
	}
}
