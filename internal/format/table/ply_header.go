package table

import (
	"slices"
	"strconv"
	"strings"
)

// plyFile is a PLY mesh or point cloud. Its rows are the vertices.
type plyFile struct {
	*settings
	in          *input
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
	scalar scalar
	length scalar // of a list; its size is 0 otherwise
}

var plyTypes = map[string]scalar{
	"char": {kind: 'i', size: 1}, "int8": {kind: 'i', size: 1}, "uchar": {kind: 'u', size: 1}, "uint8": {kind: 'u', size: 1},
	"short": {kind: 'i', size: 2}, "int16": {kind: 'i', size: 2}, "ushort": {kind: 'u', size: 2}, "uint16": {kind: 'u', size: 2},
	"int": {kind: 'i', size: 4}, "int32": {kind: 'i', size: 4}, "uint": {kind: 'u', size: 4}, "uint32": {kind: 'u', size: 4},
	"int64": {kind: 'i', size: 8}, "uint64": {kind: 'u', size: 8},
	"float": {kind: 'f', size: 4}, "float32": {kind: 'f', size: 4}, "double": {kind: 'f', size: 8}, "float64": {kind: 'f', size: 8},
}

func openPLY(in *input, s *settings) (Typed, error) {
	if !startsWith(in.head, "ply") {
		return nil, problemf("this is not a PLY file; check --format")
	}
	if err := in.peek(longHeadBytes); err != nil {
		return nil, err
	}
	f := &plyFile{settings: s, in: in}
	// After a lone carriage return, a line feed is the first byte of the data.
	returnsOnly := startsWith(in.head, "ply\r") && !startsWith(in.head, "ply\r\n")
	for {
		end, next := lineEnd(in.head, f.headerBytes)
		if end == len(in.head) && in.ended {
			return nil, errTruncated("its PLY header has no end_header")
		}
		if end == len(in.head) {
			return nil, problemf("the PLY header is longer than the limit of %d MiB", longHeadBytes>>20)
		}
		if returnsOnly {
			next = end + 1
		}
		line := s.decodeText(in.head[f.headerBytes:end])
		f.headerBytes = next
		f.headerLines++
		if line == "end_header" {
			return f, f.findVertices()
		}
		if words := strings.Fields(line); f.headerLines > 1 && len(words) > 0 && !f.declare(words) {
			return nil, problemf("%s is not a line of a PLY header", quote(line)).atLine(f.headerLines)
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
		if p.length = plyTypes[words[2]]; p.length.size == 0 || p.length.kind == 'f' {
			return false
		}
	}
	p.scalar.bigEndian, p.length.bigEndian = f.bigEndian, f.bigEndian
	element := &f.elements[len(f.elements)-1]
	element.properties = append(element.properties, p)
	return p.scalar.size > 0
}

func (f *plyFile) findVertices() error {
	i := slices.IndexFunc(f.elements, func(e plyElement) bool { return e.name == "vertex" })
	switch {
	case i < 0 || f.elements[i].count == 0 || f.elements[i].properties == nil:
		return errNoRows("the PLY file has no vertices")
	case len(f.elements[i].properties) > f.columns:
		return f.errManyColumns()
	}
	f.hasMore = slices.ContainsFunc(f.elements[i+1:], func(e plyElement) bool { return e.count > 0 })
	f.elements = f.elements[:i+1]
	return nil
}

func (f *plyFile) vertices() plyElement { return f.elements[len(f.elements)-1] }

func (f *plyFile) Rows() int64 { return f.vertices().count }

func (f *plyFile) Fields() (fields []Field) {
	for _, p := range f.vertices().properties {
		field := Field{Name: p.name, Kind: NumberField}
		if p.length.size > 0 {
			field.Kind, field.Example = TextField, "a list"
		}
		fields = append(fields, field)
	}
	return fields
}

func (f *plyFile) notes() []string {
	if slices.ContainsFunc(f.Fields(), func(v Field) bool {
		return v.Kind == NumberField && v.Name != "x" && v.Name != "y" && v.Name != "z"
	}) {
		return []string{"every numeric property of a vertex is a coordinate; for positions alone, give --columns x,y,z"}
	}
	return nil
}
