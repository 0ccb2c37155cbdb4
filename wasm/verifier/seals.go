//go:build js && wasm

package main

import (
	"context"
	"errors"
	"math"
	"slices"
	"syscall/js"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

// maxResolution keeps a map below a million cells.
const maxResolution = 1000

func describeSeal(seal *verifier.Seal) (any, error) {
	info, named, globe := seal.Info(), 0, false
	if len(info.Columns) == 2 {
		_, named, globe = shape.GlobeMetric(info.Columns[0], info.Columns[1])
	}
	sealed, err := jsObject(map[string]any{"id": info.ID, "lo": info.Lo, "hi": info.Hi})
	return map[string]any{
		"globe": globe && named == 2 && info.Scale.IsZero(), "scaled": !info.Scale.IsZero(), "where": jsStrings(info.Where),
		"form": "points", "files": jsStrings(info.Datasets), "rows": info.Points, "skipped_rows": info.SkippedRows,
		"width": len(info.Columns), "columns": jsStrings(info.Columns), "tickets": []any{}, "seal": sealed,
	}, err
}

func sealFromProver(request, host js.Value) (any, error) {
	options, optionsErr := jsHost{host}.options(request)
	sketch, openErr := openAs[*verifier.Sketch](request.Get("sketches").Index(0))
	if err := errors.Join(optionsErr, openErr); err != nil {
		return nil, err
	}
	seal, result, err := sketch.Seal(context.Background(), options)
	if err != nil {
		return nil, err
	}
	if seal == nil {
		return jsResult(result, nil)
	}
	file, fileErr := seal.MarshalBinary()
	result.Cost.SketchBytes = len(file)
	proof, err := jsResult(result, nil)
	if err := errors.Join(fileErr, err); err != nil {
		return nil, err
	}
	proof.Set("seal", jsBytes(file))
	return proof, nil
}

func checkProof(request, _ js.Value) (_ any, err error) {
	var own *verifier.Seal
	options := verifier.CheckOptions{Picture: true}
	if seal := request.Get("seal"); seal.Type() == js.TypeString {
		options.ID = seal.String()
	} else if seal.Truthy() {
		if own, err = openSeal(seal); err != nil {
			return nil, err
		}
	}
	result, err := verifier.Check(context.Background(), bytesOf(request.Get("proof")), own, options)
	if err != nil {
		return nil, err
	}
	return jsResult(result, nil)
}

func openSeal(array js.Value) (*verifier.Seal, error) {
	source, err := verifier.Open(bytesOf(array))
	if seal, ok := source.(*verifier.Seal); ok || err != nil && !errors.Is(err, verifier.ErrNotSketch) {
		return seal, err
	}
	return nil, usage.Errorf(usage.BadFile, "this is not a seal file")
}

// A viewing is a box in one or two columns, and how many cells should span each side.
type viewing struct {
	Axes       []int
	Lo, Hi     []float64
	Resolution int
}

// count asks for the points in view, whatever their other columns hold.
func (v viewing) count(info verifier.SealInfo) (q verifier.Question, view *verifier.View, err error) {
	d := len(info.Columns)
	if len(v.Axes) == 0 || len(v.Axes) > 2 || len(v.Lo) != len(v.Axes) || len(v.Hi) != len(v.Axes) || slices.Min(v.Axes) < 0 || slices.Max(v.Axes) >= d ||
		v.Resolution < 1 || v.Resolution > maxResolution {
		return q, nil, usage.Errorf(usage.BadOption, "a map takes one or two of the %d columns, their limits, and a resolution from 1 to %d", d, maxResolution)
	}
	view = &verifier.View{Lo: info.Lo, Hi: info.Hi, Grain: slices.Repeat([]float64{math.MaxFloat64}, d)}
	for i, j := range v.Axes {
		steps := float64(v.Resolution)
		view.Lo[j], view.Hi[j], view.Grain[j] = v.Lo[i], v.Hi[i], min(v.Hi[i]/steps-v.Lo[i]/steps, math.MaxFloat64)
	}
	q.Kind = "count"
	for j := range d {
		q.Box = append(q.Box, view.Lo[j], view.Hi[j])
	}
	return q, view, nil
}

// cellsInView returns the cells as floats: each is its two corners on the axes, and its count.
func cellsInView(request, host js.Value) (any, error) {
	var v viewing
	options, optionsErr := jsHost{host}.options(request)
	seal, openErr := openSeal(request.Get("seal"))
	if err := errors.Join(optionsErr, openErr, decode(request.Get("view"), &v)); err != nil {
		return nil, err
	}
	q, view, err := v.count(seal.Info())
	if err != nil {
		return nil, err
	}
	options.View = view
	result, err := verifier.Verify(context.Background(), q, options, seal)
	if err != nil {
		return nil, err
	}
	var cells []float64
	for _, c := range result.Cells {
		for _, corner := range [][]float64{c.Lo, c.Hi} {
			for _, j := range v.Axes {
				cells = append(cells, corner[j])
			}
		}
		cells = append(cells, float64(c.Count))
	}
	result.Cells = nil
	proof, err := jsResult(result, nil)
	if err == nil {
		proof.Set("cells", jsFloats(cells))
	}
	return proof, err
}
