package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

// value is a flag whose mistakes are explained in plain words.
type value[T any] struct {
	target *T
	kind   string
	text   string
	parse  func(string) (T, error)
}

func (v *value[T]) Type() string   { return v.kind }
func (v *value[T]) String() string { return v.text }

func (v *value[T]) Set(text string) (err error) {
	v.text = text
	*v.target, err = v.parse(text)
	return err
}

func newSize(target *int64, initial int64) *value[int64] {
	*target = initial
	return &value[int64]{target, "size", humanize.IBytes(uint64(initial)), func(text string) (int64, error) {
		size, err := humanize.ParseBytes(text)
		if err != nil || size == 0 || size > math.MaxInt64 {
			return 0, errors.New("write a positive size, such as 500MB or 4GiB")
		}
		return int64(size), nil
	}}
}

func newDuration(target *time.Duration, initial time.Duration) *value[time.Duration] {
	*target = initial
	shown := ""
	if initial != 0 {
		shown = initial.String()
	}
	return &value[time.Duration]{target, "duration", shown, func(text string) (time.Duration, error) {
		duration, err := time.ParseDuration(text)
		if err != nil || duration <= 0 {
			return 0, errors.New("write a positive time with its unit, such as 30s or 5m")
		}
		return duration, nil
	}}
}

// newCount refuses zero, which the verifier would take for "the default".
func newCount(target *int) *value[int] {
	return &value[int]{target: target, kind: "N", parse: func(text string) (int, error) {
		count, err := strconv.Atoi(text)
		if err != nil || count < 1 {
			return 0, errors.New("write a whole number, at least 1")
		}
		return count, nil
	}}
}

func newPositive(target *float64) *value[float64] {
	return &value[float64]{target: target, kind: "number", parse: func(text string) (float64, error) {
		number, err := parseNumber(text)
		if err != nil || number <= 0 {
			return 0, errors.New("write a positive number, such as 1e-6")
		}
		return number, nil
	}}
}

// newNumbers takes finite numbers, and infinite ones too if they may stand for open sides.
func newNumbers(target *[]float64, open bool) *value[[]float64] {
	return &value[[]float64]{target: target, kind: "numbers", parse: func(text string) ([]float64, error) {
		var numbers []float64
		for field := range strings.SplitSeq(text, ",") {
			number, err := parseNumber(field)
			if side, parseErr := strconv.ParseFloat(strings.TrimSpace(field), 64); open && parseErr == nil && math.IsInf(side, 0) {
				number, err = side, nil
			}
			if err != nil {
				return nil, fmt.Errorf("%w: write numbers with commas between them", err)
			}
			numbers = append(numbers, number)
		}
		return numbers, nil
	}}
}

func parseNumber(text string) (float64, error) {
	number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsInf(number, 0) || math.IsNaN(number) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return number, nil
}

func newSeconds(target *float64) *value[float64] {
	return &value[float64]{target: target, kind: "duration", parse: func(text string) (float64, error) {
		duration, err := newDuration(new(time.Duration), 0).parse(text)
		return duration.Seconds(), err
	}}
}

func newChoice(target *string, choices []string) *value[string] {
	return &value[string]{target: target, kind: "word", parse: func(text string) (string, error) {
		if word := strings.ToLower(text); slices.Contains(choices, word) {
			return word, nil
		}
		return "", fmt.Errorf("write one of %s", strings.Join(choices, ", "))
	}}
}

// newText keeps an unset shell variable from silently asking something else.
func newText(target *string, kind string, mayBeEmpty bool) *value[string] {
	return &value[string]{target: target, kind: kind, parse: func(text string) (string, error) {
		if text == "" && !mayBeEmpty {
			return "", errors.New("it is empty")
		}
		return text, nil
	}}
}
