package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/question"
)

func markdown() string {
	text := "<!-- " + notice + ` -->
# Questions and their options

An option has one name: ` + "`--within 0.01` for the command, `within=0.01` in Python, and an attribute of the element." + `

| Question | Proves | Spends a ticket | Options | Fields of the answer |
|---|---|---|---|---|
`
	for _, s := range question.All {
		var options []string
		for _, u := range s.Options {
			remarks := slices.DeleteFunc([]string{
				when(u.Required, "needed"), strings.Join(u.Only, ", "), when(u.Alternative, "one of these"), when(u.Default != 0, fmt.Sprint("default ", u.Default)), when(u.Most != 0, fmt.Sprint("at most ", u.Most)),
			}, func(remark string) bool { return remark == "" })
			options = append(options, strings.TrimSuffix("`"+u.Name+"` ("+strings.Join(remarks, ", ")+")", " ()"))
		}
		ticket := map[bool]string{true: "yes", false: "no"}[s.Matrices == 0 && !s.Moments]
		text += fmt.Sprintf("| `%s` | %s | %s | %s | `%s` |\n", s.Name, s.About, ticket, strings.Join(options, ", "), strings.ReplaceAll(strings.Join(s.Answer.Fields, "`, `"), "?", ""))
	}
	text += "\nA claim brings its own `k`.\n\n| Option | Key in JSON | Value | Meaning |\n|---|---|---|---|\n"
	for _, o := range question.Options {
		value := string(o.Type)
		if o.Choices != nil {
			value = strings.Replace(strings.Join(o.Words(), ", "), ",", " (default),", 1)
		}
		text += fmt.Sprintf("| `%s` | %s | %s | %s |\n", o.Name, when(o.Field != nil, "`"+keyOf(o)+"`"), value, o.Help)
	}
	return text
}
