// Package session puts one question to a prover: it fits the question to the user's
// sketches, keeps the link and the clock, and hands the proof to the question's check.
package session

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/core/query"
	"github.com/sketchproof/sketchproof/internal/format/write"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Options say how to reach the prover, and what to keep of a proof.
type Options struct {
	// Dial opens a session, with a context that ends with it. It is called again if
	// another verifier takes the ticket first.
	Dial func(context.Context) (protocol.Conn, error)
	// Datasets name the prover's files. The default is the names of the sketched files.
	Datasets []string
	// Ledger records spent tickets. The default lasts only as long as the process,
	// so a program that saves sketches must give one that is durable.
	Ledger sketch.Ledger
	// Timeout limits the whole proof. The default is ten minutes more than the question's budget.
	Timeout time.Duration
	// Picture asks for cells that are fine enough to draw, and keeps them in the result.
	Picture bool
	// Trace is told of each step as it passes.
	Trace func(model.Event)

	// ClaimedMatrix is a result from elsewhere to check: a product, eigenvectors in its
	// columns, principal components in its rows, or a table of centres or coefficients.
	ClaimedMatrix *sketch.Input
	// Output receives the matrix that a product, eigen or pca question yields.
	Output *MatrixOutput

	// The last two need a seal.

	// SaveProof receives a file that anyone can check, unless the verdict is rejected or unanswered.
	SaveProof io.Writer
	// View asks for a map of a box. The result's cells are then those that meet it, each within twice its grain.
	View *hashtree.View
}

// A Request is a question as the user put it, about Points or about Matrices.
type Request struct {
	model.Question
	Options
	Points   []*sketch.Points
	Matrices []*sketch.Matrix
	Seals    []*sketch.Seal

	sealing     bool       // Points are to be sealed
	record      *recording // nil unless a proof file is written or read
	unlabelled  bool       // the prover is too old for labels
	rollRefused bool       // by this prover
}

// Verify returns an error only if the question could not be put.
func (r Request) Verify(ctx context.Context) (*model.Result, error) {
	if r.SaveProof != nil && r.record == nil {
		return r.verifyAndSave(ctx)
	}
	spec, err := question.Find(r.Kind)
	if err != nil {
		return nil, err
	}
	r.Box = query.CloseSides(r.Box)
	asking, err := r.asking(ctx, spec)
	if err != nil {
		return nil, err
	}
	return r.ask(ctx, !spec.Moments, func(data sketch.Contents) (question.Plan, error) {
		asking.Columns, asking.Points, asking.HasMoments = data.Columns, data.Summary.Points, data.KeepsMoments
		asking.Labelled = data.Labelled() && r.Via != "cells"
		return spec.Plan(asking)
	})
}

// Refill gives a sketch new tickets, from the data that the prover streams back.
func Refill(ctx context.Context, points *sketch.Points, tickets int, o Options) (*model.Result, error) {
	r := Request{Question: model.Question{Kind: "refill"}, Options: o, Points: []*sketch.Points{points}}
	return r.ask(ctx, false, func(sketch.Contents) (question.Plan, error) {
		check, err := points.PlanRefill(tickets)
		return question.Plan{Wire: "refill", Check: func(p question.Proof) (*model.Result, error) {
			return &model.Result{Verdict: model.Verified}, check(p.Channel, p.Log)
		}}, err
	})
}

// asking validates the request, and gives the question its files.
func (r Request) asking(ctx context.Context, spec *question.Spec) (a question.Asking, err error) {
	format, err := r.Output.format()
	if err != nil {
		return a, err
	}
	a = question.Asking{Question: r.Question, Output: r.Output.start, Kept: r.Output != nil, Binary: format == write.NPY}
	a.Picture = r.Picture
	var others []*question.Option
	if r.Output != nil {
		others = append(others, question.Output)
	}
	if r.ClaimedMatrix != nil {
		if others = append(others, question.Claim); len(r.Claim) > 0 {
			return a, usage.Errorf(usage.BadClaim, "%s takes one `claim`, not both JSON and a matrix", r.Kind)
		}
		if spec.MatrixClaim == "" {
			return a, usage.Errorf(usage.BadClaim, "%s does not take a claimed matrix: leave it out, or give the `claim` as JSON", r.Kind)
		}
		if err := r.record.readClaim(ctx, spec, *r.ClaimedMatrix, &a); err != nil {
			return a, err
		}
	}
	for _, m := range r.Matrices {
		a.Matrices = append(a.Matrices, &m.Sketch)
	}
	if err := spec.Validate(r.Question, others...); err != nil {
		return a, err
	}
	return a, cmp.Or(r.checkSources(spec.Matrices), r.checkSealed(spec))
}

func (r Request) checkSources(matrices int) error {
	switch sources := len(r.Points) + len(r.Matrices) + len(r.Seals); {
	case matrices == 0 && sources != 1:
		return usage.Errorf(usage.BadOption, "%s takes one sketch, not %d: several files go into one sketch", r.Kind, sources)
	case matrices == 0 && len(r.Matrices) > 0:
		return usage.Errorf(usage.BadSketch, "%s needs a sketch of points: sketch the file without `matrix`", r.Kind)
	case matrices == 0:
	case sources != matrices:
		return usage.Errorf(usage.BadOption, "%s takes %s, not %d", r.Kind, [...]string{1: "one matrix", 2: "two matrices"}[matrices], sources)
	case len(r.Matrices) < sources || slices.ContainsFunc(r.Matrices, func(m *sketch.Matrix) bool { return m.Rows == 0 }):
		return usage.Errorf(usage.BadSketch, "%s needs a sketch of a matrix: sketch the file with `matrix`", r.Kind)
	case len(r.Datasets) != 0 && len(r.Datasets) != matrices:
		return usage.Errorf(usage.BadOption, "%s takes one `dataset` for each matrix, not %d for %d", r.Kind, len(r.Datasets), matrices)
	}
	return nil
}

// parts says which of the prover's files hold the data, and how to read them.
func (r Request) parts(data sketch.Contents) (parts []protocol.Part, err error) {
	if len(r.Matrices) == 0 {
		if r.unlabelled {
			data.Reading = protocol.Reading{}
		}
		return data.PartsNamed(r.Datasets)
	}
	for i, m := range r.Matrices {
		if parts = append(parts, m.Part); len(r.Datasets) > 0 {
			parts[i].Name = r.Datasets[i]
		} else if m.Name == "-" {
			return nil, usage.Errorf(usage.BadOption, "the sketch does not say which of the prover's files holds the matrix: name it with `dataset`")
		}
	}
	return parts, nil
}

// describe adds to a result what was asked, and of which data.
func (r Request) describe(result *model.Result, data sketch.Contents, notes []string) {
	asked := &model.Asked{Question: r.Question, Claimed: len(r.Claim) > 0 || r.ClaimedMatrix != nil, Files: []string{}, Reading: data.Reading}
	result.Question, result.Asked, result.Notes = r.Kind, asked, slices.Concat(data.Notes, dominance(r.Question, data), notes, result.Notes)
	var checksums []string
	for _, points := range r.Points {
		info := points.Info()
		file, _ := points.MarshalBinary() // only its length matters
		asked.Files, checksums = info.Datasets, []string{fmt.Sprintf("%016x", data.Summary.Checksum)}
		result.Columns, result.Points, result.SkippedRows, result.TicketsLeft = data.Columns, data.Summary.Points, data.Skipped, len(info.Tickets)
		result.Cost.SketchBytes, result.Cost.SketchSeconds = len(file), data.ReadTime.Seconds()
	}
	for _, seal := range r.Seals {
		checksums = []string{describeSeal(result, seal)}
	}
	for i, m := range r.Matrices {
		if asked.Files, checksums = append(asked.Files, m.Name), append(checksums, fmt.Sprintf("%016x", m.Checksum)); slices.Index(r.Matrices, m) == i {
			info := m.Info()
			result.Cost.SketchBytes += info.Bytes
			result.Cost.SketchSeconds += m.ReadTime.Seconds()
			for _, note := range info.Notes {
				result.Notes = append(result.Notes, m.Name+": "+note)
			}
		}
	}
	asked.Claim, asked.Checksum, result.Notes = nil, strings.Join(checksums, " "), append([]string{}, result.Notes...)
}
