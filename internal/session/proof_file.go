package session

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A proofHeader is the line of JSON in a proof file. The prover's one turn follows it.
type proofHeader struct {
	Question model.Question `json:"question"`
	// Claim is one that came in a file.
	Claim *savedClaim `json:"claim_file,omitempty"`
	// Outcome is for whoever opens the file in an editor. A check derives it again, and compares.
	Outcome json.RawMessage `json:"outcome"`
	Seal    sketch.Sealed   `json:"seal"`
	// Where and Scaled say how the points came from a table. Nothing proves them.
	Where  []string `json:"where,omitempty"`
	Scaled bool     `json:"scaled,omitempty"`
}

func outcomeOf(r *model.Result) ([]byte, error) {
	return json.Marshal(struct {
		Verdict model.Verdict `json:"verdict"`
		*model.Bracket
		Answer         *model.Answer `json:"answer,omitempty"`
		Counterexample []float64     `json:"counterexample,omitempty"`
	}{r.Verdict, r.Bracket, r.Answer, r.Counterexample})
}

func proves(r *model.Result) bool {
	return r.Verdict != model.Rejected && r.Verdict != model.Unanswered
}

// The first byte of a frame that carries part of a turn, or its end.
const frameMore, frameLast = 0, 1

// A recording keeps the prover's turn, without its frames, and the claim that came in a file.
type recording struct {
	protocol.Conn
	turn  []byte
	claim *savedClaim
}

func (c *recording) Receive(ctx context.Context) ([]byte, error) {
	frame, err := c.Conn.Receive(ctx)
	if len(frame) > 0 && (frame[0] == frameMore || frame[0] == frameLast) {
		c.turn = append(c.turn, frame[1:]...)
	}
	return frame, err
}

// verifyAndSave writes the proof file only if the verdict proves something.
func (r Request) verifyAndSave(ctx context.Context) (*model.Result, error) {
	record, dial := &recording{}, r.Dial
	if r.record = record; dial != nil {
		r.Dial = func(ctx context.Context) (_ protocol.Conn, err error) {
			record.turn = nil
			record.Conn, err = dial(ctx)
			return record, err
		}
	}
	result, err := r.Verify(ctx)
	if err != nil || !proves(result) {
		return result, err
	}
	header := proofHeader{Question: result.Asked.Question, Seal: r.Seals[0].Sealed(), Where: result.Asked.Where, Scaled: !result.Asked.Scale.IsZero()}
	header.Question.Claim, header.Claim = r.Claim, record.claim
	var line []byte
	if header.Outcome, err = outcomeOf(result); err == nil {
		line, err = json.Marshal(header)
	}
	if err == nil {
		_, err = r.SaveProof.Write(sketch.ProofFile.Wrap(slices.Concat(line, []byte("\n"), record.turn)))
	}
	if err != nil {
		return nil, fmt.Errorf("the answer is proven, but its proof cannot be saved: %w", err)
	}
	return result, nil
}

// A replay plays a saved turn back, and hears nothing.
type replay struct {
	turn []byte
	over bool
}

func (*replay) Send(context.Context, []byte) error { return nil }
func (*replay) Close() error                       { return nil }

func (c *replay) Receive(context.Context) ([]byte, error) {
	if c.over {
		return nil, io.EOF
	}
	n := min(len(c.turn), protocol.MaxFrame-1)
	frame := append([]byte{frameMore}, c.turn[:n]...)
	if c.turn = c.turn[n:]; len(c.turn) == 0 {
		frame[0], c.over = frameLast, true
	}
	return frame, nil
}

// CheckOptions say which data a saved proof must be about, and what to keep of it.
type CheckOptions struct {
	// ID is that of a seal which the reader trusts. Without one, the result's seal is not Trusted.
	ID string
	// Picture keeps the proof's cells in the result.
	Picture bool
	// Output receives the matrix that a pca question yields.
	Output *MatrixOutput
}

// Check checks a proof file, with no prover. The reader's own seal, unless nil, stands for o.ID.
// An error means that the file could not be read.
func Check(ctx context.Context, file []byte, own *sketch.Seal, o CheckOptions) (*model.Result, error) {
	if o.ID = strings.ToLower(strings.TrimSpace(o.ID)); own != nil {
		o.ID = own.ID()
	} else if o.ID != "" && !sketch.IsID(o.ID) {
		return nil, usage.Errorf(usage.BadOption, "a seal's ID has %d letters and digits, and %.40q is not one: give all of it as `seal`", sketch.IDLength, o.ID)
	}
	r, header, err := openProof(file)
	if err != nil {
		return nil, err
	}
	id := r.Seals[0].ID()
	if o.ID != "" && o.ID != id {
		return unproven(r, protocol.Reject("other-seal", "the proof is about the data with the seal %s, and yours is %s", id, o.ID)), nil
	}
	if own != nil {
		r.Seals[0] = own // which also knows how the data was read
	}
	r.Picture, r.Output = o.Picture, o.Output
	result, err := r.Verify(ctx)
	if cause, _ := usage.Describe(err); cause != "" && o.Output == nil { // or the mistake may be the reader's
		return nil, usage.Errorf(usage.BadFile, "the proof file asks what this release cannot check, so it was edited or is newer: %w", err)
	}
	if err != nil {
		return nil, err
	}
	if derived, err := outcomeOf(result); proves(result) && (err != nil || !agree(header.Outcome, derived)) {
		result = unproven(r, protocol.Reject("stated-answer", "the answer that the file states is not the one that its proof shows"))
	}
	result.Cost.BytesSent, result.Cost.RoundTrips, result.Cost.BytesReceived = 0, 0, int64(len(file))
	result.Seal = &model.SealUsed{ID: id, Trusted: o.ID != "", FromFile: true}
	if own == nil && len(header.Where) > 0 {
		result.Notes = append(result.Notes, fmt.Sprintf("the file says, without proof, that the points are only the rows where %.200q", strings.Join(header.Where, " and ")))
	}
	if own == nil && header.Scaled {
		result.Notes = append(result.Notes, "the file says, without proof, that the points are in scaled units: the seal file has the scale")
	}
	if o.ID == "" && proves(result) {
		result.Notes = append(result.Notes, "this holds for the data with the seal "+id+", which you have yet to trust: get that seal or its ID from whoever had the data, and give it as `seal`")
	}
	return result, nil
}

func unproven(r Request, violation error) *model.Result {
	result := failure(violation)
	result.Question, result.Notes = r.Kind, []string{}
	result.Seal = &model.SealUsed{ID: r.Seals[0].ID(), FromFile: true}
	return result
}

// openProof returns the request that a proof file answers, with the file as its prover.
func openProof(file []byte) (r Request, header proofHeader, err error) {
	body, err := sketch.ProofFile.Unwrap(file)
	if err != nil {
		return r, header, err
	}
	line, turn, _ := bytes.Cut(body, []byte("\n"))
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields() // an option that was ignored would change the question
	if err := decoder.Decode(&header); err != nil {
		return r, header, usage.Errorf(usage.BadFile, "the proof file was edited, or is from a newer release (%s): update Sketchproof, or get another copy", protocol.Printable(err.Error()))
	}
	seal, ok := header.Seal.Open()
	if !ok || decoder.More() || header.Claim != nil && !header.Claim.valid() {
		return r, header, sketch.ProofFile.Damaged()
	}
	r = Request{Question: header.Question, Seals: []*sketch.Seal{seal}, record: &recording{claim: header.Claim}}
	r.Datasets, r.Dial = []string{"-"}, func(context.Context) (protocol.Conn, error) { return &replay{turn: turn}, nil }
	if header.Claim != nil {
		r.ClaimedMatrix = &sketch.Input{}
	}
	return r, header, nil
}

// agree reports whether all that one JSON value states is in the other. Fractions may differ
// in their last digits, which depend on whether a machine fuses multiplications and additions.
func agree(stated, derived []byte) bool {
	var a, b any
	return json.Unmarshal(stated, &a) == nil && json.Unmarshal(derived, &b) == nil && agreeOn(a, b)
}

func agreeOn(stated, derived any) bool {
	switch a := stated.(type) {
	case map[string]any:
		b, ok := derived.(map[string]any)
		for key, value := range a {
			ok = ok && agreeOn(value, b[key])
		}
		return ok
	case []any:
		b, ok := derived.([]any)
		return ok && slices.EqualFunc(a, b, agreeOn)
	case float64:
		b, ok := derived.(float64)
		whole := a == math.Trunc(a) && b == math.Trunc(b) && math.Abs(b) <= 1<<53
		return ok && (a == b || !whole && math.Abs(a-b) <= 1e-12*math.Abs(b))
	}
	return stated == derived
}
