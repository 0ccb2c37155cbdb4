//go:build js && wasm

package main

import (
	"context"
	"errors"
	"slices"
	"syscall/js"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/verifier"
)

func openAs[S verifier.Source](array js.Value) (S, error) {
	source, err := verifier.Open(bytesOf(array))
	sketch, ok := source.(S)
	if err == nil && !ok {
		err = errors.New("a sketch of points and a sketch of a matrix cannot stand in for each other")
	}
	return sketch, err
}

func jsSketch(source verifier.Source) (any, error) {
	data, err := source.MarshalBinary()
	return jsBytes(data), err
}

func jsSketched(source verifier.Source, notes []string, sample []float64) (any, error) {
	sketch, err := jsSketch(source)
	return map[string]any{"sketch": sketch, "notes": jsStrings(words(notes)), "sample": jsFloats(sample)}, err
}

func newSketch(request, _ js.Value) (any, error) {
	sketch, err := verifier.NewSketch(verifier.SketchOptions{Tickets: intOf(request.Get("tickets"))})
	if err != nil {
		return nil, err
	}
	return jsSketch(sketch)
}

func sketchAndInputs(request js.Value) (*verifier.Sketch, []verifier.Input, error) {
	sketch, openErr := openAs[*verifier.Sketch](request.Get("sketch"))
	inputs, inputErr := inputsOf(request)
	return sketch, inputs, errors.Join(openErr, inputErr)
}

func readPart(request, _ js.Value) (any, error) {
	sketch, inputs, err := sketchAndInputs(request)
	if err != nil {
		return nil, err
	}
	rows := sample{capacity: request.Get("sampleRows").Int()}
	for i := range inputs {
		inputs[i].Part, inputs[i].Parts, inputs[i].Observe = request.Get("part").Int(), request.Get("parts").Int(), rows.observe
	}
	reports, err := sketch.ReadAll(context.Background(), inputs...)
	if err != nil {
		return nil, err
	}
	var notes []string
	for _, report := range reports {
		notes = append(notes, report.Notes...)
	}
	return jsSketched(sketch, notes, rows.values)
}

func merge(request, _ js.Value) (any, error) {
	parts := request.Get("sketches")
	whole, err := openAs[*verifier.Sketch](parts.Index(0))
	for i := 1; i < parts.Length() && err == nil; i++ {
		var part *verifier.Sketch
		if part, err = openAs[*verifier.Sketch](parts.Index(i)); err == nil {
			err = whole.Merge(part)
		}
	}
	if err != nil {
		return nil, err
	}
	return jsSketch(whole)
}

func sketchMatrix(request, _ js.Value) (any, error) {
	options := verifier.MatrixOptions{Space: intOf(request.Get("space"))}
	in, err := inputOf(request)
	if like := request.Get("like"); err == nil && like.Truthy() {
		options.Like, err = openAs[*verifier.MatrixSketch](like)
	}
	if err != nil {
		return nil, err
	}
	sketch, err := verifier.SketchMatrix(context.Background(), in, options)
	if err != nil {
		return nil, err
	}
	return jsSketched(sketch, sketch.Info().Notes, nil)
}

func describe(request, _ js.Value) (any, error) {
	source, err := verifier.Open(bytesOf(request.Get("sketch")))
	switch sketch := source.(type) {
	case *verifier.Sketch:
		info, named, globe := sketch.Info(), 0, false
		if len(info.Columns) == 2 {
			_, named, globe = shape.GlobeMetric(info.Columns[0], info.Columns[1])
		}
		return map[string]any{
			"globe": globe && named == 2 && info.Scale.IsZero(), "scaled": !info.Scale.IsZero(), "where": jsStrings(info.Where),
			"form": "points", "files": jsStrings(info.Datasets), "rows": info.Points, "skipped_rows": info.SkippedRows,
			"width": len(info.Columns), "columns": jsStrings(info.Columns), "tickets": jsStrings(info.Tickets),
		}, err
	case *verifier.Seal:
		return describeSeal(sketch)
	case *verifier.MatrixSketch:
		info := sketch.Info()
		return map[string]any{
			"form": "matrix", "files": []any{info.Name}, "rows": info.Rows, "skipped_rows": 0,
			"width": info.Columns, "columns": []any{}, "tickets": []any{},
		}, err
	}
	return nil, err
}

func keepTickets(request, _ js.Value) (any, error) {
	var kept []string
	sketch, err := openAs[*verifier.Sketch](request.Get("sketch"))
	if err = errors.Join(err, decode(request.Get("tickets"), &kept)); err != nil {
		return nil, err
	}
	for _, ticket := range sketch.Info().Tickets {
		if !slices.Contains(kept, ticket) {
			sketch.Discard(ticket)
		}
	}
	return jsSketch(sketch)
}

func refillFromFiles(request, _ js.Value) (any, error) {
	sketch, inputs, err := sketchAndInputs(request)
	if err != nil {
		return nil, err
	}
	if err := sketch.Refill(context.Background(), 0, inputs...); err != nil {
		return nil, err
	}
	return jsSketch(sketch)
}
