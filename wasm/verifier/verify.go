//go:build js && wasm

package main

import (
	"cmp"
	"context"
	"errors"
	"syscall/js"

	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/verifier"
)

// maxDrawnSide is the most rows, and the most columns, that a product's heat map gets.
const maxDrawnSide = 1024

func verify(request, host js.Value) (any, error) {
	var question verifier.Question
	options, err := jsHost{host}.options(request)
	err = errors.Join(err, decode(request.Get("question"), &question))
	options.Picture = !request.Get("undrawn").Truthy()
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

	var file, saved blobWriter
	if request.Get("saveProof").Truthy() {
		options.SaveProof = &saved
	}
	entries := present.Entries{Side: maxDrawnSide}
	if name := request.Get("output"); name.Truthy() {
		if options.Output = (&verifier.MatrixOutput{Name: name.String(), Writer: &file}); question.Kind == "product" {
			options.Output.Observe = entries.Observe
		}
	}
	var first *verifier.Answer
	options.Trace = func(event verifier.Event) {
		first = cmp.Or(first, event.Answer)
		jsHost{host}.trace(event)
	}
	result, err := verifier.Verify(context.Background(), question, options, sources...)
	if err != nil {
		return nil, err
	}
	proof, err := jsResult(result, first)
	if err == nil && len(saved.parts) > 0 {
		proof.Set("saved", newBlob(saved.parts))
	}
	// A matrix that streamed in is held back until it is proven.
	if err != nil || result.Verdict != verifier.Verified && result.Verdict != verifier.Bounded {
		return proof, err
	}
	if len(file.parts) > 0 {
		proof.Set("output", newBlob(file.parts))
	}
	if entries.Rows > 0 {
		drawn, _ := jsObject(entries) // It has only whole numbers.
		drawn.Set("peaks", jsFloats(entries.Peaks))
		proof.Set("entries", drawn)
	}
	return proof, nil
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
	proof, err := jsResult(result, nil)
	if err != nil {
		return nil, err
	}
	refilled, err := jsSketch(sketch)
	proof.Set("sketch", refilled)
	return proof, err
}
