package csv

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// R's write.table starts each row with its name, and gives that column no name
// in the header. But a header that is one cell short may as well lack its last name.

// lacksOneName reports whether a row may be such a header.
func (f *headingFinder) lacksOneName(header int) bool {
	r, body := &f.rows[header], f.rows[header+1:]
	if len(r.cells) != f.width-1 || len(body) == 0 || body[0].afterBlank || len(body[0].cells) != f.width {
		return false
	}
	if last := takeCensus(body, f.width)[f.width-1]; last.Numbers == 0 && body[0].filled() < f.width {
		return false // a delimiter ends each row
	}
	return f.Given["row-names"] != "" || r.quoted && body[0].quoted || f.width > 2 && f.startWithNames(body)
}

// startWithNames reports whether the first cells are distinct words, or 1, 2, 3…,
// or many distinct counts, as when rows were dropped or shuffled.
func (f *headingFinder) startWithNames(body []sampleRow) bool {
	const manyRows = 20
	seen := map[string]bool{}
	inOrder := true
	for i, r := range body {
		v, _ := f.parseEither(r.cells[0])
		seen[string(r.cells[0])], inOrder = true, inOrder && v == float64(i+1)
	}
	return len(seen) == len(body) && len(body) > 1 &&
		(f.allIn(body, 0, isLabel) || f.allIn(body, 0, isIndex) && len(body) > 2 && (inOrder || len(body) >= manyRows))
}

// placeShortHeader adds the missing name at the start or at the end, or refuses.
func (f *headingFinder) placeShortHeader(h *heading, header int) *table.Problem {
	r, body := &f.rows[header], f.rows[header+1:]
	switch given := f.Given["row-names"]; {
	case given == "no":
		h.names = append(h.names, "")
		return nil
	case given == "yes", r.quoted && f.quotedAsByR(body):
	case f.wantsUnnamedColumns(): // the names do not matter
	case !f.startWithNames(body), f.mayNameFirstCells(h.names[0], body),
		// Among commas, R writes a full header unless told otherwise, and 1,5 may be one number.
		f.separator == ',' && (len(f.wantedNames()) > 0 || !slices.ContainsFunc(body, hasPoint)):
		return table.Ambiguousf("the header has %s, and the rows have %d cells; give `row-names=yes` if the first cell of a row has no name, "+
			"or `row-names=no` if the last has none; or put quotes around a cell that holds the delimiter", table.Plural(len(r.cells), "name"), f.width).AtLine(f.lineOf(r))
	default:
		// A copy, perhaps in another order, would be refused if asked for these names.
		h.byPosition = f.separator == ',' || namesCounter(h.names[0])
	}
	h.names = slices.Insert(h.names, 0, "")
	return nil
}

func hasPoint(r sampleRow) bool {
	return slices.ContainsFunc(r.cells[1:], func(cell []byte) bool { return slices.Contains(cell, '.') })
}

// quotedAsByR reports whether distinct names start the rows, in quotes, and a number has none.
func (f *headingFinder) quotedAsByR(body []sampleRow) bool {
	seen, bare := map[string]bool{}, false
	for _, r := range body {
		if !r.quoted || seen[string(r.cells[0])] {
			return false
		}
		seen[string(r.cells[0])] = true
		for i, cell := range r.cells {
			bare = bare || r.kinds[i] >= number.Finite && !f.isQuoted(cell)
		}
	}
	return bare
}

// mayNameFirstCells reports whether the header's first name suits the first column at least as well as the second.
func (f *headingFinder) mayNameFirstCells(name string, body []sampleRow) bool {
	if f.allIn(body, 0, isLabel) {
		return namesCounter(name) || namesLabel(name)
	}
	sorted, constantEnd, before := true, true, math.Inf(-1)
	for _, r := range body {
		v, kind := f.parseEither(r.cells[min(1, len(r.cells)-1)])
		sorted, before = sorted && kind == number.Finite && v >= before, v
		constantEnd = constantEnd && bytes.Equal(r.cells[len(r.cells)-1], body[0].cells[f.width-1])
	}
	secondCounts := sorted && len(body) >= enoughRows && (f.allIn(body, 1, isIndex) || strings.EqualFold(name, "time"))
	return namesCounter(name) && (constantEnd || !secondCounts)
}

// namesCounter recognises the usual names of a column that numbers the rows.
func namesCounter(name string) bool {
	return endsIn(name, "id idx index key no nr num number n i row rank time t day step epoch frame iteration sample") ||
		strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID")
}

// namesLabel recognises those of a column that names them.
func namesLabel(name string) bool {
	return endsIn(name, "name names label labels code ref uuid date datetime timestamp year month city country region state district "+
		"county station site location place category class group type gene subject patient user customer item product sku symbol ticker variable")
}

func endsIn(name, words string) bool {
	parts := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
	return len(parts) > 0 && slices.Contains(strings.Fields(words), parts[len(parts)-1])
}
