package present

import (
	"reflect"
	"strings"

	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/verifier"
)

// sourceOf says what was asked, and of which data, for a picture that travels without its result.
func sourceOf(r *verifier.Result) string {
	if r.Asked == nil {
		return ""
	}
	var options []string
	for _, o := range question.Options {
		if o.Field == nil || o == question.Claim || o == question.Budget {
			continue
		}
		switch value := reflect.ValueOf(o.Field(&r.Asked.Question)).Elem(); {
		case value.IsZero():
		case value.Kind() == reflect.Bool:
			options = append(options, o.Name)
		default:
			lines := writer(8).lines(value.Interface(), exact)
			options = append(options, o.Name+" "+joined(len(lines), 2, func(i int) string { return lines[i] }))
		}
	}
	asked := choose(r.Asked.Claimed, "a claim for ", "") + r.Question + choose(options == nil, "", " ("+strings.Join(options, ", ")+")")
	files := joined(len(r.Asked.Files), 3, func(i int) string { return r.Asked.Files[i] })
	if r.Seal != nil {
		return "asked: " + asked + ", of " + choose(files == "", "the data", files) + " with the seal " + r.Seal.ID
	}
	return "asked: " + asked + ", of " + files + " with the checksum " + r.Asked.Checksum
}
