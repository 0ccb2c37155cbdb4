package model

import "github.com/sketchproof/sketchproof/shared/protocol"

// A Verdict is the outcome of a question.
type Verdict string

// The verdicts.
const (
	Verified   Verdict = "verified"   // what was asked is proven
	Rejected   Verdict = "rejected"   // the proof failed, or the prover broke the protocol
	Unanswered Verdict = "unanswered" // the prover is unreachable, refused, timed out, or has other data
	Refuted    Verdict = "refuted"    // the user's claim is proven false
	Bounded    Verdict = "bounded"    // the bracket is proven, but is wider than was asked
)

// A Result holds only what is proven: a rejected or unanswered one has no answer.
type Result struct {
	Verdict  Verdict `json:"verdict"`
	Question string  `json:"question"`
	// Reason explains any verdict but Verified, and may qualify that one.
	Reason string `json:"reason,omitempty"`
	// Cause names the check that rejected a proof, or why there is no answer:
	// unreachable, disconnected, timeout, unsupported, no-dataset, other-data,
	// bad-data, over-limit, busy or failed. It is rounding for a claim that misses only by that.
	Cause string `json:"cause,omitempty"`

	// Asked is the question as it was put.
	Asked *Asked `json:"asked,omitempty"`
	// Notes say what was left out or assumed. Show them to the user.
	Notes []string `json:"notes"`
	// Proof is the kind of proof that passed: cells, tally, roll, seal, moments or matrix.
	Proof string `json:"proof,omitempty"`
	// Seal names the sealed data, if the result is about any.
	Seal *SealUsed `json:"seal,omitempty"`
	// Measured means that the claim gave no size and no tolerance, so it could not fail.
	Measured bool `json:"measured,omitempty"`
	// Unchecked names the fields of the claim that the verdict says nothing about.
	Unchecked []string `json:"unchecked,omitempty"`

	Columns     []string `json:"columns,omitempty"`
	Points      int64    `json:"points"`
	SkippedRows int64    `json:"skipped_rows"`

	*Bracket
	Answer *Answer `json:"answer,omitempty"`
	// Witnesses are the points of the data on which the lower bound rests.
	Witnesses [][]float64 `json:"witnesses,omitempty"`
	// Counterexample is a point of the data that a refuted claim leaves outside.
	Counterexample []float64 `json:"counterexample,omitempty"`
	// WitnessRows and CounterexampleRow say where those points stand in the user's own files.
	// A witness that is not found has nil. LookedUp names these fields, for they are not proven.
	WitnessRows       []*Row   `json:"witness_rows,omitempty"`
	CounterexampleRow *Row     `json:"counterexample_row,omitempty"`
	LookedUp          []string `json:"looked_up,omitempty"`
	// Cells are a map of the data, if Options.Picture asked for one.
	Cells []Cell `json:"cells,omitempty"`
	// Histogram is what a roll shows in their place.
	Histogram *Histogram `json:"histogram,omitempty"`

	// ErrorLog2 is such that a false answer passes with probability at most 2^ErrorLog2.
	ErrorLog2   int  `json:"error_log2,omitempty"`
	TicketsLeft int  `json:"tickets_left"`
	Cost        Cost `json:"cost"`
}

// Asked is a question, without its claim, and the data that it was about.
type Asked struct {
	Question
	// Claimed means that a result from elsewhere was checked.
	Claimed bool     `json:"claimed"`
	Files   []string `json:"files"`
	// Checksum is the data's. Those of two matrices have a space between them.
	Checksum string `json:"checksum"`
	// Reading is how the rows were filtered, scaled and named. Under a scale, the whole result is in scaled units.
	protocol.Reading
}

// SealUsed names a seal.
type SealUsed struct {
	ID string `json:"id"`
	// Trusted means that the user gave the seal or its ID. Otherwise it came with a proof file,
	// and the result holds for whatever data has that ID.
	Trusted bool `json:"trusted"`
	// FromFile means that a saved proof was checked, and no prover asked.
	FromFile bool `json:"from_file,omitempty"`
}

// A Row is the first place where a point stands in a file.
type Row struct {
	File string `json:"file"`
	// Row counts from 0, and counts the rows that were skipped or filtered out too.
	Row int64 `json:"row"`
	// Line counts from 1. A binary file has none.
	Line int64 `json:"line,omitempty"`
	// Label is present if the sketch has labels.
	Label string `json:"label,omitempty"`
}

// A Bracket states that Lower ≤ optimum ≤ Upper.
type Bracket struct {
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	// Optimal means that the two differ by at most 1e-9·Upper and the rounding of the answer to float64.
	Optimal bool `json:"optimal"`
}

// A Cell is a closed box, and a number of points that are proven to lie in it. No
// point is counted twice; on a wide table, some may be in no cell.
type Cell struct {
	Lo    []float64 `json:"lo"`
	Hi    []float64 `json:"hi"`
	Count int64     `json:"count"`
}

// A Histogram counts every point by a value, which is proven to lie within Margin of its bin.
type Histogram struct {
	// Of is center for the distance from the nearest centre, query for that from
	// the first query, or normal for the dot product with a slab's normal.
	Of string `json:"of"`
	// Bin i runs from Low + i·Width to the next.
	Low    float64 `json:"low"`
	Width  float64 `json:"width"`
	Margin float64 `json:"margin"`
	Counts []int64 `json:"counts"`
}

// Cost is what a question took.
type Cost struct {
	BytesReceived int64 `json:"bytes_received"`
	BytesSent     int64 `json:"bytes_sent"`
	RoundTrips    int   `json:"round_trips"`
	SketchBytes   int   `json:"sketch_bytes"`
	// SketchSeconds is the time that this process spent reading data into the sketch.
	SketchSeconds float64 `json:"sketch_seconds"`
	WaitSeconds   float64 `json:"wait_seconds"`
	CheckSeconds  float64 `json:"check_seconds"`
}

// An Event reports a step of a running proof. Nothing in it is proven.
type Event struct {
	// Step is ask, answer, argument, cells, ticket, round, rows or final.
	Step string `json:"step"`
	// Text says what was sent and which check passed. It is the verifier's own.
	Text string `json:"text"`
	// Answer is what the prover claims, at the step of that name.
	Answer *Answer `json:"answer,omitempty"`
	// Round counts from 1 to Rounds, at the step of that name. At "rows", they count the points sealed, and all.
	Round  int `json:"round,omitempty"`
	Rounds int `json:"rounds,omitempty"`
	// The bytes that have crossed so far.
	BytesReceived int64 `json:"bytes_received"`
	BytesSent     int64 `json:"bytes_sent"`
}
