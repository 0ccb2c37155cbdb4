package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// FieldKind says what a column holds, as far as the head of the file shows.
type FieldKind uint8

// The kinds of column. Only a NumberField is chosen by default.
const (
	TextField FieldKind = iota
	NumberField
	IndexField // an unnamed row index
	EmptyField // only missing values so far
)

// Field is a column as its format describes it.
type Field struct {
	Name    string // empty if it has none
	Kind    FieldKind
	Example string // of what a TextField holds
}

// positionPrefix starts the name of a column that has no other.
const positionPrefix = "column "

func fieldName(fields []Field, i int) string {
	if fields[i].Name == "" {
		return positionPrefix + strconv.Itoa(i+1)
	}
	return fields[i].Name
}

func describeColumn(fields []Field, i int) string {
	if fields[i].Name == "" {
		return fieldName(fields, i)
	}
	return fmt.Sprintf("column %d (%s)", i+1, quote(fields[i].Name))
}

// census counts what the head of a file holds in one column.
type census struct {
	numbers, texts, missing int
	example                 []byte // the first text
}

func (c *census) add(cell []byte, kind number.Kind) {
	switch {
	case kind >= number.Finite:
		c.numbers++
	case kind == number.Text:
		if c.texts++; c.texts == 1 {
			c.example = cell
		}
	case len(cell) > 0:
		c.missing++
	}
}

// field calls a column numeric if a quarter of its values are numbers, so that
// a few bad cells are an error and do not make the column vanish.
func (c *census) field(name string, s *settings) Field {
	switch {
	case c.numbers > 0 && 3*c.numbers >= c.texts:
		return Field{Name: name, Kind: NumberField}
	case c.texts > 0:
		return Field{Name: name, Kind: TextField, Example: quote(s.decodeText(c.example))}
	case s.matrix && c.missing > 0:
		return Field{Name: name, Kind: NumberField}
	}
	return Field{Name: name, Kind: EmptyField}
}

// decodeText turns a name or a previewed cell into valid UTF-8.
func (s *settings) decodeText(text []byte) string {
	text = number.Trim(text)
	page := charmap.Windows1252
	switch {
	case s.encoding == "windows-1250":
		page = charmap.Windows1250
	case s.encoding == "windows-1251":
		page = charmap.Windows1251
	case s.encoding == "utf-8" || s.encoding != "windows-1252" && utf8.Valid(text):
		return strings.ToValidUTF8(string(text), "\ufffd")
	}
	var decoded strings.Builder
	for _, c := range text {
		decoded.WriteRune(page.DecodeByte(c))
	}
	return decoded.String()
}

// columnFinder resolves what the user wrote to columns. A name wins over a
// number, and the exact name over one in another letter case.
type columnFinder struct {
	fields        []Field
	exact, folded map[string][]int
}

func newColumnFinder(fields []Field) *columnFinder {
	f := &columnFinder{fields: fields, exact: map[string][]int{}, folded: map[string][]int{}}
	for i, field := range fields {
		if field.Name != "" {
			f.exact[field.Name] = append(f.exact[field.Name], i)
			key := foldName(field.Name)
			f.folded[key] = append(f.folded[key], i)
		}
	}
	return f
}

func foldName(name string) string {
	return strings.ToLower(strings.ToUpper(strings.Join(strings.Fields(name), " ")))
}

func (f *columnFinder) named(want string) []int {
	if found := f.exact[want]; found != nil {
		return found
	}
	return f.folded[foldName(want)]
}

// find returns no columns, and no error, for a name that the file lacks.
func (f *columnFinder) find(want string) ([]int, error) {
	switch found := f.named(want); {
	case len(found) > 1:
		return nil, problemf("columns %d and %d are both named %s; choose by number", found[0]+1, found[1]+1, quote(want))
	case len(found) == 1:
		return found, nil
	}
	var found []int
	if first, last, ok := parsePositions(want); ok {
		if first < 1 || first > last || last > len(f.fields) {
			return nil, problemf("there is no column %s: the columns are numbered from 1 to %d", quote(want), len(f.fields))
		}
		for i := first - 1; i < last; i++ {
			found = append(found, i)
		}
		return found, nil
	}
	// The name of a nested object or list stands for all its members.
	prefix := want + "."
	for i, field := range f.fields {
		if strings.HasPrefix(field.Name, prefix) {
			found = append(found, i)
		}
	}
	return found, nil
}

// parsePositions reads "3", "column 3" or "2-17".
func parsePositions(text string) (first, last int, ok bool) {
	from, to, isRange := strings.Cut(strings.TrimPrefix(strings.TrimSpace(text), positionPrefix), "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.Atoi(strings.TrimSpace(from))
	last, errLast := strconv.Atoi(strings.TrimSpace(to))
	return first, last, errFirst == nil && errLast == nil
}

// selector returns text for which find gives column i alone.
func (f *columnFinder) selector(i int, byPosition bool) string {
	if name := f.fields[i].Name; !byPosition && len(f.exact[name]) == 1 {
		return name
	}
	position := strconv.Itoa(i + 1)
	for f.named(positionPrefix+position) != nil {
		position = "0" + position
	}
	return positionPrefix + position
}

func (f *columnFinder) errUnknown(want string) *problem {
	if len(f.exact) == 0 {
		return problemf("there is no column %s: the file has no column names, so choose by number, from 1 to %d", quote(want), len(f.fields))
	}
	names := make([]string, len(f.fields))
	for i := range names {
		names[i] = quote(fieldName(f.fields, i))
	}
	return problemf("there is no column %s; the columns are %s", quote(want), list(names))
}

// choose returns the columns that hold a row's values, and the weight's or -1.
func (f *columnFinder) choose(s *settings) (chosen []int, weight int, err error) {
	if weight, err = f.chooseWeight(s); err != nil {
		return nil, 0, err
	}
	if len(s.Columns) == 0 {
		for i, field := range f.fields {
			// Leaving an empty column out of a matrix would shift the others.
			gap := s.matrix && field.Kind == EmptyField && !f.isTrailing(i)
			if (field.Kind == NumberField || gap) && i != weight {
				chosen = append(chosen, i)
			}
		}
	}
	taken := make([]bool, len(f.fields))
	for _, want := range s.Columns {
		found, err := f.find(want)
		if err != nil {
			return nil, 0, err
		}
		if found == nil {
			return nil, 0, f.errUnknown(want)
		}
		for _, i := range found {
			if i == weight {
				return nil, 0, problemf("%s is the --weight; leave it out of --columns", describeColumn(f.fields, i))
			}
			if taken[i] {
				return nil, 0, problemf("%s is in --columns twice", describeColumn(f.fields, i))
			}
			taken[i] = true
		}
		chosen = append(chosen, found...)
	}
	return chosen, weight, nil
}

func (f *columnFinder) chooseWeight(s *settings) (int, error) {
	if s.Weight == "" {
		return -1, nil
	}
	found, err := f.find(s.Weight)
	_, _, byPosition := parsePositions(s.Weight)
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, problemf("--weight takes one column, and %s is %d", quote(s.Weight), len(found))
	case s.OptionalWeight && (err == nil || byPosition):
		return -1, nil
	case err != nil:
		return 0, err
	}
	return 0, f.errUnknown(s.Weight)
}

// notes says which columns the default left out, and which numbers in
// --columns were taken as names.
func (f *columnFinder) notes(s *settings, weight int) (notes []string) {
	for _, want := range s.Columns {
		if first, _, ok := parsePositions(want); ok && first >= 1 && first <= len(f.fields) {
			if found := f.named(want); found != nil && found[0] != first-1 {
				notes = append(notes, fmt.Sprintf("took %s as a column's name; write \"column %d\" for the position", quote(want), first))
			}
		}
	}
	if len(s.Columns) > 0 {
		return notes
	}
	if texts := f.describeAll(TextField, weight); texts != nil {
		notes = append(notes, "left out, as not numeric: "+list(texts))
	}
	if empty := f.describeAll(EmptyField, weight); empty != nil && !s.matrix {
		notes = append(notes, "left out, as empty: "+list(empty))
	}
	if index := f.describeAll(IndexField, weight); index != nil {
		notes = append(notes, "left out, as a row index: "+list(index)+"; --columns can choose it")
	}
	return notes
}

// isTrailing recognises the column made by a delimiter at the end of each line.
func (f *columnFinder) isTrailing(i int) bool {
	return i == len(f.fields)-1 && f.fields[i] == Field{Kind: EmptyField}
}

func (f *columnFinder) describeAll(kind FieldKind, except int) (described []string) {
	for i, field := range f.fields {
		if field.Kind != kind || i == except || f.isTrailing(i) {
			continue
		}
		text := fieldName(f.fields, i)
		if field.Name != "" {
			text = quote(text)
		}
		if field.Example != "" {
			text += " (" + field.Example + ")"
		}
		described = append(described, text)
	}
	return described
}

// errNothingChosen explains why the default found no column.
func (f *columnFinder) errNothingChosen() *problem {
	if slices.ContainsFunc(f.fields, func(field Field) bool { return field.Kind == NumberField }) {
		return problemf("the only numeric column is the --weight, so the points have no coordinates")
	}
	if texts := f.describeAll(TextField, -1); texts != nil {
		return problemf("the file has no numbers: text fills %s; if it was split in the wrong places, give --delimiter", list(texts))
	}
	return problemf("the file has no numbers in its first rows; if they come later, name their --columns")
}
