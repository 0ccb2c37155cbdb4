// Package parquet teaches package table to read Parquet. Import it for that
// effect. It is separate so that the main wasm file can leave it out.
package parquet

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

func init() {
	table.Register(table.Format{Name: "parquet", Open: table.OpenTyped(func(in *table.Input, s *table.Settings) (table.Typed, error) {
		at, err := in.RandomAccess()
		if err != nil {
			return nil, err
		}
		return open(at, at.Size(), s.MaxColumns)
	})})
}

// file presents each flat column as a field, and a list of numbers as one
// field for each item of its first row.
type file struct {
	stored *parquet.File
	fields []table.Field
	places []place // of each field

	nameBytes int // of all fields
}

type place struct {
	leaf *leaf
	item int
}

// leaf is one of the file's stored columns.
type leaf struct {
	stored  *parquet.Column
	name    string
	field   int // its first
	convert converter
	list    bool
	width   int
	// itemLevel is the definition level from which a list has an item, null or not.
	itemLevel int
}

// guard turns a panic of the library, on a damaged file, into an error.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

// A limitError is about a file that may be intact.
type limitError string

func (e limitError) Error() string { return string(e) }

func damaged(cause error) error {
	if errors.As(cause, new(limitError)) {
		return cause
	}
	return fmt.Errorf("the Parquet file is damaged, truncated or encrypted (%s); copy or export it again", strconv.Quote(cause.Error()))
}

func open(r io.ReaderAt, size int64, maxColumns int) (_ table.Typed, err error) {
	defer guard(&err)
	if err := checkFooter(r, size); err != nil {
		return nil, damaged(err)
	}
	stored, err := parquet.OpenFile(r, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(32<<10))
	if err != nil {
		return nil, damaged(err)
	}
	var rows int64
	for _, group := range stored.RowGroups() {
		rows += max(group.NumRows(), 0)
	}
	if rows != stored.NumRows() {
		return nil, damaged(fmt.Errorf("its row groups hold %d rows, not %d", rows, stored.NumRows()))
	}
	f := &file{stored: stored}
	return f, f.addColumns(stored.Root(), maxColumns)
}

func (f *file) addColumns(parent *parquet.Column, maxColumns int) error {
	for _, column := range parent.Columns() {
		var err error
		if column.Leaf() {
			err = f.addLeaf(column, maxColumns)
		} else {
			err = f.addColumns(column, maxColumns)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *file) addLeaf(column *parquet.Column, maxColumns int) error {
	l := &leaf{stored: column, field: len(f.fields), width: 1, convert: converterFor(column.Type())}
	l.name = strings.NewReplacer(".list.element", "", ".list.item", "").Replace(strings.Join(column.Path(), "."))
	l.name = strings.TrimSpace(strings.ToValidUTF8(l.name, "\ufffd"))
	field := table.Field{Name: l.name, Kind: table.NumberField}
	switch {
	case l.convert == nil:
		field.Kind, field.Example = table.TextField, typeName(column.Type())
	case column.MaxRepetitionLevel() > 1:
		l.convert, field.Kind, field.Example = nil, table.TextField, "nested lists"
	case column.MaxRepetitionLevel() == 1:
		l.list, l.itemLevel = true, f.itemLevel(column.Path())
		if err := f.measureList(l, maxColumns); err != nil {
			return err
		}
	case strings.HasPrefix(l.name, "__index_level_") || l.name == "Unnamed: 0":
		field.Kind = table.IndexField
	case f.allNull(l):
		field.Kind = table.EmptyField
	}
	if len(f.fields)+l.width > maxColumns {
		return fmt.Errorf("the file has more than the limit of %d columns", maxColumns)
	}
	if f.nameBytes += l.width * len(l.name); f.nameBytes > maxNameBytes {
		return errLargeFooter
	}
	for item := range l.width {
		if l.list {
			field.Name = l.name + "." + strconv.Itoa(item+1)
		}
		f.fields, f.places = append(f.fields, field), append(f.places, place{l, item})
	}
	return nil
}

func (f *file) itemLevel(path []string) int {
	column := f.stored.Root()
	for _, name := range path {
		if column = column.Column(name); column.Repeated() {
			break
		}
	}
	return column.MaxDefinitionLevel()
}

// allNull consults the file's statistics.
func (f *file) allNull(l *leaf) bool {
	for _, group := range f.stored.Metadata().RowGroups {
		if meta := &group.Columns[l.stored.Index()].MetaData; meta.Statistics.NullCount != meta.NumValues {
			return false
		}
	}
	return f.Rows() > 0
}

// measureList takes the width of the first list that has items.
func (f *file) measureList(l *leaf, most int) error {
	values := &valueStream{file: f, end: len(f.stored.RowGroups()), column: l.stored, budget: f.newBudget()}
	defer values.close()
	for width := 0; width <= most; values.advance() {
		v, err := values.peek()
		if errors.Is(err, io.EOF) || err == nil && width > 0 && v.RepetitionLevel() == 0 {
			return nil
		}
		if err != nil {
			return damaged(err)
		}
		if v.DefinitionLevel() >= l.itemLevel {
			width++
			l.width = width
		}
	}
	return nil
}

func (f *file) Fields() []table.Field { return f.fields }

func (f *file) Rows() int64 { return f.stored.NumRows() }
