package arrow

import (
	"bytes"
	"encoding/json"
	"io"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/sketchproof/sketchproof/internal/format/columnar"
)

type leaf struct {
	columnar.Leaf
	path []int // the place of its column, and then of its field in each record
}

// Leaves describes the columns of a schema message, which Parquet files carry too.
func Leaves(message []byte) (leaves []columnar.Leaf, err error) {
	defer columnar.Guard(formatName, &err)
	f := &file{SectionReader: io.NewSectionReader(bytes.NewReader(message), 0, int64(len(message)))}
	f.message(0)
	r, err := ipc.NewReader(f, f.options()...)
	if err != nil {
		return nil, err
	}
	for _, l := range leavesOf(r.Schema()) {
		leaves = append(leaves, l.Leaf)
	}
	return leaves, nil
}

func leavesOf(schema *arrow.Schema) (leaves []leaf) {
	for i, field := range schema.Fields() {
		leaves = appendLeaves(leaves, leaf{columnar.Leaf{Name: field.Name}, []int{i}}, field)
	}
	return leaves
}

func appendLeaves(leaves []leaf, l leaf, field arrow.Field) []leaf {
	l.readExtension(field.Metadata)
	switch t := field.Type.(type) {
	case *arrow.DictionaryType:
		return appendLeaves(leaves, l, arrow.Field{Type: t.ValueType})
	case *arrow.RunEndEncodedType:
		return appendLeaves(leaves, l, arrow.Field{Type: t.Encoded()})
	case *arrow.StructType:
		for i, member := range t.Fields() {
			inner := l
			inner.Name, inner.path = l.Name+"."+member.Name, append(slices.Clip(l.path), i)
			leaves = appendLeaves(leaves, inner, member)
		}
		return leaves
	case arrow.ListLikeType:
		if l.Lists++; l.Lists == 1 {
			l.List = l.Name
		}
		l.Map = l.Map || t.ID() == arrow.MAP
		return appendLeaves(leaves, l, t.ElemField())
	}
	switch id := field.Type.ID(); {
	case id == arrow.NULL:
		l.Type = columnar.Null
	case arrow.IsInteger(id), arrow.IsFloating(id), arrow.IsDecimal(id), id == arrow.FLOAT16:
		l.Type = columnar.Number
	case id == arrow.BINARY, id == arrow.LARGE_BINARY, id == arrow.BINARY_VIEW:
		l.Type, l.Holds = columnar.Bytes, "binary values"
	case id == arrow.STRING, id == arrow.LARGE_STRING, id == arrow.STRING_VIEW:
		l.Holds, l.Spell = "string values", columnar.Verbatim
	case id == arrow.BOOL, id == arrow.DATE32:
		l.Holds, l.Spell = field.Type.Name()+" values", columnar.Verbatim
	default:
		l.Holds = field.Type.Name() + " values"
	}
	return append(leaves, l)
}

// notNumbers are extension types that are stored as numbers.
var notNumbers = map[string]string{"pandas.period": "period values", "pandas.interval": "interval values", "arrow.bool8": "bool values"}

func (l *leaf) readExtension(metadata arrow.Metadata) {
	name, _ := metadata.GetValue(ipc.ExtensionTypeKeyName)
	if holds, ok := notNumbers[name]; ok {
		l.Holds = holds
	}
	if encoding, ok := strings.CutPrefix(name, "geoarrow."); ok && encoding != "box" {
		var details struct{ CRS json.RawMessage }
		text, _ := metadata.GetValue(ipc.ExtensionMetadataKeyName)
		known := json.Unmarshal([]byte(text), &details) == nil
		l.Shape = &columnar.Shape{Column: l.Name, Encoding: encoding, Geographic: known && columnar.IsGeographic(string(details.CRS))}
	}
}
