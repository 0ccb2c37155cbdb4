//go:build js && wasm

package main

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"strings"
	"syscall/js"

	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

// control returns the page's label for an option of a question. A reading option goes by its own name.
func control(kind, name string) string {
	label := cmp.Or(map[string]string{
		"columns": "Columns", "dataset": "Its copy of the data", "prover": "Address", "token": "Token", "seal": "Your seal's ID",
		"where": "Filter", "scale": "Scale", "label": "Label", "label-rows": "Label: the row's number",
	}[name], name)
	for _, spec := range question.All {
		for _, use := range spec.Options {
			if use.Name == name && spec.Name == kind {
				return cmp.Or(use.Title, use.Label)
			} else if use.Name == name {
				label = use.Label
			}
		}
	}
	return label
}

func word(message string) string { return wordFor("", message) }

// wordFor names the options in a message as the page's controls, the element's attributes or Python's keywords.
func wordFor(kind, message string) string {
	return usage.Terms(func(option, value string) string {
		switch os.Getenv("SKETCHPROOF_TERMS") {
		case "python":
			return usage.Keyword(option, value)
		case "element":
			return option + `="` + cmp.Or(value, "…") + `"`
		}
		return "“" + strings.TrimSuffix(control(kind, option)+": "+value, ": ") + "”"
	}).Word(message)
}

func words(messages []string) (worded []string) {
	for _, message := range messages {
		worded = append(worded, word(message))
	}
	return worded
}

// jsResult returns a result with its statement, and the answer that the proof began with if that fell.
func jsResult(r *verifier.Result, first *verifier.Answer) (js.Value, error) {
	if r.Verdict != verifier.Rejected && r.Verdict != verifier.Refuted {
		first = nil
	}
	word := func(message string) string { return wordFor(r.Question, message) }
	statement := present.State(r, present.Style{Word: word, Full: true, Unproven: first})
	r.Reason, r.Notes = word(r.Reason), append([]string{}, statement.Notes...)
	return jsObject(map[string]any{"result": r, "statement": statement, "unproven": first})
}

// scene takes and returns long lists as arrays of floats. A cell is its two corners and its count,
// and its image also has the cell's number.
func scene(request, _ js.Value) (any, error) {
	var subject present.Subject
	var from present.Viewpoint
	if err := errors.Join(decode(request.Get("subject"), &subject), decode(request.Get("from"), &from)); err != nil {
		return nil, err
	}
	if d := len(subject.Columns); d > 0 {
		subject.Sample = slices.Collect(slices.Chunk(floatsOf(request.Get("sample")), d))
		for c := range slices.Chunk(floatsOf(request.Get("cells")), 2*d+1) {
			subject.Result.Cells = append(subject.Result.Cells, verifier.Cell{Lo: c[:d], Hi: c[d : 2*d], Count: int64(c[2*d])})
		}
	}
	if subject.Entries != nil {
		subject.Entries.Peaks = floatsOf(request.Get("peaks"))
	}
	s := present.Draw(subject, from)
	object, err := jsObject(s)
	if err != nil {
		return nil, err
	}
	var cells []float64
	for i, c := range s.Cells {
		cells = append(append(append(cells, c.Lo...), c.Hi...), float64(c.Count), float64(s.CellNumbers[i]))
	}
	if s.Heat != nil {
		object.Get("heat").Set("shares", jsFloats(s.Heat.Shares))
	}
	return map[string]any{"scene": object, "cells": jsFloats(cells), "sample": jsFloats(slices.Concat(s.Sample...))}, nil
}
