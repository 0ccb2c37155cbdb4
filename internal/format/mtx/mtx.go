// Package mtx teaches package table to read Matrix Market files.
package mtx

import (
	"bytes"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

func init() {
	table.Register(table.Format{Name: "mtx", Detect: isMarket, Open: refuseTable, OpenMatrix: openMarket})
}

func isMarket(head []byte, _ string) bool {
	head = table.AfterComments(head)
	return table.StartsWith(head, "%") && table.StartsWith(bytes.TrimLeft(bytes.ToLower(head[:min(len(head), 16)]), "%"), "matrixmarket")
}

func refuseTable(_ *table.Input, s *table.Settings) (*table.Contents, error) {
	if s.Matrix {
		return nil, table.Problemf("`columns` does not apply to a Matrix Market file").Because(usage.BadOption)
	}
	return nil, table.Problemf("this is a Matrix Market file, not a table of points; ask for product or eigen, or sketch it with `matrix`")
}

// market reads a Matrix Market file.
type market struct {
	*table.Settings
	height, width            int
	sparse, pattern, integer bool
	// mirror multiplies an entry to give its image across the diagonal: 1 if
	// symmetric, -1 if skew-symmetric, 0 if there is none.
	mirror      float64
	total, done int64
	row, column int // of the next entry of an array
	// side is 1 or -1 once an entry lies below or above the diagonal.
	side    int
	pending table.Entries
	fn      func(table.Entries) error
	words   [][]byte
}

func openMarket(m *table.Matrix, in *table.Input, s *table.Settings) error {
	f := &market{Settings: s}
	var lines int64
	for declared := false; f.width == 0; {
		line, found, err := in.TakeLine(s.Limits)
		if err != nil {
			return err
		}
		if !found {
			return table.ErrTruncated("it ends before the line that gives the matrix's size")
		}
		lines++
		var fault *table.Problem
		switch line = bytes.TrimSpace(line); {
		case len(line) == 0 || declared && line[0] == '%':
		case declared:
			fault = f.readSize(m, line)
		default:
			fault, declared = f.readBanner(line), true
		}
		if fault != nil {
			return fault.AtLine(lines)
		}
	}
	m.SetReader(f.sparse, func(ctx context.Context, fn func(table.Entries) error) (notes []string, _ error) {
		f.fn = fn
		chunks := &table.Chunker{Reader: in.Stream(), Limits: table.TableLimits, Cut: table.WholeLines}
		if err := chunks.Run(ctx, lines, f.parseChunk); err != nil {
			return nil, err
		}
		if f.done < f.total {
			return nil, table.ErrTruncated("it has %d of its %d entries", f.done, f.total)
		}
		if chunks.Unterminated {
			notes = []string{table.CutShortNote}
		}
		return notes, f.flush()
	})
	return nil
}

func (f *market) readBanner(line []byte) *table.Problem {
	words := strings.Fields(strings.ToLower(string(line[:min(len(line), 256)])))
	if len(words) != 5 || strings.TrimLeft(words[0], "%") != "matrixmarket" || words[1] != "matrix" {
		return table.Problemf(`expected a banner such as "%%%%MatrixMarket matrix coordinate real general", found %s`, table.Quote(line))
	}
	layout, field, symmetry := words[2], words[3], words[4]
	f.sparse, f.pattern, f.integer = layout == "coordinate", field == "pattern", strings.HasSuffix(field, "integer")
	var known bool
	f.mirror, known = map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[symmetry]
	switch {
	case field == "complex":
		return table.Problemf("the matrix is complex: %s", table.ComplexText)
	case !f.sparse && layout != "array":
		return table.Problemf("the layout is %s, not coordinate or array", table.Quote(layout))
	case !slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, field):
		return table.Problemf("the entries are %s, not real, integer or pattern", table.Quote(field))
	case !known:
		return table.Problemf("the symmetry is %s, not general, symmetric or skew-symmetric", table.Quote(symmetry))
	case f.pattern && (!f.sparse || f.mirror < 0):
		return table.Problemf("a pattern matrix can be neither an array nor skew-symmetric")
	}
	return nil
}

func (f *market) readSize(m *table.Matrix, line []byte) *table.Problem {
	want := "the numbers of rows and columns"
	if f.sparse {
		want = "the numbers of rows, columns and entries"
	}
	words := f.split(line)
	var size [3]int64
	valid := len(words) == 2+table.OneIf(f.sparse)
	for i := 0; valid && i < len(words); i++ {
		var err error
		size[i], err = strconv.ParseInt(string(words[i]), 10, 64)
		valid = err == nil && size[i] >= 0
	}
	rows, columns := size[0], size[1]
	switch {
	case !valid:
		return table.Problemf("expected %s, found %s", want, table.Quote(line))
	case rows == 0 || columns == 0:
		return table.Problemf("the matrix is empty")
	case f.mirror != 0 && rows != columns:
		return table.Problemf("the matrix is declared symmetric or skew-symmetric, but is %d×%d", rows, columns)
	case f.sparse:
		f.total = size[2]
	case f.mirror == 0:
		f.total = rows * columns
	default:
		f.total = rows * (rows + int64(f.mirror)) / 2
	}
	f.row, f.height, f.width = f.firstRow(), int(rows), int(columns)
	return m.SetShape(rows, columns)
}

// firstRow is where an array's current column starts.
func (f *market) firstRow() int {
	if f.mirror == 0 {
		return 0
	}
	return f.column + table.OneIf(f.mirror < 0)
}

// split returns the first few words of a line: more than any valid line has.
func (f *market) split(line []byte) [][]byte {
	f.words = table.SplitWords(f.words, line, 4)
	return f.words
}

func (f *market) parseChunk(text []byte, _ bool) (lines int64, err error) {
	for at := 0; at < len(text); lines++ {
		end, next := table.LineEnd(text, at)
		if words := f.split(text[at:end]); len(words) > 0 && words[0][0] != '%' {
			if fault := f.readEntry(words); fault != nil {
				return 0, fault.AtLine(lines + 1)
			}
		}
		// A dense run stays within one column.
		if len(f.pending.Values) >= table.BatchValues || f.pending.Down && f.pending.Column != f.column {
			if err := f.flush(); err != nil {
				return 0, err
			}
		}
		at = next
	}
	return lines, nil
}

func (f *market) readEntry(words [][]byte) *table.Problem {
	if f.done++; f.done > f.total {
		return table.Problemf("the file has more than the %d entries that its size line declares", f.total)
	}
	if want := 2*table.OneIf(f.sparse) + table.OneIf(!f.pattern); len(words) != want {
		return table.Problemf("an entry of this matrix is %s on a line; the file may be truncated, or its banner wrong", table.Plural(want, "number"))
	}
	v := 1.0
	if !f.pattern {
		var fault *table.Problem
		if v, fault = f.readValue(words[len(words)-1]); fault != nil {
			return fault
		}
	}
	if f.sparse {
		return f.addTriple(words, v)
	}
	switch {
	case f.mirror != 0:
		f.add(f.row, f.column, v)
	case len(f.pending.Values) == 0:
		f.pending = table.Entries{Row: f.row, Column: f.column, Down: true, Values: append(f.pending.Values, v)}
	default:
		f.pending.Values = append(f.pending.Values, v)
	}
	if f.row++; f.row == f.height {
		f.column++
		f.row = f.firstRow()
	}
	return nil
}

func (f *market) readValue(word []byte) (float64, *table.Problem) {
	v, kind := f.Parse(word, '.')
	if i := bytes.IndexAny(word, "dD"); kind == number.Text && i > 0 {
		// Fortran writes 1.5D+03.
		v, kind = f.Parse(slices.Concat(word[:i], []byte("e"), word[i+1:]), '.')
	}
	switch {
	case kind == number.Text || bytes.IndexByte(word, ',') >= 0:
		return 0, table.Problemf("%s is not a number", table.Quote(word))
	case kind == number.Missing || kind == number.Infinite:
		return 0, f.ErrNotFinite(v)
	case kind == number.BigInteger && !f.RoundIntegers:
		return 0, table.ErrBigInteger(string(word))
	case f.integer && v != math.Trunc(v):
		return 0, table.Problemf("%s is not an integer, as the banner says the entries are", table.Quote(word))
	}
	return v, nil
}

func (f *market) addTriple(words [][]byte, v float64) *table.Problem {
	row, column := parseIndex(words[0]), parseIndex(words[1])
	if row < 0 || column < 0 || row >= f.height || column >= f.width {
		return table.Problemf("there is no entry (%s, %s) in a %d×%d matrix, whose rows and columns count from 1",
			table.Quote(words[0]), table.Quote(words[1]), f.height, f.width)
	}
	side := table.OneIf(row > column) - table.OneIf(row < column)
	switch {
	case f.mirror < 0 && side == 0 && v != 0:
		return table.Problemf("a skew-symmetric matrix has only zeros on its diagonal")
	case f.mirror != 0 && side*f.side < 0:
		return table.Problemf(`the banner says that one triangle is stored, but there are entries on both sides of the diagonal; if the file lists every entry, make it say "general"`)
	case side != 0:
		f.side = side
	}
	f.add(row, column, v)
	return nil
}

// parseIndex turns a count from 1 into one from 0, or returns -1.
func parseIndex(word []byte) int {
	if v, end := number.Scan(word, 0, '.'); end == len(word) && v >= 1 && v <= table.MaxMatrixSide && v == math.Trunc(v) {
		return int(v) - 1
	}
	return -1
}

func (f *market) add(row, column int, v float64) {
	p := &f.pending
	p.Rows, p.Columns, p.Values = append(p.Rows, row), append(p.Columns, column), append(p.Values, v)
	if f.mirror != 0 && row != column {
		p.Rows, p.Columns, p.Values = append(p.Rows, column), append(p.Columns, row), append(p.Values, f.mirror*v)
	}
}

func (f *market) flush() error {
	full := f.pending
	if len(full.Values) == 0 {
		return nil
	}
	f.pending = table.Entries{Rows: full.Rows[:0], Columns: full.Columns[:0], Values: full.Values[:0]}
	return f.fn(full)
}
