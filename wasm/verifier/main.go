//go:build js && wasm

// Command verifier is package verifier for a Web Worker. It sets the global
// "sketchproof" to the functions that web/src/engine/types.ts declares as Bindings.
package main

import (
	"errors"
	"fmt"
	"syscall/js"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

// A binding takes a request and, if it talks to a prover, a host. It returns what js.ValueOf takes.
type binding func(request, host js.Value) (any, error)

func main() {
	exported := map[string]any{}
	for name, call := range map[string]binding{
		"dialectFlags":     dialectFlags,
		"preview":          preview,
		"looseFiles":       looseFiles,
		"newSketch":        newSketch,
		"readPart":         readPart,
		"merge":            merge,
		"sketchMatrix":     sketchMatrix,
		"describe":         describe,
		"keepTickets":      keepTickets,
		"scene":            scene,
		"verify":           verify,
		"lookUp":           lookUp,
		"refillFromFiles":  refillFromFiles,
		"refillFromProver": refillFromProver,
		"sealFromProver":   sealFromProver,
		"checkProof":       checkProof,
		"cellsInView":      cellsInView,
	} {
		exported[name] = js.FuncOf(call.start)
	}
	js.Global().Set("sketchproof", exported)
	select {}
}

// start returns a promise and works in a goroutine, because a callback from JavaScript may not block.
func (b binding) start(_ js.Value, args []js.Value) any {
	args = append(args, js.Undefined(), js.Undefined())
	executor := js.FuncOf(func(_ js.Value, settle []js.Value) any {
		go func() {
			if value, err := b.run(args[0], args[1]); err != nil {
				settle[1].Invoke(jsError(err))
			} else {
				settle[0].Invoke(value)
			}
		}()
		return nil
	})
	defer executor.Release()
	return js.Global().Get("Promise").New(executor)
}

func (b binding) run(request, host js.Value) (value any, err error) {
	// syscall/js panics on a value of the wrong type.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the verifier failed: %v", cause)
		}
	}()
	return b(request, host)
}

// jsError is a plain object, since a worker sends only the name and message of an Error.
func jsError(err error) map[string]any {
	cause, option := usage.Describe(err)
	failure := map[string]any{"message": word(err.Error()), "cause": string(cause), "option": option}
	for name, kind := range map[string]error{
		"NeedsParquet":  table.ErrNeedsParquet,
		"NotSplittable": verifier.ErrNotSplittable,
		"NoTicket":      verifier.ErrNoTicket,
	} {
		if errors.Is(err, kind) {
			failure["name"] = name
		}
	}
	return failure
}
