// Package usage describes a user's mistakes without naming any front end.
//
// A message names an option between backticks, as `columns`, or with a value, as
// `header=no`. Each front end words that in its own [Terms].
package usage

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A Cause is a kind of mistake. Programs may rely on its value, and not on the message.
type Cause string

// The causes.
const (
	BadOption Cause = "bad-option" // missing, out of range, or not for this question
	BadClaim  Cause = "bad-claim"
	BadFile   Cause = "bad-file"   // unreadable, damaged, or of a format that is not read
	Ambiguous Cause = "ambiguous"  // the file can be read in two ways
	BadData   Cause = "bad-data"   // the numbers were read, and do not suit the question
	BadSketch Cause = "bad-sketch" // damaged, newer, or of the wrong kind
	OverLimit Cause = "over-limit"
	NoTicket  Cause = "no-ticket"
)

// An Error is a mistake that the user can mend.
type Error struct {
	Cause Cause
	// Option is the first one that the message names, or empty.
	Option string
	error
}

// Errorf is [fmt.Errorf] with a cause.
func Errorf(cause Cause, format string, args ...any) error {
	e := &Error{Cause: cause, error: fmt.Errorf(format, args...)}
	Terms(func(option, _ string) string {
		if e.Option == "" {
			e.Option = option
		}
		return ""
	}).Word(e.Error())
	return e
}

func (e *Error) Unwrap() error { return e.error }

// Describe returns the cause and the option of an error, or nothing if it is no mistake of the user's.
func Describe(err error) (cause Cause, option string) {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Cause, e.Option
	}
	return "", ""
}

// Terms name an option as one front end does. The value may be empty.
type Terms func(option, value string) string

// Word rewrites every option that a message names.
func (t Terms) Word(message string) string {
	var worded strings.Builder
	for {
		before, rest, _ := strings.Cut(message, "`")
		name, after, closed := strings.Cut(rest, "`")
		if !closed {
			return worded.String() + message
		}
		if option, value, _ := strings.Cut(name, "="); isName(option) {
			worded.WriteString(before + t(option, value))
		} else {
			worded.WriteString(before + "`" + name + "`")
		}
		message = after
	}
}

func isName(text string) bool {
	return text != "" && text[0] != '-' && strings.Trim(text, "abcdefghijklmnopqrstuvwxyz-") == ""
}

// Keyword gives Python's terms.
func Keyword(option, value string) string {
	if _, err := strconv.ParseFloat(value, 64); err != nil && value != "" {
		value = strconv.Quote(value)
	}
	return strings.ReplaceAll(option, "-", "_") + "=" + value
}
