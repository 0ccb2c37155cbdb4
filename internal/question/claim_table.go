package question

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// A Table is a claim as a data file holds it. It has at least one row.
type Table struct {
	Name    string
	Columns []string
	Rows    [][]float64
	// Labels, unless nil, names each row, from the first column of text.
	Labels []string
	Notes  []string
}

// A tableClaim is a table as the fields of a claim in JSON, and the names of what those leave out.
type tableClaim struct {
	fields    map[string]any
	unchecked []string
	notes     []string
}

// TakesTable reports whether a claim that is no JSON may be a [Table].
func (s *Spec) TakesTable() bool { return s.fromTable != nil }

// TakesMatrix reports whether it may be a matrix of any size, whose names mean nothing.
func (s *Spec) TakesMatrix() bool {
	return s.MatrixClaim != "" && (s.fromTable == nil || s.Answer.Output != "")
}

// names reports whether the table has a column or a row under each of these names.
func (t *Table) names(wanted []string) bool {
	_, _, acrossErr := matchNames(t.Columns, wanted)
	_, _, downErr := matchNames(t.Labels, wanted)
	return named(wanted) && (acrossErr == nil || downErr == nil)
}

// planTable plans the question with the claim that the table stands for.
func (s *Spec) planTable(a Asking) (Plan, error) {
	c, err := s.fromTable(a, *a.ClaimedTable)
	if err == nil {
		a.Claim, err = json.Marshal(c.fields)
	}
	if err != nil {
		return Plan{}, usage.Errorf(usage.BadClaim, "%s: %w", a.ClaimedTable.Name, err)
	}
	a.ClaimedMatrix = nil
	plan, err := s.plan(a)
	for p := &plan; p != nil && err == nil; p = p.Fallback {
		check := p.Check
		p.Notes = slices.Clip(p.Notes)
		for _, note := range slices.Concat(a.ClaimedTable.Notes, c.notes) {
			p.Notes = append(p.Notes, a.ClaimedTable.Name+": "+note)
		}
		p.Check = func(proof Proof) (*model.Result, error) {
			result, err := check(proof)
			if err == nil {
				result.Unchecked = slices.Concat(result.Unchecked, c.unchecked)
			}
			return result, err
		}
	}
	return plan, err
}

// named is false for the names that a reader, pandas, Polars or R makes up.
func named(names []string) bool {
	for i, name := range names {
		from0, from1 := strconv.Itoa(i), strconv.Itoa(i+1)
		if !strings.HasPrefix(name, unnamed) && !slices.Contains([]string{from0, "column_" + from0, "V" + from1}, name) {
			return true
		}
	}
	return false
}

// turned swaps rows and columns. Without labels, the new columns have no names.
func (t Table) turned() Table {
	turned := Table{Columns: t.Labels, Labels: t.Columns, Rows: make([][]float64, len(t.Columns))}
	for i, row := range t.Rows {
		if t.Labels == nil {
			turned.Columns = append(turned.Columns, unnamed+strconv.Itoa(i+1))
		}
		for j, x := range row {
			turned.Rows[j] = append(turned.Rows[j], x)
		}
	}
	return turned
}

func (t Table) column(j int) (values []float64) {
	for _, row := range t.Rows {
		values = append(values, row[j])
	}
	return values
}

// arranged returns the table's vectors in the order of the wanted columns, and the places of its other columns.
// It may turn the table, if the vectors stand in its columns.
func (t *Table) arranged(wanted []string, c *tableClaim) (vectors [][]float64, rest []int, err error) {
	_, _, acrossErr := matchNames(t.Columns, wanted)
	byName := named(wanted) && named(t.Columns)
	if acrossErr != nil && t.names(wanted) {
		*t, byName = t.turned(), true
	} else if !byName && len(t.Columns) == 1 && len(t.Rows) == len(wanted) && len(wanted) > 1 && !named(t.Labels) {
		*t = t.turned() // one vector
	}
	if !byName || slices.Equal(t.Columns, wanted) {
		if len(t.Columns) != len(wanted) {
			return nil, nil, fmt.Errorf("the claim has %d numbers in a row, and the data has %d: without names on both, they go by position, so use the same `columns` for both", len(t.Columns), len(wanted))
		}
		if named(t.Columns) && !byName {
			c.notes = append(c.notes, "the data's columns have no names, so the claim's go by position")
		}
		return t.Rows, nil, nil
	}
	places, rest, err := matchNames(t.Columns, wanted)
	if err != nil {
		return nil, nil, fmt.Errorf("%w: give it the data's column names, or pick the data's with `columns`", err)
	}
	for _, row := range t.Rows {
		vector := make([]float64, len(places))
		for j, place := range places {
			vector[j] = row[place]
		}
		vectors = append(vectors, vector)
	}
	return vectors, rest, nil
}

// vectorsFromTable reads a vector in each row, as the field of that name. A further column whose
// name is a key of extras becomes the field that this names, and any other stays unchecked.
func vectorsFromTable(field string, extras map[string]string) func(Asking, Table) (tableClaim, error) {
	return func(a Asking, t Table) (c tableClaim, _ error) {
		vectors, rest, err := t.arranged(a.Columns, &c)
		c.fields = map[string]any{field: vectors}
		for _, j := range rest {
			key, values := extras[strings.ToLower(t.Columns[j])], t.column(j)
			switch {
			case key == "" || c.fields[key] != nil:
				c.unchecked = append(c.unchecked, t.Columns[j])
			case key != "radius":
				c.fields[key] = values
			case slices.Min(values) != slices.Max(values):
				return c, errors.New("the radii differ, and a claim has one for all its centres: give the largest in every row, or leave the column out")
			default:
				c.fields[key] = values[0]
			}
		}
		return c, err
	}
}

const centerTable = "a table with a centre in each row"

var (
	ballsFromTable    = vectorsFromTable("centers", map[string]string{"radius": "radius"})
	clustersFromTable = vectorsFromTable("centers", map[string]string{"size": "sizes", "sizes": "sizes"})
)

// estimateNames head the coefficients in the tables of R, statsmodels and others.
var estimateNames = []string{"coefficient", "coefficients", "coef", "coef.", "estimate", "params", "weight", "value"}

// fitFromTable reads coefficients from one row, or from one column with their names beside it.
func fitFromTable(a Asking, t Table) (c tableClaim, _ error) {
	_, features, err := a.splitTarget()
	if err != nil {
		return c, nil //nolint:nilerr // The plan names this mistake, which is not the claim's.
	}
	if _, _, err := matchNames(t.Columns, features); len(t.Rows) > 1 || err != nil && t.Labels != nil && findName(t.Labels, features[0]) != nil {
		j := slices.IndexFunc(t.Columns, func(name string) bool {
			return len(t.Columns) == 1 || slices.Contains(estimateNames, strings.ToLower(name))
		})
		if j < 0 {
			return c, fmt.Errorf(`the claim has %d rows of %d numbers: give one row of coefficients, or a column named "coefficient" beside their names`, len(t.Rows), len(t.Columns))
		}
		c.unchecked = slices.Delete(slices.Clone(t.Columns), j, j+1)
		t = t.turned()
		t.Rows = t.Rows[j : j+1]
	}
	c.fields = map[string]any{}
	var names []string
	var values []float64
	for j, name := range t.Columns {
		if slices.Contains(interceptNames, strings.ToLower(name)) && findName(features, name) == nil && c.fields["intercept"] == nil {
			c.fields["intercept"] = t.Rows[0][j]
		} else {
			names, values = append(names, name), append(values, t.Rows[0][j])
		}
	}
	if c.fields["coefficients"] = values; named(names) && named(features) {
		c.fields["features"] = names
	} else if named(names) {
		c.notes = append(c.notes, "the data's columns have no names, so the claim's go by position")
	}
	return c, nil
}
