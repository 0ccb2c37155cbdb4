//go:build js && wasm

package main

import (
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"syscall/js"
	"time"

	"github.com/sketchproof/sketchproof/internal/format/dataset"
)

// A jsFolder is a file system of the files that the browser listed. It has each path, and "." for its top.
type jsFolder map[string]*jsEntry

// A jsEntry is a file, or else a folder with its children in order.
type jsEntry struct {
	name     string
	file     js.Value
	children []fs.DirEntry
}

func folderOf(files js.Value) jsFolder {
	f := jsFolder{".": {name: "."}}
	var add func(name string, file js.Value)
	add = func(name string, file js.Value) {
		if f[name] == nil && fs.ValidPath(name) {
			f[name] = &jsEntry{name: path.Base(name), file: file}
			add(path.Dir(name), js.Undefined())
			f[path.Dir(name)].children = append(f[path.Dir(name)].children, f[name])
		}
	}
	for i := range files.Length() {
		add(files.Index(i).Get("name").String(), files.Index(i))
	}
	for _, entry := range f {
		slices.SortFunc(entry.children, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	}
	return f
}

func (f jsFolder) Open(name string) (fs.File, error) {
	entry := f[name]
	if entry == nil {
		return nil, fs.ErrNotExist
	}
	return openEntry{io.NewSectionReader(jsFile{entry.file}, 0, entry.Size()), entry}, nil
}

func (f jsFolder) ReadDir(name string) ([]fs.DirEntry, error) {
	if entry := f[name]; entry != nil && entry.IsDir() {
		return slices.Clone(entry.children), nil
	}
	return nil, fs.ErrNotExist
}

func (e *jsEntry) Name() string               { return e.name }
func (e *jsEntry) IsDir() bool                { return e.file.IsUndefined() }
func (e *jsEntry) Type() fs.FileMode          { return e.Mode() }
func (e *jsEntry) Info() (fs.FileInfo, error) { return e, nil }
func (e *jsEntry) ModTime() time.Time         { return time.Time{} }
func (e *jsEntry) Sys() any                   { return nil }

func (e *jsEntry) Mode() fs.FileMode {
	if e.IsDir() {
		return fs.ModeDir
	}
	return 0
}

func (e *jsEntry) Size() int64 {
	if e.IsDir() {
		return 0
	}
	return int64(e.file.Get("size").Float())
}

type openEntry struct {
	*io.SectionReader
	entry *jsEntry
}

func (o openEntry) Stat() (fs.FileInfo, error) { return o.entry, nil }
func (o openEntry) Close() error               { return nil }

// looseFiles returns the paths of a folder's data files, or none if the names of its folders are columns too.
func looseFiles(request, _ js.Value) (any, error) {
	files, err := dataset.List(folderOf(request.Get("folder").Get("files")), ".")
	paths := []any{}
	for _, file := range files {
		if len(file.Keys) == 0 {
			paths = append(paths, file.Path)
		}
	}
	return paths, err
}
