package session

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Dominates is in the note on a column that decides the distances alone.
const Dominates = "dominates the distances"

// refusesReading recognises how the first release refuses a request that has a Reading.
func refusesReading(err error) bool {
	refusal, ok := errors.AsType[*protocol.Refusal](err)
	return ok && refusal.Cause == protocol.Unsupported && strings.Contains(refusal.Text, "protocol version 1, not 2")
}

// changesPoints names the options without which a prover would read other points. Labels are not among them.
func changesPoints(r protocol.Reading) (options []string) {
	if len(r.Where) > 0 {
		options = append(options, "`where`")
	}
	if !r.Scale.IsZero() {
		options = append(options, "`scale`")
	}
	return options
}

func tooOld(options []string) string {
	return "the prover is too old for " + strings.Join(options, " and ") + "; update it, or give both sides a file that is already prepared so"
}

func checkScaled(q model.Question, data sketch.Contents) error {
	if q.Metric == "haversine" && !data.Reading.Scale.IsZero() {
		return usage.Errorf(usage.BadOption, "`metric=haversine` needs degrees, and `scale` has changed them: leave out one of the two")
	}
	return nil
}

// dominance warns that an answer by distances is about one column alone.
func dominance(q model.Question, data sketch.Contents) []string {
	byDistance := slices.Contains([]string{"ball", "kcenter", "kmeans", "nearest"}, q.Kind) && q.Metric != "haversine"
	if !byDistance || data.Dominant == "" || !data.Reading.Scale.IsZero() {
		return nil
	}
	return []string{fmt.Sprintf("%s %s, with over 99%% of the variance; leave it out with `columns`, or give `scale=standard`", table.Quote(data.Dominant), Dominates)}
}
