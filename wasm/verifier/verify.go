//go:build js && wasm

package main

import (
	"context"
	"errors"
	"syscall/js"

	"github.com/sketchproof/sketchproof/verifier"
)

// maxDrawnSide is the most rows, and the most columns, that a product's heat map gets.
const maxDrawnSide = 1024

func verify(request, host js.Value) (any, error) {
	var question verifier.Question
	options, err := jsHost{host}.options(request)
	err = errors.Join(err, decode(request.Get("question"), &question))
	options.Picture = true
	if claimed := request.Get("claimedMatrix"); claimed.Truthy() {
		in, inputErr := inputOf(claimed)
		options.ClaimedMatrix, err = &in, errors.Join(err, inputErr)
	}
	sources := make([]verifier.Source, request.Get("sketches").Length())
	for i := 0; i < len(sources) && err == nil; i++ {
		sources[i], err = verifier.Open(bytesOf(request.Get("sketches").Index(i)))
	}
	if err != nil {
		return nil, err
	}

	var matrix answerMatrix
	if name := request.Get("output"); name.Truthy() {
		options.Output = &verifier.MatrixOutput{Name: name.String(), Writer: &matrix.file}
		if left, ok := sources[0].(*verifier.MatrixSketch); ok && question.Kind == "product" {
			matrix.rowStep, options.Output.Observe = drawingStep(left.Info().Rows), matrix.observe
		}
	}
	result, err := verifier.Verify(context.Background(), question, options, sources...)
	if err != nil {
		return nil, err
	}
	object, err := jsObject(result)
	proof := map[string]any{"result": object}
	if result.Verdict == verifier.Verified || result.Verdict == verifier.Bounded {
		matrix.publish(proof)
	}
	return proof, err
}

// An answerMatrix holds back a matrix as it streams in, until it is proven.
type answerMatrix struct {
	file blobWriter

	// An evenly thinned copy, to draw.
	rowStep, rows int
	entries       []float64
}

func drawingStep(length int) int { return (length + maxDrawnSide - 1) / maxDrawnSide }

func (m *answerMatrix) observe(row int, values []float64) {
	if row%m.rowStep != 0 {
		return
	}
	m.rows++
	for column := 0; column < len(values); column += drawingStep(len(values)) {
		m.entries = append(m.entries, values[column])
	}
}

func (m *answerMatrix) publish(proof map[string]any) {
	if len(m.file.parts) > 0 {
		proof["output"] = newBlob(m.file.parts)
	}
	if m.rows > 0 {
		proof["matrix"] = map[string]any{"rows": m.rows, "columns": len(m.entries) / m.rows, "values": jsFloats(m.entries)}
	}
}

func refillFromProver(request, host js.Value) (any, error) {
	options, optionsErr := jsHost{host}.options(request)
	sketch, openErr := openAs[*verifier.Sketch](request.Get("sketches").Index(0))
	if err := errors.Join(optionsErr, openErr); err != nil {
		return nil, err
	}
	result, err := sketch.RefillFrom(context.Background(), 0, options)
	if err != nil {
		return nil, err
	}
	object, resultErr := jsObject(result)
	refilled, sketchErr := jsSketch(sketch)
	return map[string]any{"result": object, "sketch": refilled}, errors.Join(resultErr, sketchErr)
}
