package main

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/question"
)

func pyType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Slice:
		return "list[" + pyType(t.Elem()) + "]"
	case reflect.Pointer:
		return pyType(t.Elem()) + " | None"
	case reflect.Struct:
		return t.Name()
	default:
		return strings.NewReplacer("64", "", "string", "str").Replace(t.Kind().String())
	}
}

// answerTypes has each question's, once.
func answerTypes() (answers []question.AnswerType) {
	for _, s := range question.All {
		if !slices.ContainsFunc(answers, func(a question.AnswerType) bool { return a.Name == s.Answer.Name }) {
			answers = append(answers, s.Answer)
		}
	}
	return answers
}

func pythonAnswers() string {
	text, fields := "", fieldsOf(reflect.TypeFor[model.Answer]())
	var names []string
	for _, answer := range answerTypes() {
		var needed, optional string
		if answer.Matrix != "" {
			answer.About += fmt.Sprintf("\n\n    `%s` is None for a claim, and when `output=` names a file.\n    ", answer.Matrix)
			optional = fmt.Sprintf("    %s: NDArray[Any] | None = field(default=None, repr=False, compare=False)\n", answer.Matrix)
		}
		for _, name := range answer.Fields {
			key, absent := strings.CutSuffix(name, "?")
			kind := pyType(fields[slices.IndexFunc(fields, func(f field) bool { return f.key == key })].kind)
			if absent {
				optional += fmt.Sprintf("    %s: %s | None = None\n", key, kind)
			} else {
				needed += fmt.Sprintf("    %s: %s\n", key, kind)
			}
		}
		text += fmt.Sprintf("\n\n@dataclass(frozen=True)\nclass %s:\n    \"\"\"%s\"\"\"\n\n%s%s", answer.Name, answer.About, needed, optional)
		names = append(names, answer.Name)
	}
	slices.Sort(names)
	return fmt.Sprintf(`# %s
"""The proven answers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

__all__ = ["%s"]
%s`, notice, strings.Join(names, `", "`), text)
}

func pythonQuestions() string {
	var hints, options, questions string
	for _, o := range question.Options {
		hint := map[question.Type]string{
			question.Whole: "int", question.Positive: "float", question.Seconds: "float", question.Numbers: "Any", question.Vectors: "Any", question.Switch: "bool", question.Text: "str | int",
			question.Choice: `Literal["` + strings.Join(o.Words(), `", "`) + `"]`,
		}[o.Type]
		if name := strings.ReplaceAll(o.Name, "-", "_"); hint != "" {
			hints += fmt.Sprintf("    %s: %s\n", name, hint)
			if o.Field != nil {
				options += fmt.Sprintf("    %q: (%q, %q),\n", name, keyOf(o), o.Type)
			}
		}
	}
	for _, s := range question.All {
		questions += fmt.Sprintf("    %q: Spec(_answers.%s, %d, %q, %s),\n", s.Name, s.Answer.Name, s.Matrices, s.Answer.Matrix, map[bool]string{true: "True", false: "False"}[s.TakesMatrix()])
	}
	return fmt.Sprintf(`# %s
"""The questions and their options."""

from typing import Any, Literal, NamedTuple, TypedDict

from . import _answers


class QuestionOptions(TypedDict, total=False):
    """Lists of numbers may be nested, or NumPy arrays."""

%s

class Spec(NamedTuple):
    answer: type
    matrices: int
    #: The field of the answer that holds an array, or nothing.
    array: str
    takes_matrix_claim: bool


#: Each option's key in the JSON of a question, and its type.
OPTIONS = {
%s}

QUESTIONS = {
%s}
`, notice, hints, options, questions)
}

func pythonOverloads() string {
	const overload = "@overload\ndef verify(data: Any, question: %s, **options: Unpack[Options]) -> Result[%s]: ...\n"
	text := "# " + notice + `
from typing import Any, Literal, overload

from typing_extensions import Unpack

from . import _answers
from ._verify import Options
from .results import Result

`
	for _, s := range question.All {
		text += fmt.Sprintf(overload, `Literal["`+s.Name+`"]`, "_answers."+s.Answer.Name)
	}
	return text + fmt.Sprintf(overload, "str", "Any")
}
