package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/question"
)

const specTypes = `
export interface Option {
  name: string;
  /** Its key in a Question. */
  key: string;
  label: string;
  help: string;
  type: "whole" | "positive" | "seconds" | "numbers" | "vectors" | "choice" | "switch" | "text" | "file";
  choices?: Record<string, string>;
  required?: boolean;
  /** Exactly one of a question's alternatives is given. */
  alternative?: boolean;
  initial?: number;
  /** A switch without which it does nothing. */
  needs?: string;
}

export interface Spec {
  title: string;
  about: string;
  glyph: string;
  matrices: number;
  ticket: boolean;
  options: Option[];
  /** The fields of its answer. */
  answer: string[];
  exampleClaim: string;
  matrixClaim: string;
  output: string;
}
`

func typescript() string {
	var kinds []string
	var specs, types strings.Builder
	for _, s := range question.All {
		kinds = append(kinds, s.Name)
		fmt.Fprintf(&specs, "  %s: {\n    title: %q,\n    about: %q,\n    glyph: %q,\n    matrices: %d,\n    ticket: %v,\n    exampleClaim: %q,\n    matrixClaim: %q,\n    output: %q,\n    options: [\n",
			s.Name, s.Title, strings.ReplaceAll(s.About, "`", ""), s.Glyph, s.Matrices, s.Matrices == 0 && !s.Moments, s.ExampleClaim, s.MatrixClaim, s.Answer.Output)
		for _, u := range s.Options {
			fmt.Fprintf(&specs, "      %s,\n", optionJSON(u))
		}
		fmt.Fprintf(&specs, "    ],\n    answer: %s,\n  },\n", strings.ReplaceAll(list(s.Answer.Fields), "?", ""))
	}
	pending := []reflect.Type{reflect.TypeFor[model.Question](), reflect.TypeFor[model.Result](), reflect.TypeFor[model.Event]()}
	for i := 0; i < len(pending); i++ {
		fmt.Fprintf(&types, "\nexport interface %s {\n", tsName(pending[i]))
		for _, f := range fieldsOf(pending[i]) {
			kind := map[string]string{"question": "QuestionKind", "claim": "Answer"}[f.key]
			if i := slices.IndexFunc(question.Options, func(o *question.Option) bool { return o.Name == f.key && o.Choices != nil }); i >= 0 {
				kind = union(question.Options[i].Words())
			} else if kind == "" {
				kind = tsType(f.kind, &pending)
			}
			fmt.Fprintf(&types, "  %s%s: %s;\n", f.key, when(f.optional, "?"), kind)
		}
		types.WriteString("}\n")
	}
	return fmt.Sprintf("// %s\n// The comments of internal/model define each field.\n\nexport type QuestionKind = %s;\nexport type Verdict = %s;\n%s%s\nexport const QUESTIONS: Record<QuestionKind, Spec> = {\n%s};\n%s",
		notice, union(kinds), union([]model.Verdict{model.Verified, model.Rejected, model.Unanswered, model.Refuted, model.Bounded}), &types, specTypes, &specs, groups())
}

func groups() string {
	text := "\nexport const GROUPS: [title: string, kinds: QuestionKind[]][] = [\n"
	for _, group := range question.Groups {
		known := slices.DeleteFunc(slices.Clone(group.Names), func(name string) bool { _, err := question.Find(name); return err != nil })
		text += fmt.Sprintf("  [%q, %s],\n", group.Title, list(known))
	}
	return text + "];\n"
}

func list(words []string) string { return "[" + strings.ReplaceAll(union(words), " |", ",") + "]" }

func optionJSON(u question.Use) string {
	text := fmt.Sprintf("{ name: %q, key: %q, label: %q, help: %q, type: %q", u.Name, keyOf(u.Option), cmp.Or(u.Title, u.Label), u.Help, u.Type)
	if u.Choices != nil {
		text += ", choices: {"
		for _, choice := range u.Offered() {
			text += fmt.Sprintf(" %s: %q,", choice.Name, choice.Label)
		}
		text += " }"
	}
	more := map[string]any{"required": u.Required, "alternative": u.Alternative, "initial": cmp.Or(u.Example, u.Default), "needs": cmp.Or(u.Needs, &question.Option{}).Name}
	for _, key := range []string{"required", "alternative", "initial", "needs"} {
		if value, _ := json.Marshal(more[key]); !reflect.ValueOf(more[key]).IsZero() {
			text += fmt.Sprintf(", %s: %s", key, value)
		}
	}
	return text + " }"
}

func union[T ~string](words []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprintf("%q", words), "[]"), " ", " | ")
}

func tsName(t reflect.Type) string { return strings.Replace(t.Name(), "Event", "ProofEvent", 1) }

// tsType adds the structs that it meets to pending.
func tsType(t reflect.Type, pending *[]reflect.Type) string {
	switch t.Kind() {
	case reflect.Slice:
		return tsType(t.Elem(), pending) + "[]"
	case reflect.Pointer:
		return "(" + tsType(t.Elem(), pending) + " | null)"
	case reflect.Struct:
		if !slices.Contains(*pending, t) {
			*pending = append(*pending, t)
		}
		return tsName(t)
	case reflect.String:
		return t.Name()
	case reflect.Bool:
		return "boolean"
	default:
		return "number"
	}
}
