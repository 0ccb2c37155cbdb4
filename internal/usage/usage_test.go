package usage

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestWordRewritesOptionsAndNothingElse(t *testing.T) {
	angled := Terms(func(option, value string) string { return "<" + option + ":" + value + ">" })
	for message, want := range map[string]string{
		"pick `columns`, or `header=no`": "pick <columns:>, or <header:no>",
		"run `a b`, then `skip-lines`":   "run `a b`, then <skip-lines:>",
		"one ` alone":                    "one ` alone",
		"`` and `X`":                     "`` and `X`",
	} {
		if got := angled.Word(message); got != want {
			t.Errorf("%q is worded %q, want %q", message, got, want)
		}
	}
}

func TestAWrappedErrorKeepsItsCauseAndOption(t *testing.T) {
	err := fmt.Errorf("a.csv: %w", Errorf(Ambiguous, "%w: give `header=no` or `columns`", io.EOF))
	if cause, option := Describe(err); cause != Ambiguous || option != "header" || !errors.Is(err, io.EOF) {
		t.Errorf("%v has the cause %q and the option %q", err, cause, option)
	}
}
