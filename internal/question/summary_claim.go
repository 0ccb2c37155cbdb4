package question

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/stats"
)

// A statement is one number of a claimed summary.
type statement struct {
	// statistic is a key of the answer, or std or count.
	statistic string
	// other is the place of a quantile's level, or the second column of a correlation.
	column, other int
	value         float64
}

const statisticNames = `sum, mean, variance, std, min, max, median, quantiles, correlation, count, or a percentile such as "25%"`

// levelOf returns the level that a key such as "median" or "25%" stands for.
func levelOf(key string) (level float64, ok bool) {
	if key == "median" {
		return 0.5, true
	}
	percent, ok := strings.CutSuffix(key, "%")
	level, err := strconv.ParseFloat(percent+"e-2", 64)
	return level, ok && err == nil && level >= 0 && level <= 1
}

func isStatistic(key string) bool {
	_, isLevel := levelOf(key)
	return isLevel || slices.Contains([]string{"sum", "mean", "variance", "std", "min", "max", "quantiles", "correlation", "count"}, key)
}

// readClaim takes statistics that each list the columns, as an answer does, or columns that each
// list their statistics, as pandas' describe() does. It adds the levels that the claim names.
func (q *summaryQuestion) readClaim() error {
	fields, err := claimFields(q.Claim)
	if err != nil {
		return errors.New(`a claimed summary is a JSON object with a value for each column, such as {"mean": [0.5, 2], "max": [1, 4]}`)
	}
	if text, ok := fields["levels"]; ok && !slices.Contains(q.Columns, "levels") || ok && fields["quantiles"] != nil {
		if err := q.readLevels(text); err != nil {
			return err
		}
		delete(fields, "levels")
	}
	r := claimReader{summaryQuestion: q, listed: len(q.levels), places: map[string]int{}}
	for j, name := range slices.Backward(q.Columns) {
		r.places[name] = j
	}
	keys := slices.Sorted(maps.Keys(fields))
	byColumn := slices.ContainsFunc(keys, func(key string) bool { return !isStatistic(key) && slices.Contains(q.Columns, key) })
	for _, key := range keys {
		var value any
		if err := json.Unmarshal(fields[key], &value); err != nil {
			return fmt.Errorf("the claim's %q has a number beyond float64", key)
		}
		switch {
		case byColumn:
			err = r.readColumn(key, value)
		case !isStatistic(key):
			err = fmt.Errorf("the claim's %q is neither a column (%s) nor a statistic (%s)", key, some(q.Columns), statisticNames)
		case key == "count" && isNumber(value):
			err = r.add(key, 0, 0, value)
		default:
			err = r.eachColumn(key, value, func(j int, item any) error { return r.readEntry(key, j, item) })
		}
		if err != nil {
			return err
		}
	}
	if q.claim == nil {
		return errors.New("the claim has no number: give any of " + statisticNames)
	}
	return nil
}

func (q *summaryQuestion) readLevels(text []byte) error {
	var levels []*float64
	if json.Unmarshal(text, &levels) != nil || len(levels) == 0 || slices.Contains(levels, nil) {
		return errors.New(`the claim's "levels" must be a list of numbers, such as [0.25, 0.5, 0.75]`)
	}
	q.levels = nil
	for _, level := range levels {
		q.levels = append(q.levels, *level)
	}
	if len(q.Quantiles) > 0 && !slices.Equal(q.Quantiles, q.levels) {
		return errors.New("the claim's levels are not those of `quantiles`: leave that out")
	}
	return nil
}

type claimReader struct {
	*summaryQuestion
	// listed counts the levels that a list of quantiles follows.
	listed int
	places map[string]int // of the columns
}

func isNumber(value any) bool {
	_, ok := value.(float64)
	return ok
}

func (r claimReader) place(name string) (int, error) {
	j, ok := r.places[name]
	if !ok {
		return 0, fmt.Errorf("the claim names the column %q, and the data has %s: remove it, or read it with `columns`", name, some(r.Columns))
	}
	return j, nil
}

func (r claimReader) readColumn(name string, value any) error {
	j, err := r.place(name)
	if err != nil {
		return err
	}
	statistics, ok := value.(map[string]any)
	if !ok {
		return fmt.Errorf(`the claim does not say which statistic its %q is: write it as {"mean": {%[1]q: …}}`, name)
	}
	for _, key := range slices.Sorted(maps.Keys(statistics)) {
		if !isStatistic(key) {
			return fmt.Errorf("the claim's %q of %s is not a statistic that is proven: those are %s", key, name, statisticNames)
		}
		if err := r.readEntry(key, j, statistics[key]); err != nil {
			return err
		}
	}
	return nil
}

// eachColumn walks a list with an item for each column, or an object that names some columns.
func (r claimReader) eachColumn(key string, value any, visit func(j int, item any) error) (err error) {
	if named, ok := value.(map[string]any); ok {
		for _, name := range slices.Sorted(maps.Keys(named)) {
			j, err := r.place(name)
			if err == nil {
				err = visit(j, named[name])
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	items, ok := value.([]any)
	if !ok {
		items = []any{value}
	}
	if len(items) != len(r.Columns) {
		return fmt.Errorf("the claim's %q needs an entry for each of the %d columns (%s), and has %d: or name them, as in {%q: …}", key, len(r.Columns), some(r.Columns), len(items), r.Columns[0])
	}
	for j := 0; j < len(items) && err == nil; j++ {
		err = visit(j, items[j])
	}
	return err
}

// readEntry reads what the claim gives as one statistic of column j.
func (r claimReader) readEntry(key string, j int, value any) (err error) {
	level, isLevel := levelOf(key)
	switch {
	case value == nil:
		return nil
	case key == "correlation":
		return r.eachColumn(key, value, func(i int, item any) error { return r.add(key, j, i, item) })
	case isLevel:
		return r.addQuantile(j, level, value)
	case key != "quantiles":
		return r.add(key, j, 0, value)
	}
	if byLevel, ok := value.(map[string]any); ok {
		for _, text := range slices.Sorted(maps.Keys(byLevel)) {
			if level, err = strconv.ParseFloat(text, 64); err != nil || !(level >= 0 && level <= 1) {
				return fmt.Errorf("the claim's quantiles of %s have the key %q, which is not a level from 0 to 1", r.Columns[j], text)
			}
			if err := r.addQuantile(j, level, byLevel[text]); err != nil {
				return err
			}
		}
		return nil
	}
	items, ok := value.([]any)
	if !ok {
		items = []any{value}
	}
	if len(items) != r.listed {
		return fmt.Errorf("the claim has %d quantiles of %s, and there are %d levels: give a list for each column, and its levels as `quantiles`", len(items), r.Columns[j], r.listed)
	}
	for i := 0; i < len(items) && err == nil; i++ {
		err = r.add(key, j, i, items[i])
	}
	return err
}

func (r claimReader) addQuantile(j int, level float64, value any) error {
	if !slices.Contains(r.levels, level) {
		if r.levels = append(r.levels, level); len(r.levels) > stats.MaxLevels {
			return fmt.Errorf("the claim has more than %d levels of quantiles", stats.MaxLevels)
		}
	}
	return r.add("quantiles", j, slices.Index(r.levels, level), value)
}

// add takes a number. A null claims nothing.
func (r claimReader) add(statistic string, j, other int, value any) error {
	if number, ok := value.(float64); ok {
		r.claim = append(r.claim, statement{statistic, j, other, number})
	} else if value != nil {
		return fmt.Errorf("the claim's %s of %s is not a number", statistic, r.Columns[j])
	}
	return nil
}
