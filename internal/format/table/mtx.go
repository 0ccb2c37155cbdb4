package table

import (
	"bytes"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// market reads a Matrix Market file.
type market struct {
	*settings
	shape            *Matrix
	pattern, integer bool
	// mirror multiplies an entry to give its image across the diagonal: 1 if
	// symmetric, -1 if skew-symmetric, 0 if there is none.
	mirror      float64
	total, done int64
	row, column int // of the next entry of an array
	// side is 1 or -1 once an entry lies below or above the diagonal.
	side    int
	pending Entries
	fn      func(Entries) error
	words   [][]byte
}

func (m *Matrix) openMarket(in *input, s *settings) error {
	f := &market{settings: s, shape: m}
	var lines int64
	for declared := false; f.shape.columns == 0; {
		line, found, err := in.takeLine(s.limits)
		if err != nil {
			return err
		}
		if !found {
			return errTruncated("it ends before the line that gives the matrix's size")
		}
		lines++
		var fault *problem
		switch line = bytes.TrimSpace(line); {
		case len(line) == 0 || declared && line[0] == '%':
		case declared:
			fault = f.readSize(line)
		default:
			fault, declared = f.readBanner(line), true
		}
		if fault != nil {
			return fault.atLine(lines)
		}
	}
	m.read = func(ctx context.Context, fn func(Entries) error) error {
		f.fn = fn
		chunks := &chunker{r: in.stream(), limits: tableLimits, cut: wholeLines}
		if err := chunks.run(ctx, lines, f.parseChunk); err != nil {
			return err
		}
		if f.done < f.total {
			return errTruncated("it has %d of its %d entries", f.done, f.total)
		}
		if chunks.unterminated {
			m.notes = append(m.notes, cutShortNote)
		}
		return f.flush()
	}
	return nil
}

func (f *market) readBanner(line []byte) *problem {
	words := strings.Fields(strings.ToLower(string(line[:min(len(line), 256)])))
	if len(words) != 5 || strings.TrimLeft(words[0], "%") != "matrixmarket" || words[1] != "matrix" {
		return problemf(`expected a banner such as "%%%%MatrixMarket matrix coordinate real general", found %s`, quote(line))
	}
	layout, field, symmetry := words[2], words[3], words[4]
	f.shape.sparse, f.pattern, f.integer = layout == "coordinate", field == "pattern", strings.HasSuffix(field, "integer")
	var known bool
	f.mirror, known = map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[symmetry]
	switch {
	case field == "complex":
		return problemf("the matrix is complex: %s", complexText)
	case !f.shape.sparse && layout != "array":
		return problemf("the layout is %s, not coordinate or array", quote(layout))
	case !slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, field):
		return problemf("the entries are %s, not real, integer or pattern", quote(field))
	case !known:
		return problemf("the symmetry is %s, not general, symmetric or skew-symmetric", quote(symmetry))
	case f.pattern && (!f.shape.sparse || f.mirror < 0):
		return problemf("a pattern matrix can be neither an array nor skew-symmetric")
	}
	return nil
}

func (f *market) readSize(line []byte) *problem {
	want := "the numbers of rows and columns"
	if f.shape.sparse {
		want = "the numbers of rows, columns and entries"
	}
	words := f.split(line)
	var size [3]int64
	valid := len(words) == 2+oneIf(f.shape.sparse)
	for i := 0; valid && i < len(words); i++ {
		var err error
		size[i], err = strconv.ParseInt(string(words[i]), 10, 64)
		valid = err == nil && size[i] >= 0
	}
	rows, columns := size[0], size[1]
	switch {
	case !valid:
		return problemf("expected %s, found %s", want, quote(line))
	case rows == 0 || columns == 0:
		return problemf("the matrix is empty")
	case f.mirror != 0 && rows != columns:
		return problemf("the matrix is declared symmetric or skew-symmetric, but is %d×%d", rows, columns)
	case f.shape.sparse:
		f.total = size[2]
	case f.mirror == 0:
		f.total = rows * columns
	default:
		f.total = rows * (rows + int64(f.mirror)) / 2
	}
	f.row = f.firstRow()
	return f.shape.setShape(rows, columns)
}

// firstRow is where an array's current column starts.
func (f *market) firstRow() int {
	if f.mirror == 0 {
		return 0
	}
	return f.column + oneIf(f.mirror < 0)
}

// split returns the first few words of a line: more than any valid line has.
func (f *market) split(line []byte) [][]byte {
	const most = 4
	f.words = f.words[:0]
	for i := 0; i < len(line) && len(f.words) < most; i++ {
		start := i
		for i < len(line) && line[i] != ' ' && line[i] != '\t' {
			i++
		}
		if i > start {
			f.words = append(f.words, line[start:i])
		}
	}
	return f.words
}

func (f *market) parseChunk(text []byte, _ bool) (lines int64, err error) {
	for at := 0; at < len(text); lines++ {
		end, next := lineEnd(text, at)
		if words := f.split(text[at:end]); len(words) > 0 && words[0][0] != '%' {
			if fault := f.readEntry(words); fault != nil {
				return 0, fault.atLine(lines + 1)
			}
		}
		// A dense run stays within one column.
		if len(f.pending.Values) >= batchValues || f.pending.Down && f.pending.Column != f.column {
			if err := f.flush(); err != nil {
				return 0, err
			}
		}
		at = next
	}
	return lines, nil
}

func (f *market) readEntry(words [][]byte) *problem {
	if f.done++; f.done > f.total {
		return problemf("the file has more than the %d entries that its size line declares", f.total)
	}
	if want := 2*oneIf(f.shape.sparse) + oneIf(!f.pattern); len(words) != want {
		return problemf("an entry of this matrix is %s on a line; the file may be truncated, or its banner wrong", plural(want, "number"))
	}
	v := 1.0
	if !f.pattern {
		var fault *problem
		if v, fault = f.readValue(words[len(words)-1]); fault != nil {
			return fault
		}
	}
	if f.shape.sparse {
		return f.addTriple(words, v)
	}
	switch {
	case f.mirror != 0:
		f.add(f.row, f.column, v)
	case len(f.pending.Values) == 0:
		f.pending = Entries{Row: f.row, Column: f.column, Down: true, Values: append(f.pending.Values, v)}
	default:
		f.pending.Values = append(f.pending.Values, v)
	}
	if f.row++; f.row == f.shape.rows {
		f.column++
		f.row = f.firstRow()
	}
	return nil
}

func (f *market) readValue(word []byte) (float64, *problem) {
	v, kind := f.parse(word, '.')
	if i := bytes.IndexAny(word, "dD"); kind == number.Text && i > 0 {
		// Fortran writes 1.5D+03.
		v, kind = f.parse(slices.Concat(word[:i], []byte("e"), word[i+1:]), '.')
	}
	switch {
	case kind == number.Text || bytes.IndexByte(word, ',') >= 0:
		return 0, problemf("%s is not a number", quote(word))
	case kind == number.Missing || kind == number.Infinite:
		return 0, f.errNotFinite(v)
	case kind == number.BigInteger && !f.roundIntegers:
		return 0, errBigInteger(string(word))
	case f.integer && v != math.Trunc(v):
		return 0, problemf("%s is not an integer, as the banner says the entries are", quote(word))
	}
	return v, nil
}

func (f *market) addTriple(words [][]byte, v float64) *problem {
	row, column := parseIndex(words[0]), parseIndex(words[1])
	if row < 0 || column < 0 || row >= f.shape.rows || column >= f.shape.columns {
		return problemf("there is no entry (%s, %s) in a %d×%d matrix, whose rows and columns count from 1",
			quote(words[0]), quote(words[1]), f.shape.rows, f.shape.columns)
	}
	side := oneIf(row > column) - oneIf(row < column)
	switch {
	case f.mirror < 0 && side == 0 && v != 0:
		return problemf("a skew-symmetric matrix has only zeros on its diagonal")
	case f.mirror != 0 && side*f.side < 0:
		return problemf(`the banner says that one triangle is stored, but there are entries on both sides of the diagonal; if the file lists every entry, make it say "general"`)
	case side != 0:
		f.side = side
	}
	f.add(row, column, v)
	return nil
}

// parseIndex turns a count from 1 into one from 0, or returns -1.
func parseIndex(word []byte) int {
	if v, end := number.Scan(word, 0, '.'); end == len(word) && v >= 1 && v <= maxMatrixSide && v == math.Trunc(v) {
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
	f.pending = Entries{Rows: full.Rows[:0], Columns: full.Columns[:0], Values: full.Values[:0]}
	return f.fn(full)
}
