// Package ply teaches package table to read the vertices of PLY files.
package ply

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

func init() {
	table.Register(table.Format{Name: "ply", Binary: true, Open: table.OpenTyped(openPLY), Detect: func(head []byte, _ string) bool {
		return (table.StartsWith(head, "ply\n") || table.StartsWith(head, "ply\r")) && bytes.Contains(head, []byte("format "))
	}})
}

// plyFile is a PLY mesh or point cloud. Its rows are the vertices.
type plyFile struct {
	*table.Settings
	in          *table.Input
	ascii       bool
	bigEndian   bool
	elements    []plyElement // the last is the vertices
	hasMore     bool         // other elements follow the vertices
	cutShort    bool         // the last vertex ends the text, without a line ending
	headerBytes int
	headerLines int64
}

type plyElement struct {
	name       string
	count      int64
	properties []plyProperty
}

type plyProperty struct {
	name   string
	scalar table.Scalar
	length table.Scalar // of a list; its size is 0 otherwise
}

var plyTypes = map[string]table.Scalar{
	"char": {Kind: 'i', Size: 1}, "int8": {Kind: 'i', Size: 1}, "uchar": {Kind: 'u', Size: 1}, "uint8": {Kind: 'u', Size: 1},
	"short": {Kind: 'i', Size: 2}, "int16": {Kind: 'i', Size: 2}, "ushort": {Kind: 'u', Size: 2}, "uint16": {Kind: 'u', Size: 2},
	"int": {Kind: 'i', Size: 4}, "int32": {Kind: 'i', Size: 4}, "uint": {Kind: 'u', Size: 4}, "uint32": {Kind: 'u', Size: 4},
	"int64": {Kind: 'i', Size: 8}, "uint64": {Kind: 'u', Size: 8},
	"float": {Kind: 'f', Size: 4}, "float32": {Kind: 'f', Size: 4}, "double": {Kind: 'f', Size: 8}, "float64": {Kind: 'f', Size: 8},
}

func openPLY(in *table.Input, s *table.Settings) (table.Typed, error) {
	if !table.StartsWith(in.Head, "ply") {
		return nil, table.Problemf("this is not a PLY file; check `format`").Because(usage.BadOption)
	}
	if err := in.Peek(table.LongHeadBytes); err != nil {
		return nil, err
	}
	f := &plyFile{Settings: s, in: in}
	// After a lone carriage return, a line feed is the first byte of the data.
	returnsOnly := table.StartsWith(in.Head, "ply\r") && !table.StartsWith(in.Head, "ply\r\n")
	for {
		end, next := table.LineEnd(in.Head, f.headerBytes)
		if end == len(in.Head) && in.Ended {
			return nil, table.ErrTruncated("its PLY header has no end_header")
		}
		if end == len(in.Head) {
			return nil, table.Problemf("the PLY header is longer than the limit of %d MiB", table.LongHeadBytes>>20).Because(usage.OverLimit)
		}
		if returnsOnly {
			next = end + 1
		}
		line := s.DecodeText(in.Head[f.headerBytes:end])
		f.headerBytes = next
		f.headerLines++
		if line == "end_header" {
			return f, f.findVertices()
		}
		if words := strings.Fields(line); f.headerLines > 1 && len(words) > 0 && !f.declare(words) {
			return nil, table.Problemf("%s is not a line of a PLY header", table.Quote(line)).AtLine(f.headerLines)
		}
	}
}

// declare reads a line of the header, and reports whether it is valid.
func (f *plyFile) declare(words []string) bool {
	switch {
	case words[0] == "comment" || words[0] == "obj_info":
		return true
	case words[0] == "format" && len(words) == 3 && f.elements == nil:
		f.ascii, f.bigEndian = words[1] == "ascii", words[1] == "binary_big_endian"
		return f.ascii || f.bigEndian || words[1] == "binary_little_endian"
	case words[0] == "element" && len(words) == 3:
		count, err := strconv.ParseInt(words[2], 10, 64)
		f.elements = append(f.elements, plyElement{name: words[1], count: count})
		return err == nil && count >= 0
	case words[0] != "property" || f.elements == nil || len(words) != 3 && (len(words) != 5 || words[1] != "list"):
		return false
	}
	p := plyProperty{name: words[len(words)-1], scalar: plyTypes[words[len(words)-2]]}
	if len(words) == 5 {
		if p.length = plyTypes[words[2]]; p.length.Size == 0 || p.length.Kind == 'f' {
			return false
		}
	}
	p.scalar.BigEndian, p.length.BigEndian = f.bigEndian, f.bigEndian
	element := &f.elements[len(f.elements)-1]
	element.properties = append(element.properties, p)
	return p.scalar.Size > 0
}

func (f *plyFile) findVertices() error {
	i := slices.IndexFunc(f.elements, func(e plyElement) bool { return e.name == "vertex" })
	switch {
	case i < 0 || f.elements[i].count == 0 || f.elements[i].properties == nil:
		return table.NoRows("the PLY file has no vertices")
	case len(f.elements[i].properties) > f.MaxColumns:
		return f.ErrManyColumns()
	}
	f.hasMore = slices.ContainsFunc(f.elements[i+1:], func(e plyElement) bool { return e.count > 0 })
	f.elements = f.elements[:i+1]
	return nil
}

func (f *plyFile) vertices() plyElement { return f.elements[len(f.elements)-1] }

func (f *plyFile) Rows() int64 { return f.vertices().count }

func (f *plyFile) Fields() (fields []table.Field) {
	for _, p := range f.vertices().properties {
		field := table.Field{Name: p.name, Kind: table.NumberField}
		if p.length.Size > 0 {
			field.Kind, field.Example = table.TextField, "a list"
		}
		fields = append(fields, field)
	}
	return fields
}

func (f *plyFile) EndNotes() []string {
	if f.cutShort {
		return []string{table.CutShortNote}
	}
	return nil
}

func (f *plyFile) Notes() []string {
	if len(f.Columns) == 0 && slices.ContainsFunc(f.Fields(), func(v table.Field) bool {
		return v.Kind == table.NumberField && v.Name != "x" && v.Name != "y" && v.Name != "z"
	}) {
		return []string{"every numeric property of a vertex is a coordinate; for positions alone, give `columns=x,y,z`"}
	}
	return nil
}
