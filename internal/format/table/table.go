// Package table reads data files as rows of float64, and matrices as entries.
//
// The verifier and the prover both use it, natively and in wasm, so both see
// the same numbers. A file that can be read in two ways is refused with the
// flag that settles it, or read with a remark in [Schema.Notes].
package table

import (
	"errors"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Limits bound the memory that a file can make a reader use.
type Limits struct {
	MaxColumns int // in the file, chosen or not
	MaxLine    int // bytes in a line, a quoted row or a JSON record, once decompressed
}

// The limits for points and for matrices.
var (
	TableLimits  = Limits{MaxColumns: 1 << 16, MaxLine: 4 << 20}
	matrixLimits = Limits{MaxColumns: 1 << 21, MaxLine: 64 << 20}
)

// The most rows or columns in a matrix, and rows in a preview.
const (
	MaxMatrixSide = 1<<31 - 1
	PreviewRows   = 8
)

// Options chooses what to read. The zero value reads every numeric column and
// detects the rest.
type Options struct {
	// Columns holds names, numbers from 1, or ranges such as "2-17".
	Columns []string
	// Weight names a column of whole multiplicities.
	Weight string
	// OptionalWeight gives every row weight 1 if the file has no Weight column.
	OptionalWeight bool
	// Dialect overrides detection. Its keys are the names in DialectFlags; an
	// empty value or "auto" leaves a setting to detection.
	Dialect map[string]string

	// Reading filters, scales and labels the rows.
	protocol.Reading
	// FirstRow is the number of the file's first row, for LabelRows.
	FirstRow int64
	// Places asks for Batch.Places.
	Places bool

	// Keys are further columns, each with one value in every row.
	Keys []Key
	// OneOfMany means that the file is part of a data set, and may rightly yield no rows.
	OneOfMany bool
}

// Column describes one column of a file.
type Column struct {
	Name    string `json:"name"`
	Numeric bool   `json:"numeric"`
	Chosen  bool   `json:"chosen"`
	// Empty means that the head of the file has no value in it.
	Empty bool `json:"-"`
}

// Schema describes a file and what is read from it.
type Schema struct {
	// Columns names the chosen columns, in the order of a row's values.
	Columns []string `json:"columns"`
	// Selection is an Options.Columns that picks the same columns in a copy
	// whose rows are in another order.
	Selection []string `json:"selection"`
	// Weight is an Options.Weight for such a copy, or empty without weights.
	Weight string `json:"weight"`
	// All lists every column of the file.
	All []Column `json:"all"`
	// Preview holds the first few rows as text, with one cell for each of All.
	Preview [][]string `json:"preview"`
	// Notes says what was left out or assumed. Show them to the user.
	Notes []string `json:"notes"`
	// Format is one of the values of the "format" flag.
	Format string `json:"format"`
}

// Batch holds some rows. It is valid only during the call that receives it.
type Batch struct {
	// Values holds finite numbers, row after row.
	Values []float64
	// Weights holds one multiplicity a row, or is nil when all are 1.
	Weights []int64
	// Labels names each row, or is nil without Label and LabelRows. The strings may be kept.
	Labels []string
	// Places says where each row stands, if Options.Places asks.
	Places []Place
}

// A Place is where a row stands in its file.
type Place struct {
	Row  int64 // from 0, among all rows, delivered or not
	Line int64 // from 1, or 0 in a format without lines
}

// Stats counts the rows delivered, those skipped for a missing value, and those that Where dropped.
type Stats struct {
	Rows, Skipped, Dropped int64
	// Blank rows have delimiters and no values. They are counted only where rows are numbered.
	Blank int64
}

// Seen counts them all.
func (s Stats) Seen() int64 { return s.Rows + s.Skipped + s.Dropped + s.Blank }

// Plus adds the counts of another file or worker.
func (s Stats) Plus(t Stats) Stats {
	return Stats{s.Rows + t.Rows, s.Skipped + t.Skipped, s.Dropped + t.Dropped, s.Blank + t.Blank}
}

var (
	// ErrNotSplittable tells the caller of EachInPart to drop what every part
	// delivered, open the file again and read it whole.
	ErrNotSplittable = errors.New("this file cannot be read in parts")
	// ErrNoRows matches the errors for a file that is empty or has only a header.
	ErrNoRows = errors.New("the file has no rows")
)

// A Flag is a key of Options.Dialect. It takes "auto" and its Values, or any text if it has none.
type Flag struct {
	Name, Help string
	Values     []string
}

// DialectFlags lists them.
var DialectFlags = append([]Flag{
	{"format", "file format", nil}, // Register fills it,
	{"delimiter", "what separates the columns of a text file", []string{"comma", "semicolon", "tab", "pipe", "space"}},
	{"decimal", "decimal mark; the other mark may group thousands", []string{"point", "comma"}},
	{"header", "whether the first row holds column names", []string{"yes", "no"}},
	{"row-names", "whether each row starts with a name, which the header does not count", []string{"yes", "no"}},
	{"quotes", `whether quotes enclose cells, and hold a quote as "" (yes) or as \" (backslash)`, []string{"yes", "no", "backslash"}},
	{"encoding", "text encoding", []string{"utf-8", "utf-16le", "utf-16be", "windows-1250", "windows-1251", "windows-1252"}},
	{"skip-lines", "number of lines to ignore at the top of a text file", nil},
	{"comments", "whether lines that start with # are comments", []string{"yes", "no"}},
	{"missing", "one more spelling of a missing value, such as -999", nil},
	{"short-rows", "rows with too few cells: refuse the file, or treat the absent cells as missing", []string{"refuse", "missing"}},
	{"big-integers", "integers that float64 cannot hold: refuse the file, or round them", []string{"refuse", "round"}},
}, binaryFlags...)
