// Package parquet teaches package table to read Parquet. Import it for that effect.
package parquet

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sketchproof/sketchproof/internal/format/arrow"
	"github.com/sketchproof/sketchproof/internal/format/columnar"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

const formatName = "Parquet"

func init() {
	table.Register(table.Format{Name: "parquet", Open: func(in *table.Input, s *table.Settings) (*table.Contents, error) {
		at, err := in.RandomAccess()
		if err != nil {
			return nil, err
		}
		f, err := open(at, at.Size())
		if err != nil {
			return nil, err
		}
		return columnar.Open(&f.Store, s)
	}})
}

type file struct {
	columnar.Store
	stored  *parquet.File
	columns []column // of each leaf
}

type column struct {
	*parquet.Column
	// itemLevel is the definition level from which a list has an item, null or not.
	itemLevel byte
}

func open(r io.ReaderAt, size int64) (_ *file, err error) {
	defer columnar.Guard(formatName, &err)
	if err := checkFooter(r, size); err != nil {
		return nil, err
	}
	stored, err := parquet.OpenFile(r, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	f := &file{stored: stored}
	f.Format, f.Pass = formatName, f.pass
	f.Metadata = func(key string) string {
		value, _ := stored.Lookup(key)
		return value
	}
	var rows int64
	for _, group := range stored.RowGroups() {
		if rows += group.NumRows(); group.NumRows() < 0 || rows < 0 {
			return nil, errors.New("a row group has an impossible length")
		}
		f.Groups = append(f.Groups, group.NumRows())
	}
	if rows != stored.NumRows() && stored.NumRows() != 0 { // some writers leave the total out
		return nil, fmt.Errorf("its row groups hold %d rows, not %d", rows, stored.NumRows())
	}
	f.addLeaves(stored.Root(), columnar.Leaf{}, 0)
	f.readArrowTypes()
	return f, nil
}

var listWrappers = strings.NewReplacer(".list.element", "", ".list.item", "")

func nameOf(c *parquet.Column) string { return listWrappers.Replace(strings.Join(c.Path(), ".")) }

func (f *file) addLeaves(parent *parquet.Column, around columnar.Leaf, itemLevel byte) {
	for _, c := range parent.Columns() {
		leaf, itemLevel := around, itemLevel
		if c.Repeated() && leaf.Lists == 0 {
			leaf.List, itemLevel = nameOf(c), byte(c.MaxDefinitionLevel())
			if annotation(parent.Type()) != nil { // a list or a map, and not a bare repeated field
				leaf.List = nameOf(parent)
			}
		}
		_, isMap := annotation(c.Type()).(*format.MapType)
		if leaf.Lists, leaf.Map = c.MaxRepetitionLevel(), leaf.Map || isMap; !c.Leaf() {
			f.addLeaves(c, leaf, itemLevel)
			continue
		}
		leaf.Name = nameOf(c)
		f.describe(&leaf, c.Type())
		f.Leaves, f.columns = append(f.Leaves, leaf), append(f.columns, column{c, itemLevel})
	}
}

func annotation(t parquet.Type) any {
	if logical := t.LogicalType(); logical != nil {
		return logical.Value
	}
	return nil
}

// describe gives a leaf its type. Dates, times and booleans are not numbers, just as
// they are text in a CSV of the same table.
func (f *file) describe(leaf *columnar.Leaf, t parquet.Type) {
	switch annotation := annotation(t).(type) {
	case *format.NullType:
		leaf.Type = columnar.Null
	case *format.GeographyType:
		leaf.Type, leaf.Shape = columnar.Bytes, &columnar.Shape{Column: leaf.Name, Encoding: "wkb", Geographic: true}
	case *format.GeometryType:
		crs := annotation.CRS
		if key, ok := strings.CutPrefix(crs, "projjson:"); ok {
			crs = f.Metadata(key)
		}
		leaf.Type, leaf.Shape = columnar.Bytes, &columnar.Shape{Column: leaf.Name, Encoding: "wkb", Geographic: annotation.CRS == "" || columnar.IsGeographic(crs)}
	case nil:
		if t.Kind() == parquet.ByteArray {
			leaf.Type = columnar.Bytes
		}
	}
	if leaf.Type == columnar.Other && numbers(t, values{}, true) != nil {
		leaf.Type = columnar.Number
		return
	}
	leaf.Spell = spelling(t)
	name, _, _ := strings.Cut(t.String(), "(")
	leaf.Holds = strings.ToLower(name) + " values"
}

// readArrowTypes finds the integers that are durations or periods, for which Parquet has no type.
func (f *file) readArrowTypes() {
	original := map[string]columnar.Leaf{}
	var frame struct {
		Columns []struct {
			Name string `json:"field_name"`
			Type string `json:"numpy_type"`
		}
	}
	_ = json.Unmarshal([]byte(f.Metadata("pandas")), &frame) // fastparquet writes this alone
	for _, c := range frame.Columns {
		if strings.HasPrefix(c.Type, "period[") {
			original[c.Name] = columnar.Leaf{Holds: "period values"}
		}
	}
	if encoded := f.Metadata("ARROW:schema"); encoded != "" {
		message, _ := base64.StdEncoding.DecodeString(encoded) // Leaves refuses what is left of a damaged one
		leaves, err := arrow.Leaves(message)
		if err != nil {
			f.Notes = append(f.Notes, "the file's Arrow metadata could not be read, so any durations and periods count as numbers")
		}
		for _, leaf := range leaves {
			original[leaf.Name] = leaf
		}
	}
	for i := range f.Leaves {
		leaf := &f.Leaves[i]
		if leaf.Type == columnar.Number {
			leaf.Holds = original[leaf.Name].Holds
		}
		if leaf.Shape == nil {
			leaf.Shape = original[leaf.Name].Shape
		}
	}
}
