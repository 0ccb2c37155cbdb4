package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// FieldKind says what a column holds, as far as the head of the file shows.
type FieldKind uint8

// The kinds of column. Only a NumberField is chosen by default.
const (
	TextField FieldKind = iota
	NumberField
	IndexField  // an unnamed row index
	EmptyField  // only missing values so far
	ExtraField  // stands beside the coordinates of a geometry
	AbsentField // allowed by the format, and not seen so far
)

// Field is a column as its format describes it.
type Field struct {
	Name    string // empty if it has none
	Kind    FieldKind
	Example string // of what a TextField holds
}

// PositionPrefix starts the name of a column that has no other.
const PositionPrefix = "column "

func fieldName(fields []Field, i int) string {
	if fields[i].Name == "" {
		return PositionPrefix + strconv.Itoa(i+1)
	}
	return fields[i].Name
}

// DescribeColumn names a column in a message.
func DescribeColumn(fields []Field, i int) string {
	if fields[i].Name == "" {
		return fieldName(fields, i)
	}
	return fmt.Sprintf("column %d (%s)", i+1, Quote(fields[i].Name))
}

// ColumnFinder resolves what the user wrote to columns. A name wins over a
// number, and the exact name over one in another letter case.
type ColumnFinder struct {
	fields        []Field
	exact, folded map[string][]int
}

// NewColumnFinder indexes the names of fields.
func NewColumnFinder(fields []Field) *ColumnFinder {
	f := &ColumnFinder{fields: fields, exact: map[string][]int{}, folded: map[string][]int{}}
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

func (f *ColumnFinder) named(want string) []int {
	if found := f.exact[want]; found != nil {
		return found
	}
	return f.folded[foldName(want)]
}

// Find returns no columns, and no error, for a name that the file lacks.
func (f *ColumnFinder) Find(want string) ([]int, error) {
	switch found := f.named(want); {
	case len(found) > 1:
		return nil, Ambiguousf("columns %d and %d are both named %s; choose by number", found[0]+1, found[1]+1, Quote(want))
	case len(found) == 1:
		return found, nil
	}
	var found []int
	if first, last, ok := ParsePositions(want); ok {
		if first < 1 || first > last || last > len(f.fields) {
			return nil, Problemf("there is no column %s: the columns are numbered from 1 to %d", Quote(want), len(f.fields)).Because(usage.BadOption)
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

// ParsePositions reads "3", "column 3" or "2-17".
func ParsePositions(text string) (first, last int, ok bool) {
	from, to, isRange := strings.Cut(strings.TrimPrefix(strings.TrimSpace(text), PositionPrefix), "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.Atoi(strings.TrimSpace(from))
	last, errLast := strconv.Atoi(strings.TrimSpace(to))
	return first, last, errFirst == nil && errLast == nil
}

// selector returns text for which find gives column i alone.
func (f *ColumnFinder) selector(i int, byPosition bool) string {
	if name := f.fields[i].Name; !byPosition && len(f.exact[name]) == 1 {
		return name
	}
	position := strconv.Itoa(i + 1)
	for f.named(PositionPrefix+position) != nil {
		position = "0" + position
	}
	return PositionPrefix + position
}

// ErrUnknown refuses a name that the file lacks.
func (f *ColumnFinder) ErrUnknown(want string) *Problem {
	if len(f.exact) == 0 {
		return Problemf("there is no column %s: the file has no column names, so choose by number, from 1 to %d", Quote(want), len(f.fields)).Because(usage.BadOption)
	}
	names := make([]string, len(f.fields))
	for i := range names {
		names[i] = Quote(fieldName(f.fields, i))
	}
	return Problemf("there is no column %s; the columns are %s", Quote(want), list(names)).Because(usage.BadOption)
}

// choose returns the columns that hold a row's values, and the weight's or -1.
func (f *ColumnFinder) choose(s *Settings, label int) (chosen []int, weight int, err error) {
	if weight, err = f.chooseWeight(s); err != nil {
		return nil, 0, err
	}
	if len(s.Columns) == 0 {
		for i, field := range f.fields {
			// Leaving an empty column out of a matrix would shift the others.
			gap := s.Matrix && field.Kind == EmptyField && !f.isTrailing(i)
			if (field.Kind == NumberField || gap) && i != weight && i != label {
				chosen = append(chosen, i)
			}
		}
	}
	taken := make([]bool, len(f.fields))
	for _, want := range s.Columns {
		found, err := f.Find(want)
		if err != nil {
			return nil, 0, err
		}
		if found == nil {
			return nil, 0, f.ErrUnknown(want)
		}
		for _, i := range found {
			if i == weight {
				return nil, 0, Problemf("%s is the `weight`; leave it out of `columns`", DescribeColumn(f.fields, i)).Because(usage.BadOption)
			}
			if taken[i] {
				return nil, 0, Problemf("%s is in `columns` twice", DescribeColumn(f.fields, i)).Because(usage.BadOption)
			}
			taken[i] = true
		}
		chosen = append(chosen, found...)
	}
	return chosen, weight, nil
}

func (f *ColumnFinder) chooseWeight(s *Settings) (int, error) {
	if s.Weight == "" {
		return -1, nil
	}
	found, err := f.Find(s.Weight)
	_, _, byPosition := ParsePositions(s.Weight)
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, Problemf("`weight` takes one column, and %s is %d", Quote(s.Weight), len(found)).Because(usage.BadOption)
	case s.OptionalWeight && (err == nil || byPosition):
		return -1, nil
	case err != nil:
		return 0, err
	}
	return 0, f.ErrUnknown(s.Weight)
}

// notes says which columns the default left out, and which numbers in
// `columns` were taken as names.
func (f *ColumnFinder) notes(s *Settings, used []int) (notes []string) {
	for _, want := range s.Columns {
		if first, _, ok := ParsePositions(want); ok && first >= 1 && first <= len(f.fields) {
			if found := f.named(want); found != nil && found[0] != first-1 {
				notes = append(notes, fmt.Sprintf("took %s as a column's name; write \"column %d\" for the position", Quote(want), first))
			}
		}
	}
	if len(s.Columns) > 0 {
		return notes
	}
	if texts := f.describeAll(TextField, used...); texts != nil {
		notes = append(notes, "left out, as not numeric: "+list(texts))
	}
	if empty := f.describeAll(EmptyField, used...); empty != nil && !s.Matrix {
		notes = append(notes, "left out, as empty: "+list(empty))
	}
	if index := f.describeAll(IndexField, used...); index != nil {
		notes = append(notes, "left out, as a row index: "+list(index)+"; `columns` can choose it")
	}
	if extra := f.describeAll(ExtraField, used...); extra != nil {
		notes = append(notes, "left out, as not a coordinate of every point: "+list(extra)+"; `columns` can choose them")
	}
	return notes
}

// isTrailing recognises the column made by a delimiter at the end of each line.
func (f *ColumnFinder) isTrailing(i int) bool {
	return i == len(f.fields)-1 && f.fields[i] == Field{Kind: EmptyField}
}

func (f *ColumnFinder) describeAll(kind FieldKind, except ...int) (described []string) {
	for i, field := range f.fields {
		if field.Kind != kind || slices.Contains(except, i) || f.isTrailing(i) {
			continue
		}
		text := fieldName(f.fields, i)
		if field.Name != "" {
			text = Quote(text)
		}
		if field.Example != "" {
			text += " (" + field.Example + ")"
		}
		described = append(described, text)
	}
	return described
}

// errNothingChosen explains why the default found no column.
func (f *ColumnFinder) errNothingChosen(s *Settings) *Problem {
	if slices.ContainsFunc(f.fields, func(field Field) bool { return field.Kind == NumberField }) {
		if s.Label != "" {
			return Problemf("the `label` leaves no numeric column, so the points have no coordinates; `columns` can choose it too").Because(usage.BadOption)
		}
		return Problemf("the only numeric column is the `weight`, so the points have no coordinates").Because(usage.BadOption)
	}
	if texts := f.describeAll(TextField); texts != nil {
		return Problemf("the file has no numbers: text fills %s; if it was split in the wrong places, give `delimiter`", list(texts))
	}
	return Problemf("the file has no numbers in its first rows; if they come later, name their `columns`")
}

// OneIf counts a condition.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// IsCount reports whether a cell is all digits.
func IsCount(cell []byte) bool {
	cell = number.Trim(cell)
	return len(cell) > 0 && len(bytes.TrimLeft(cell, "0123456789")) == 0
}
