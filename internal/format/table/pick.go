package table

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// picking is the part of a Plan that filters and names rows.
type picking struct {
	// Picks means that a reader must take one row at a time: it calls SetSide for each of
	// Sides, then Admit, and keeps the row only if that says so.
	Picks bool
	// Sides are the columns that Where and Label read, whether or not they are chosen too.
	Sides []int

	tests    []test
	excluded bool // a key fails its condition, and so does every row
	// labelSide is an index of Sides, or -1. keyLabel is the label if it is a key.
	labelSide int
	keyLabel  string
	tracks    bool // rows have labels or places
}

type test struct {
	Condition
	side int
}

// CheckReading finds the mistakes that need no look at a file.
func CheckReading(r protocol.Reading) (conditions []Condition, err error) {
	switch {
	case r.Label != "" && r.LabelRows:
		return nil, usage.Errorf(usage.BadOption, "give `label` or `label-rows`, not both")
	case len(r.Where) > protocol.MaxConditions:
		return nil, usage.Errorf(usage.BadOption, "`where` takes at most %d conditions", protocol.MaxConditions)
	}
	for _, text := range r.Where {
		c, err := ParseCondition(text)
		if err != nil {
			return nil, err
		}
		conditions = append(conditions, c)
	}
	return conditions, checkScaling(r.Scale)
}

// SideNames lists the columns that Where and Label ask for, as the user wrote them.
func (s *Settings) SideNames() (names []string) {
	for _, c := range s.conditions {
		names = append(names, c.Column)
	}
	if s.Label != "" {
		names = append(names, s.Label)
	}
	return slices.DeleteFunc(names, s.isKey)
}

// findOne resolves the column of an option. It returns -1 for no name.
func (f *ColumnFinder) findOne(option, want string) (int, error) {
	if want == "" {
		return -1, nil
	}
	found, err := f.Find(want)
	switch {
	case err != nil:
		return 0, err
	case len(found) == 0:
		unknown := f.ErrUnknown(want)
		unknown.Text = fmt.Sprintf("for `%s`, %s", option, unknown.Text)
		return 0, unknown
	case len(found) > 1:
		return 0, Problemf("`%s` takes one column, and %s is %d", option, Quote(want), len(found)).Because(usage.BadOption)
	}
	return found[0], nil
}

// pick resolves the conditions and the label. The finder's columns beyond the plan's are the keys.
func (p *Plan) pick(f *ColumnFinder, keys []Key, label int) error {
	side := func(column int) int {
		if !slices.Contains(p.Sides, column) {
			p.Sides = append(p.Sides, column)
		}
		return slices.Index(p.Sides, column)
	}
	for _, c := range p.conditions {
		column, err := f.findOne("where", c.Column)
		if err != nil {
			return err
		}
		if column < len(p.Fields) {
			p.tests = append(p.tests, test{c, side(column)})
			continue
		}
		holds, fault := c.holds(&Cell{Text: []byte(keys[column-len(p.Fields)].Value)}, p.Settings)
		if fault != nil {
			return fault
		}
		p.excluded = p.excluded || !holds
	}
	if p.labelSide = -1; label >= len(p.Fields) {
		p.keyLabel = keys[label-len(p.Fields)].Value
	} else if label >= 0 {
		p.labelSide = side(label)
		if p.Slots[label] == Watched {
			p.Slots[label] = Ignored
		}
	}
	p.Picks, p.tracks = p.Sides != nil || p.excluded, p.Labelled() || p.Places
	return nil
}

// ComparesNumber reports whether a condition reads one of Sides as a number.
func (p *Plan) ComparesNumber(side int) bool {
	return slices.ContainsFunc(p.tests, func(t test) bool { return t.side == side && !math.IsNaN(t.number) })
}

// SetSide gives the current row's text in one of Sides, as it is stored but for quotes and escapes.
func (s *Sink) SetSide(side int, text []byte, mark byte) {
	cell := &s.cells[side]
	*cell = Cell{Text: cell.Text[:0], mark: mark}
	if isASCII(text) {
		cell.Text = append(cell.Text, number.Trim(text)...)
	} else {
		cell.Text = append(cell.Text, s.DecodeText(text)...)
	}
}

// SetDecodedSide is SetSide for text that is in UTF-8, whatever the file's encoding.
func (s *Sink) SetDecodedSide(side int, text string, mark byte) {
	cell := &s.cells[side]
	*cell = Cell{Text: append(cell.Text[:0], number.Trim([]byte(text))...), mark: mark}
}

func isASCII(text []byte) bool {
	for _, c := range text {
		if c >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Admit reports whether the current row meets every condition, and counts it if not.
func (s *Sink) Admit() (bool, *Problem) {
	admitted := !s.excluded
	var fault *Problem // does not count if another condition drops the row
	for i := 0; i < len(s.tests) && admitted; i++ {
		t := &s.tests[i]
		holds, problem := t.holds(&s.cells[t.side], s.Settings)
		if admitted = holds || problem != nil; problem != nil && fault == nil {
			fault, problem.Column = problem, DescribeColumn(s.Fields, s.Sides[t.side])
		}
	}
	switch {
	case !admitted:
		s.stats.Dropped++
		s.row++
		return false, nil
	case fault == nil && s.Label != "" && s.labelSide >= 0 && len(s.cells[s.labelSide].Text) > protocol.MaxName:
		fault = Problemf("a `label` has at most %d bytes; choose a column of shorter names, or `label-rows`", protocol.MaxName).Because(usage.OverLimit)
		fault.Column = DescribeColumn(s.Fields, s.Sides[s.labelSide])
	}
	return fault == nil, fault
}

// Excluded reports whether one of the file's keys fails a condition, so that it has no rows to give.
func (r *Reader) Excluded() bool { return r.plan.excluded }

// Examples shows, for a filter that keeps nothing, what the head of the file holds in its columns.
func (r *Reader) Examples() (described []string) {
	const most = 3
	for _, t := range r.plan.tests {
		column := r.plan.Sides[t.side]
		var values []string
		for _, row := range r.contents.Preview {
			if value := Quote(row[column]); len(values) < most && row[column] != "…" && !slices.Contains(values, value) {
				values = append(values, value)
			}
		}
		if text := Quote(fieldName(r.plan.Fields, column)) + " starts with " + list(values); values != nil && !slices.Contains(described, text) {
			described = append(described, text)
		}
	}
	return described
}
