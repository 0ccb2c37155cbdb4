package protocol

import (
	"fmt"
	"strings"
	"unicode"
)

// A Violation means that the other side lied or broke the protocol.
type Violation struct {
	Check  string // names the check that failed
	Reason string
}

func (v *Violation) Error() string { return v.Reason }

// Reject returns a [Violation] of the named check.
func Reject(check, format string, args ...any) error {
	return &Violation{Check: check, Reason: fmt.Sprintf(format, args...)}
}

// A Cause says why a prover refuses.
type Cause string

// The causes of a refusal.
const (
	Unsupported Cause = "unsupported" // another version, or an unknown or malformed question
	NoDataset   Cause = "no-dataset"
	OtherData   Cause = "other-data" // the public checksum differs
	BadData     Cause = "bad-data"   // the data cannot be read, or does not suit the question
	OverLimit   Cause = "over-limit"
	Busy        Cause = "busy"
	Failed      Cause = "failed"
)

var causes = []Cause{Failed, Unsupported, NoDataset, OtherData, BadData, OverLimit, Busy}

const maxRefusalText = 1000

// A Refusal means that the prover gave no answer. It proves nothing.
type Refusal struct {
	Cause Cause
	Text  string
}

func (r *Refusal) Error() string { return r.Text }

// Refuse returns a [Refusal].
func Refuse(cause Cause, format string, args ...any) error {
	return &Refusal{Cause: cause, Text: fmt.Sprintf(format, args...)}
}

func decodeRefusal(payload []byte) error {
	if len(payload) == 0 || len(payload) > 1+maxRefusalText {
		return Reject("frame", "a refusal has the wrong length")
	}
	refusal := &Refusal{Cause: Failed, Text: Printable(string(payload[1:]))}
	if int(payload[0]) < len(causes) {
		refusal.Cause = causes[payload[0]]
	}
	return refusal
}

// Printable blanks whatever could move a cursor, start a line or reorder text.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}
