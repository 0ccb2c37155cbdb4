// Package columnar turns the stored columns of Parquet and Arrow files into a
// table, so that lists, vectors and points read the same in both.
package columnar

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// Limits that both formats share.
const (
	MaxNesting   = 64
	MaxNameBytes = 64 << 20 // of all columns, each with its whole path
)

// A Store is a file of columns, cut into groups of rows.
type Store struct {
	Format string // for messages
	Leaves []Leaf
	Groups []int64 // the rows of each
	// Metadata looks up one of the file's keys.
	Metadata func(key string) string
	// Pass starts reading. Its function is called with groups in increasing order. Both may panic.
	Pass  func(roundIntegers bool) func(leaf, group int) Pages
	Notes []string
}

// A Leaf is a stored column: one that has no columns inside it.
type Leaf struct {
	Name string // with those of the records around it, as in pos.x
	Type Type
	// Holds names values that are not coordinates, as in "duration values". Numbers that have it
	// are read only if the user names them.
	Holds string
	Lists int    // around it
	List  string // the name of the outermost
	Map   bool   // one of them is a map
	// Spell appends a value that is no Number as text. It is nil if values cannot filter or name rows.
	Spell func(text, value []byte) []byte
	Shape *Shape // if its type says that it is part of a geometry
}

// Type is what can be read from a leaf.
type Type uint8

// The types.
const (
	Other Type = iota
	Number
	Bytes
	Null // no value at all
)

// Pages returns a column's next page, which lasts until the next call, or io.EOF.
type Pages func() (*Page, error)

// A Page is a run of entries, which are rows or the items of lists.
type Page struct {
	Entries int
	Marks   []Mark // nil if all are 0
	// One of these returns the i-th value. Entries that are Missing have none.
	Number func(i int) (float64, error)
	Bytes  func(i int) []byte
	// Doubles may hold the same numbers as little-endian float64, to be copied without a call.
	Doubles []byte
}

// A Mark describes an entry.
type Mark = byte

// The bits of a Mark.
const (
	Continues Mark = 1 << iota // the row of the entry before
	Missing
	NoItem // stands for a list that is empty or null; also Missing
)

// file presents a flat column as a field, and a list, vector or point as one for each item.
type file struct {
	*Store
	fields    []table.Field
	places    []place // of each field
	nameBytes int
}

type place struct {
	source *source // nil if the field cannot be read
	item   int
}

// A source makes the values of some fields from some leaves.
type source struct {
	leaves []int
	// readRow returns how many items the next row has: none if it is missing.
	readRow func(r *reader, out []float64) (items int, err error)
	names   func(item int) string
	field   table.Field // without its name
	flat    bool        // one leaf, with one entry a row
	empty   bool        // no row has a value
	width   int
	first   int   // field
	alone   []int // its leaf, if that is in no list, whatever it holds
}

// Open describes a store.
func Open(store *Store, s *table.Settings) (*table.Contents, error) {
	f := &file{Store: store}
	sources := f.sources()
	sources = append(sources, f.points(sources)...)
	f.probe(sources)
	for _, src := range sources {
		if err := f.add(src, s); err != nil {
			return nil, err
		}
	}
	return table.TypedContents(f, f, s)
}

func (f *file) sources() (sources []*source) {
	for i := 0; i < len(f.Leaves); {
		n := 1
		for f.Leaves[i].Lists > 0 && i+n < len(f.Leaves) && f.Leaves[i+n].Lists > 0 && f.Leaves[i+n].List == f.Leaves[i].List {
			n++
		}
		switch members := f.Leaves[i : i+n]; {
		case isVector(f.Leaves[i:]):
			sources, n = append(sources, f.vector(i)), len(vectorParts)
		case members[0].Map || n > 1 && members[0].Name == members[0].List+".key":
			sources = append(sources, unreadable(members[0].List, "maps")) // whose order means nothing
		default:
			labelled := slices.ContainsFunc(members, func(l Leaf) bool { return l.Type == Bytes || l.Type == Other })
			for j := range n {
				sources = append(sources, f.column(i+j, labelled))
			}
		}
		i += n
	}
	return sources
}

func unreadable(name, holds string) *source {
	return &source{names: func(int) string { return name }, field: table.Field{Kind: table.TextField, Example: holds}, width: 1}
}

func (f *file) column(i int, labelled bool) *source {
	leaf := f.Leaves[i]
	src := unreadable(leaf.Name, leaf.Holds)
	if leaf.Lists == 0 {
		src.alone = []int{i}
	}
	switch {
	case leaf.Type == Null:
		src.field, src.empty = table.Field{Kind: table.EmptyField}, true
		return src
	case leaf.Type != Number:
		return src
	case leaf.Lists > 1:
		return unreadable(leaf.Name, "nested lists")
	case leaf.Holds != "":
	case labelled: // the labels, and not the places, say what each number is
		src.field.Example = "lists of labelled values"
	case strings.HasPrefix(leaf.Name, "__index_level_") || leaf.Name == "Unnamed: 0":
		src.field.Kind = table.IndexField
	default:
		src.field.Kind = table.NumberField
	}
	if src.leaves, src.readRow, src.flat = []int{i}, readList, leaf.Lists == 0; !src.flat {
		src.names = itemsOf(leaf.Name)
	}
	return src
}

func itemsOf(name string) func(int) string {
	return func(item int) string { return name + "." + strconv.Itoa(item+1) }
}

// probe reads each source up to its first value, which gives its width. A fault there
// is left for the reading of that column, which the user may not want.
func (f *file) probe(sources []*source) {
	sources = slices.DeleteFunc(slices.Clone(sources), func(src *source) bool {
		return src.readRow == nil || src.flat && src.field.Kind != table.NumberField
	})
	for group, rows := range f.Groups {
		sources = slices.DeleteFunc(sources, func(src *source) bool {
			items, err := f.firstItems(src, group, rows)
			if src.empty = items == 0 && err == nil; items > 0 && err == nil {
				src.width = items
			}
			return !src.empty
		})
	}
}

func (f *file) add(src *source, s *table.Settings) error {
	if src.first = len(f.fields); src.width > s.MaxColumns-src.first {
		return s.ErrManyColumns()
	}
	if f.nameBytes += src.width * len(src.names(0)); f.nameBytes > MaxNameBytes {
		return ErrLargeSchema(f.Format)
	}
	field := src.field
	if src.empty && field.Kind == table.NumberField && f.Rows() > 0 {
		field.Kind = table.EmptyField
	}
	for item := range src.width {
		field.Name = strings.TrimSpace(strings.ToValidUTF8(src.names(item), "\ufffd"))
		f.fields, f.places = append(f.fields, field), append(f.places, place{src, item})
	}
	return nil
}

func (f *file) Fields() []table.Field { return f.fields }

func (f *file) Notes() []string { return f.Store.Notes }

func (f *file) Rows() (rows int64) {
	for _, n := range f.Groups {
		rows += n
	}
	return rows
}

// OverLimit is about a file that may be intact.
func OverLimit(format string, args ...any) error {
	return usage.Errorf(usage.OverLimit, format, args...)
}

// ErrLargeSchema refuses a description of columns that would take too much memory.
func ErrLargeSchema(format string) error {
	return OverLimit("the %s file lists too many columns and groups of rows, or names them at too great a length; write it with fewer", format)
}

// ErrDeepSchema refuses a schema over MaxNesting.
func ErrDeepSchema(format string) error {
	return OverLimit("the %s file nests columns deeper than the limit of %d levels; write it flat", format, MaxNesting)
}

// Guard is deferred. It words an error about the file's structure, or a library's panic.
func Guard(format string, err *error) {
	if cause := recover(); cause != nil {
		if *err, _ = cause.(error); *err == nil {
			*err = fmt.Errorf("%v", cause)
		}
	}
	if _, ok := errors.AsType[*table.ValueError](*err); ok || *err == nil {
		return
	}
	worded, ok := errors.AsType[*usage.Error](*err)
	if !ok {
		*err = table.Problemf("the %s file is damaged, truncated or encrypted (%q); copy or export it again", format, (*err).Error())
		return
	}
	*err = table.Problemf("%v", worded).Because(worded.Cause)
}
