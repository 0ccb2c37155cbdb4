//go:build js && wasm

package main

import (
	"context"
	"errors"
	"io"
	"sync"
	"syscall/js"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/verifier"
)

var errUnreadable = errors.New("it was changed, moved or deleted after it was opened; open it again")

// A jsFile reads through the OpenFile of web/src/engine/open-file.ts.
type jsFile struct {
	mu   sync.Mutex // it has one buffer
	file js.Value
}

// ReadAt is called only within the file's bounds, by an io.SectionReader.
func (f *jsFile) ReadAt(buffer []byte, offset int64) (n int, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for n < len(buffer) {
		length, err := await(context.Background(), f.file.Call("load", offset+int64(n), len(buffer)-n))
		if err != nil || length.Int() == 0 {
			return n, errUnreadable
		}
		n += js.CopyBytesToGo(buffer[n:n+length.Int()], f.file.Get("loaded"))
	}
	return n, nil
}

func inputOf(request js.Value) (verifier.Input, error) {
	file := request.Get("file")
	in := verifier.Input{
		Name:   file.Get("name").String(),
		Reader: io.NewSectionReader(&jsFile{file: file}, 0, int64(file.Get("size").Float())),
	}
	err := errors.Join(
		decode(request.Get("columns"), &in.Columns),
		decode(request.Get("weight"), &in.Weight),
		decode(request.Get("dialect"), &in.Dialect),
	)
	return in, err
}

// inputsOf returns the files that a request lists, if any.
func inputsOf(request js.Value) (inputs []verifier.Input, err error) {
	for list, i := request.Get("inputs"), 0; list.Truthy() && i < list.Length() && err == nil; i++ {
		var in verifier.Input
		in, err = inputOf(list.Index(i))
		inputs = append(inputs, in)
	}
	return inputs, err
}

func dialectFlags(_, _ js.Value) (any, error) {
	var flags []any
	for _, flag := range table.DialectFlags {
		flags = append(flags, map[string]any{"name": flag.Name, "help": word(flag.Help), "values": jsStrings(flag.Values)})
	}
	return flags, nil
}

func preview(request, _ js.Value) (any, error) {
	in, err := inputOf(request)
	if err != nil {
		return nil, err
	}
	schema, err := table.Preview(in.Name, in.Reader, table.Options{Columns: in.Columns, Weight: in.Weight, Dialect: in.Dialect})
	if err != nil {
		return nil, err
	}
	schema.Notes = words(schema.Notes)
	return jsObject(schema)
}

// A blobWriter collects its output in blobs, which a browser may keep on disk.
type blobWriter struct{ parts []any }

func newBlob(parts []any) js.Value { return js.Global().Get("Blob").New(parts) }

func (w *blobWriter) Write(data []byte) (int, error) {
	w.parts = append(w.parts, newBlob([]any{jsBytes(data)}))
	return len(data), nil
}
