//go:build js && wasm

package main

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"syscall/js"
)

var (
	jsJSON       = js.Global().Get("JSON")
	jsUint8Array = js.Global().Get("Uint8Array")
)

func bytesOf(array js.Value) []byte {
	data := make([]byte, array.Length())
	js.CopyBytesToGo(data, array)
	return data
}

func jsBytes(data []byte) js.Value {
	array := jsUint8Array.New(len(data))
	js.CopyBytesToJS(array, data)
	return array
}

func jsFloats(values []float64) js.Value {
	data := make([]byte, 0, 8*len(values))
	for _, value := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value))
	}
	return js.Global().Get("Float64Array").New(jsBytes(data).Get("buffer"))
}

// floatsOf takes a Float64Array that fills its buffer.
func floatsOf(array js.Value) (values []float64) {
	for data := bytesOf(jsUint8Array.New(array.Get("buffer"))); len(data) > 0; data = data[8:] {
		values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(data)))
	}
	return values
}

// jsObject converts a value by way of its JSON.
func jsObject(value any) (js.Value, error) {
	text, err := json.Marshal(value)
	if err != nil {
		return js.Undefined(), err
	}
	return jsJSON.Call("parse", string(text)), nil
}

func jsStrings(texts []string) []any {
	values := make([]any, len(texts))
	for i, text := range texts {
		values[i] = text
	}
	return values
}

// decode fills target from the JSON of a value, unless that is undefined.
func decode(value js.Value, target any) error {
	if value.IsUndefined() {
		return nil
	}
	return json.Unmarshal([]byte(jsJSON.Call("stringify", value).String()), target)
}

// intOf takes undefined as 0.
func intOf(value js.Value) int {
	if value.IsUndefined() {
		return 0
	}
	return value.Int()
}

// await waits for a promise, or for ctx.
func await(ctx context.Context, promise js.Value) (js.Value, error) {
	type outcome struct {
		value js.Value
		err   error
	}
	settled := make(chan outcome, 1)
	var fulfil, reject js.Func
	settle := func(convert func(js.Value) outcome) js.Func {
		return js.FuncOf(func(_ js.Value, args []js.Value) any {
			fulfil.Release()
			reject.Release()
			settled <- convert(args[0])
			return nil
		})
	}
	fulfil = settle(func(value js.Value) outcome { return outcome{value: value} })
	reject = settle(func(cause js.Value) outcome { return outcome{err: errors.New(cause.Get("message").String())} })
	promise.Call("then", fulfil, reject)
	select {
	case o := <-settled:
		return o.value, o.err
	case <-ctx.Done():
		return js.Undefined(), ctx.Err()
	}
}
