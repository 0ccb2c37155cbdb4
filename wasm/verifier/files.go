//go:build js && wasm

package main

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"syscall/js"

	"github.com/sketchproof/sketchproof/internal/format/dataset"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/verifier"
)

var errUnreadable = errors.New("it was changed, moved or deleted after it was opened; open it again")

// A jsFile reads through the OpenFile of web/src/engine/open-file.ts.
type jsFile struct{ file js.Value }

// loading guards the one buffer that all files share.
var loading sync.Mutex

// ReadAt is called only within the file's bounds, by an io.SectionReader.
func (f jsFile) ReadAt(buffer []byte, offset int64) (n int, err error) {
	loading.Lock()
	defer loading.Unlock()
	for n < len(buffer) {
		length, err := await(context.Background(), f.file.Call("load", offset+int64(n), len(buffer)-n))
		if err != nil || length.Int() == 0 {
			return n, errUnreadable
		}
		n += js.CopyBytesToGo(buffer[n:n+length.Int()], f.file.Get("loaded"))
	}
	return n, nil
}

// inputOf takes the Input of web/src/engine/types.ts.
func inputOf(request js.Value) (in verifier.Input, err error) {
	if file, folder := request.Get("file"), request.Get("folder"); folder.Truthy() {
		in.Name, in.Folder = folder.Get("name").String(), folderOf(folder.Get("files"))
	} else {
		in.Name, in.Reader = file.Get("name").String(), io.NewSectionReader(jsFile{file}, 0, int64(file.Get("size").Float()))
	}
	scale := request.Get("scale")
	if in.Standardize = scale.Equal(js.ValueOf("standard")); !in.Standardize && scale.Truthy() {
		err = decode(scale, &in.Scale)
	}
	return in, errors.Join(err,
		decode(request.Get("columns"), &in.Columns),
		decode(request.Get("weight"), &in.Weight),
		decode(request.Get("dialect"), &in.Dialect),
		decode(request.Get("where"), &in.Where),
		decode(request.Get("label"), &in.Label),
		decode(request.Get("label_rows"), &in.LabelRows),
	)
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
	for _, flag := range append(slices.Clip(table.DialectFlags), table.SymmetrizeFlag) {
		flags = append(flags, map[string]any{"name": flag.Name, "help": word(flag.Help), "values": jsStrings(flag.Values)})
	}
	return flags, nil
}

// preview describes the first of the files that has rows.
func preview(request, _ js.Value) (any, error) {
	var schema table.Schema
	inputs, err := inputsOf(request)
	if err != nil {
		return nil, err
	}
	for _, in := range inputs {
		if schema, err = previewOf(in); !errors.Is(err, table.ErrNoRows) {
			break
		}
	}
	if err != nil {
		return nil, err
	}
	schema.Notes = words(schema.Notes)
	return jsObject(schema)
}

func previewOf(in verifier.Input) (table.Schema, error) {
	o := table.Options{Columns: in.Columns, Weight: in.Weight, Dialect: in.Dialect}
	if o.Label = in.Label; in.Folder == nil {
		return table.Preview(in.Name, in.Reader, o)
	}
	return dataset.Preview(in.Name, in.Folder, o)
}

// A blobWriter collects its output in blobs, which a browser may keep on disk.
type blobWriter struct{ parts []any }

func newBlob(parts []any) js.Value { return js.Global().Get("Blob").New(parts) }

func (w *blobWriter) Write(data []byte) (int, error) {
	w.parts = append(w.parts, newBlob([]any{jsBytes(data)}))
	return len(data), nil
}
