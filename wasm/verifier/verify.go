//go:build js && wasm

package main

import (
	"context"
	"errors"
	"syscall/js"

	"github.com/sketchproof/sketchproof/verifier"
)

// maxDrawnEntries is the size of the largest product that is kept for a heat map.
const maxDrawnEntries = 1 << 22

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
		options.Output = &verifier.MatrixOutput{Name: name.String(), Writer: &matrix.file, Observe: matrix.observe}
	}
	result, err := verifier.Verify(context.Background(), question, options, sources...)
	if err != nil {
		return nil, err
	}
	object, err := jsObject(result)
	proof := map[string]any{"result": object}
	if result.Verdict == verifier.Verified || result.Verdict == verifier.Bounded {
		matrix.publish(proof, result.Answer)
	}
	return proof, err
}

// An answerMatrix holds back a matrix as it streams in, until it is proven.
type answerMatrix struct {
	file    blobWriter
	entries []float64
}

func (m *answerMatrix) observe(_ int, row []float64) {
	if len(m.entries) < maxDrawnEntries {
		m.entries = append(m.entries, row...)
	}
}

func (m *answerMatrix) publish(proof map[string]any, answer *verifier.Answer) {
	if len(m.file.parts) == 0 || answer == nil {
		return
	}
	proof["output"] = newBlob(m.file.parts)
	if len(m.entries) == answer.Rows*answer.Columns {
		proof["matrix"] = map[string]any{"rows": answer.Rows, "columns": answer.Columns, "values": jsFloats(m.entries)}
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
