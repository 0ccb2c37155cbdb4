package present

import (
	"fmt"
	"strconv"

	"github.com/sketchproof/sketchproof/verifier"
)

// Singled returns the points of the data that a result singles out, and the part that each plays.
// The witnesses come first, and then the counterexample.
func Singled(r *verifier.Result) (points [][]float64, roles []string) {
	const mostNeighbors = 200
	if !provesAnything(r) {
		return nil, nil
	}
	for i, p := range r.Witnesses {
		points, roles = append(points, p), append(roles, "Witness "+strconv.Itoa(i+1))
	}
	if r.Counterexample != nil {
		points, roles = append(points, r.Counterexample), append(roles, "Counterexample")
	}
	// Labelled neighbours have proven names, which another row with the same values must not replace.
	for q := 0; r.Answer != nil && r.Answer.Labels == nil && q < len(r.Answer.Neighbors) && len(points) < mostNeighbors; q++ {
		for i, p := range r.Answer.Neighbors[q] {
			points, roles = append(points, p), append(roles, neighborRole(r.Answer, q, i))
		}
	}
	return points, roles
}

func neighborRole(a *verifier.Answer, q, i int) string {
	return fmt.Sprint("Neighbour ", i+1) + choose(len(a.Neighbors) > 1, fmt.Sprint(" of query ", q), "")
}

// A RowTable names the rows behind a verdict. Each line has a role, a name and a detail.
type RowTable struct {
	Lines  [][3]string `json:"lines"`
	Remark string      `json:"remark"`
}

// NameRows lists the proven labels of a result's neighbours, or else the rows that were found for [Singled].
func NameRows(r *verifier.Result, found []*verifier.Row) RowTable {
	const most = 400
	var t RowTable
	if a := r.Answer; provesAnything(r) && a != nil && a.Labels != nil {
		for q, labels := range a.Labels {
			for i := 0; i < len(labels) && len(t.Lines) < most; i++ {
				t.Lines = append(t.Lines, [3]string{neighborRole(a, q, i), labels[i], "at " + about(a.Distances[q][i])})
			}
		}
		t.Remark = "these labels are proven"
		return t
	}
	_, roles := Singled(r)
	for i, row := range found {
		line := [3]string{roles[i], "", place(nil)}
		if row != nil {
			line[1], line[2] = row.Label, place(&verifier.Row{File: row.File, Row: row.Row, Line: row.Line})
		}
		if roles[i] == "Counterexample" {
			t.Lines = append([][3]string{line}, t.Lines...)
		} else if len(t.Lines) < most {
			t.Lines = append(t.Lines, line)
		}
	}
	t.Remark = "the points are proven, and their rows are looked up in your copy; rows count from 0"
	return t
}

// named adds to a mark where its point stands in the user's file.
func named(m Mark, row *verifier.Row, inPicture bool) Mark {
	if row == nil {
		return m
	}
	m.Rows = append([][2]string{{"in your file", place(row)}}, m.Rows...)
	if inPicture && row.Label != "" {
		m.Text = []string{fmt.Sprintf("%.32s", row.Label)}
	}
	return m
}
