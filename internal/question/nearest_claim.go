package question

import (
	"bytes"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// A neighborClaim is what a vector database returned, by query. It has labels, distances, or both.
type neighborClaim struct {
	// A place that the database left empty has no label, or the distance NaN.
	labels    [][]string
	distances [][]float64
	// scores means that the distances may be in a library's other convention.
	scores    bool
	longest   int
	unchecked []string
}

// noRow is the id with which faiss fills a list that it cannot complete. No row need have it.
const noRow = "-1"

func badClaim(format string, args ...any) error { return usage.Errorf(usage.BadClaim, format, args...) }

func (q nearestQuestion) parseClaim() (*neighborClaim, error) {
	const form = `give {"labels": [[…], …]}, {"distances": [[…], …]} or both, with a list for each query`
	fields, err := claimFields(q.Claim)
	if err != nil { // a bare table holds ids
		fields = map[string]json.RawMessage{"labels": q.Claim}
	}
	c := &neighborClaim{}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if name != "labels" && name != "distances" && (name != "scores" || c.distances != nil) {
			c.unchecked = append(c.unchecked, name)
			continue
		}
		lists, ok := listsOf(fields[name])
		switch {
		case !ok:
			return nil, badClaim("the claim's %s are not lists: %s", name, form)
		case len(lists) != len(q.search.Queries):
			return nil, badClaim("the claim has %s for %d queries, and %d are asked: give a list for each query", name, len(lists), len(q.search.Queries))
		case name == "labels":
			c.labels, err = convertLists(lists, labelOf)
		default:
			c.distances, err = convertLists(lists, distanceOf)
			c.scores = name == "scores"
		}
		if err != nil {
			return nil, err
		}
		for _, list := range lists {
			c.longest = max(c.longest, len(list))
		}
	}
	switch {
	case c.longest == 0:
		return nil, badClaim("the claim has no neighbours: %s", form)
	case q.K != 0 && c.longest > q.K:
		return nil, badClaim("the claim has %d neighbours for one query, and k is %d: leave out `k`, or cut the claim to its first %[2]d", c.longest, q.K)
	case c.labels != nil && q.Via == "cells":
		return nil, badClaim("only the roll proves labels: leave out `via`, or claim distances alone")
	case c.labels != nil && !q.Labelled:
		return nil, badClaim("the claim has ids, and the data was read without any: sketch it with `label` or `label-rows`, or claim {\"distances\": […]} alone")
	case c.labels != nil && c.distances != nil && !slices.EqualFunc(c.labels, c.distances, func(l []string, d []float64) bool { return len(l) == len(d) }):
		return nil, badClaim("the claim's labels and distances differ in number: give one distance for each label")
	}
	return c, nil
}

// neighborsFromTable reads a row for each query.
func neighborsFromTable(a Asking, t Table) (tableClaim, error) {
	if len(a.Queries) <= 1 && len(t.Columns) == 1 {
		t = t.turned()
	}
	if slices.ContainsFunc(slices.Concat(t.Rows...), func(x float64) bool { return x != math.Trunc(x) }) {
		return tableClaim{fields: map[string]any{"scores": t.Rows}}, nil
	}
	return tableClaim{fields: map[string]any{"labels": t.Rows}, notes: []string{"it holds whole numbers, which are taken as ids"}}, nil
}

// listsOf reads a list of lists. A flat list is that of the only query.
func listsOf(text []byte) (lists [][]any, ok bool) {
	var outer []any
	decoder := json.NewDecoder(bytes.NewReader(text))
	if decoder.UseNumber(); !json.Valid(text) || decoder.Decode(&outer) != nil {
		return nil, false
	}
	for _, item := range outer {
		list, nested := item.([]any)
		if !nested {
			return [][]any{outer}, true
		}
		lists = append(lists, list)
	}
	return lists, true
}

func convertLists[T any](lists [][]any, convert func(any) (T, error)) (_ [][]T, err error) {
	converted := make([][]T, len(lists))
	for i, list := range lists {
		converted[i] = make([]T, len(list))
		for n, item := range list {
			if converted[i][n], err = convert(item); err != nil {
				return nil, err
			}
		}
	}
	return converted, nil
}

func labelOf(item any) (string, error) {
	switch id := item.(type) {
	case nil:
		return "", nil
	case json.Number:
		if x, err := id.Float64(); err == nil && strings.ContainsAny(id.String(), ".eE") && x == math.Trunc(x) && math.Abs(x) < 1<<53 {
			return strconv.FormatInt(int64(x), 10), nil // as a table of floats prints it
		}
		return labelOf(id.String())
	case string:
		if len(id) <= near.MaxLabel {
			return id, nil
		}
	}
	return "", badClaim("the claim has %.40v for an id: each is a number, a short text, or null", item)
}

func distanceOf(item any) (float64, error) {
	if number, ok := item.(json.Number); ok {
		if distance, err := number.Float64(); err == nil {
			return distance, nil
		}
	}
	if item == nil {
		return math.NaN(), nil
	}
	return 0, badClaim("the claim has %.40v for a distance: each is a finite number, or null", item)
}

// named returns the labels that some row must have.
func (c *neighborClaim) named() []string {
	labels := slices.DeleteFunc(slices.Concat(c.labels...), func(label string) bool { return label == "" || label == noRow })
	slices.Sort(labels)
	return slices.Compact(labels)
}

// namedRows rank, by label and then query, the rows that a claim may mean: a label need not be unique.
type namedRows map[string]map[int]*near.Ranking

func (c *neighborClaim) watch(search near.Search) namedRows {
	if c == nil {
		return nil
	}
	named := namedRows{}
	for i, labels := range c.labels {
		for label, times := range occurrences(labels) {
			if named[label] == nil {
				named[label] = map[int]*near.Ranking{}
			}
			named[label][i] = near.NewRanking(search.Metric, search.Queries[i], times, math.Inf(1))
		}
	}
	return named
}

func (n namedRows) add(row []float64, label string, count int64) {
	for _, ranking := range n[label] {
		ranking.Add(row, label, count)
	}
}

func occurrences(labels []string) map[string]int {
	times := map[string]int{}
	for _, label := range labels {
		times[label]++
	}
	delete(times, "")
	return times
}
