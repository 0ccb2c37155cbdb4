package session

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// bySeal is the method of a seal, and of the rows from which one is made.
type bySeal struct{ *census.Seal }

func (bySeal) prefix() string { return "seal/" }

func (c bySeal) open(s *session) census.Census {
	c.Log, c.Channel, c.Picture, c.View = &s.log, s.ch, s.Picture, s.View
	c.Data.Put(s.ch)
	s.ch.PutBool(c.Picture)
	c.View.Put(s.ch)
	return c.Seal
}

// refusesSeals recognises how a release without them refuses the prefix.
func refusesSeals(err error) bool {
	refusal, ok := errors.AsType[*protocol.Refusal](err)
	return ok && refusal.Cause == protocol.Unsupported && strings.Contains(refusal.Text, `does not know the question "seal/`)
}

// MakeSeal seals a sketch's data, which the prover streams back. The seal is nil unless the verdict is verified.
func MakeSeal(ctx context.Context, points *sketch.Points, o Options) (seal *sketch.Seal, _ *model.Result, _ error) {
	o.View, o.SaveProof = nil, nil
	r := Request{Question: model.Question{Kind: "seal"}, Options: o, Points: []*sketch.Points{points}, sealing: true}
	result, err := r.ask(ctx, false, func(data sketch.Contents) (question.Plan, error) {
		const valuesPerSecond = 200_000 // a slow link, or a slow browser
		seconds := min(float64(data.Summary.Points)*float64(len(data.Columns))/valuesPerSecond, 1e6)
		return question.Plan{Wire: "rows", Seconds: seconds, Check: func(p question.Proof) (_ *model.Result, err error) {
			result := &model.Result{Verdict: model.Verified}
			if seal, result.Notes, err = data.CheckRows(p.Channel, p.Log); err != nil {
				return nil, err
			}
			result.Seal = &model.SealUsed{ID: seal.ID(), Trusted: true}
			return result, nil
		}}, nil
	})
	if err != nil || result.Verdict != model.Verified {
		return nil, result, err
	}
	return seal, result, nil
}

// checkSealed refuses what only a seal can do, and what it cannot.
func (r Request) checkSealed(spec *question.Spec) error {
	if len(r.Seals) == 0 {
		if r.SaveProof != nil {
			return usage.Errorf(usage.BadOption, "`save-proof` needs a seal, for a proof from a sketch convinces only the one who holds its secrets: seal the data, and ask the seal")
		}
		if r.View != nil {
			return usage.Errorf(usage.BadOption, "a view needs a seal: seal the data, and ask the seal")
		}
		return nil
	}
	data := r.Seals[0].Snapshot()
	switch {
	case r.Via != "" && r.Via != "auto":
		return usage.Errorf(usage.BadOption, "`via` chooses the census of a sketch, and a seal has its own: leave it out")
	case r.Optimality == "gkr":
		return usage.Errorf(usage.BadOption, "`optimality=gkr` needs coins, and a seal's proof is one message without any: use `optimality=tree`, or ask a sketch")
	case (spec.Moments || spec.Name == "summary") && !data.KeepsMoments:
		return census.ErrNoSealedMoments
	case r.View != nil && !validView(r.View, len(data.Columns)):
		return usage.Errorf(usage.BadOption, "a view takes finite limits, the lower first, and a grain that is not negative, for each of the %d columns", len(data.Columns))
	}
	return checkScaled(r.Question, data)
}

func validView(v *hashtree.View, dim int) bool {
	ok := len(v.Lo) == dim && len(v.Hi) == dim && len(v.Grain) == dim && shape.Finite(slices.Concat(v.Lo, v.Hi, v.Grain)...)
	for j := 0; j < dim && ok; j++ {
		ok = v.Lo[j] <= v.Hi[j] && v.Grain[j] >= 0
	}
	return ok
}

// prepareSealed fixes the data and the plan of a question about a seal.
func (s *session) prepareSealed(plan planner) (err error) {
	s.data, s.method = s.Seals[0].Snapshot(), bySeal{s.Seals[0].Census()}
	s.data.KeepsMoments = true // or the census says why not: clusters do without
	s.plan, err = plan(s.data)
	s.plan.Bytes, s.plan.Fallback = max(s.plan.Bytes, cutBytes(s.data.Summary)), nil
	return err
}

// cutBytes leaves room for an argument and every point. An honest cut is never longer.
func cutBytes(data cell.Summary) int64 {
	const argumentBytes, mostBytes = 256 << 20, 1 << 50
	return argumentBytes + int64(min(mostBytes, float64(data.Points)*float64(hashtree.NewHasher(data.Mask).MaxEntry())))
}

// describeSeal adds to a result the data that it was about.
func describeSeal(result *model.Result, seal *sketch.Seal) (checksum string) {
	info := seal.Info()
	file, _ := seal.MarshalBinary() // only its length matters
	result.Asked.Files, result.Seal = info.Datasets, &model.SealUsed{ID: info.ID, Trusted: true}
	result.Columns, result.Points, result.SkippedRows, result.Cost.SketchBytes = info.Columns, info.Points, info.SkippedRows, len(file)
	return info.Checksum
}
