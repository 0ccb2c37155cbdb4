package session

import (
	"context"
	"errors"
	"fmt"

	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var refusals = map[protocol.Cause]string{
	protocol.Unsupported: "the prover cannot answer this question",
	protocol.NoDataset:   "the prover does not have this data set; give it a copy, or name its copy with `dataset`",
	protocol.OtherData:   "the prover has other data than was sketched; give it the same file, or name its copy with `dataset`",
	protocol.BadData:     "the prover cannot use the data",
	protocol.OverLimit:   "the question is beyond the prover's limits",
	protocol.Busy:        "the prover is busy; ask again shortly",
	protocol.Failed:      "the prover failed",
}

// failure returns the verdict that an error stands for, or nil if the error is the user's.
func failure(err error) *model.Result {
	var (
		violation *protocol.Violation
		refusal   *protocol.Refusal
		broken    *linkError
	)
	switch {
	case errors.As(err, &violation):
		return &model.Result{Verdict: model.Rejected, Cause: violation.Check, Reason: violation.Reason}
	case errors.As(err, &refusal):
		return &model.Result{Verdict: model.Unanswered, Cause: string(refusal.Cause), Reason: fmt.Sprintf("%s (it says: %q)", refusals[refusal.Cause], refusal.Text)}
	case errors.As(err, &broken):
		return &model.Result{Verdict: model.Unanswered, Cause: broken.cause, Reason: broken.reason}
	case errors.Is(err, context.DeadlineExceeded):
		return &model.Result{Verdict: model.Unanswered, Cause: "timeout", Reason: "the proof did not finish before the deadline"}
	}
	return nil
}
