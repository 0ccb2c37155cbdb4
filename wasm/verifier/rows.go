//go:build js && wasm

package main

import (
	"context"
	"errors"
	"slices"
	"syscall/js"

	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/verifier"
)

// lookUp finds the points that a result singles out in the user's files, if it is given any.
// Where the sketch has no labels, the column nameBy names the rows.
func lookUp(request, _ js.Value) (any, error) {
	var r verifier.Result
	var nameBy string
	s, inputs, err := sketchAndInputs(request)
	if err = errors.Join(err, decode(request.Get("result"), &r), decode(request.Get("nameBy"), &nameBy)); err != nil {
		return nil, err
	}
	var found []*verifier.Row
	if points, _ := present.Singled(&r); points != nil && inputs != nil {
		plain := (*sketch.Points)(s).Snapshot()
		if named := plain; nameBy != "" && !plain.Reading.Labelled() {
			named.Reading.Label = nameBy
			found, _ = named.FindRows(context.Background(), points, inputs) // The guess may not suit every file, or every row.
			inputs, _ = inputsOf(request)
		}
		if found == nil || slices.Contains(found, nil) {
			if found, err = plain.FindRows(context.Background(), points, inputs); err != nil {
				return nil, err
			}
		}
		sketch.PutRows(&r, found)
	}
	places := map[string]any{}
	if r.LookedUp != nil {
		places["looked_up"] = r.LookedUp
	}
	if r.WitnessRows != nil {
		places["witness_rows"] = r.WitnessRows
	}
	if r.CounterexampleRow != nil {
		places["counterexample_row"] = r.CounterexampleRow
	}
	return jsObject(map[string]any{"places": places, "table": present.NameRows(&r, found)})
}
