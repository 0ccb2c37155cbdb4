package job

import (
	"os"
	"slices"
	"strconv"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// findTarget lets a target be chosen as columns are, by its number in the file, and adds it to the
// chosen columns. Where it cannot look, or finds a fault, the question has the last word.
func (j *Verify) findTarget() {
	if _, _, numbered := table.ParsePositions(j.Question.Target); j.Question.Target == "" || !numbered && len(j.Columns) == 0 {
		return
	}
	look := func(columns []string) (schema table.Schema) {
		if info, err := os.Stat(j.Sources[0]); err != nil || !info.Mode().IsRegular() { // a pipe can be read only once
			return schema
		}
		if file, err := os.Open(j.Sources[0]); err == nil {
			defer file.Close()
			schema, _ = table.Preview(j.Sources[0], file, table.Options{Columns: columns, Dialect: j.Dialect})
		}
		return schema
	}
	target, chosen := look([]string{j.Question.Target}), look(j.Columns)
	if len(target.Columns) != 1 || chosen.Columns == nil {
		return
	}
	name, place := target.Columns[0], slices.Index(chosen.Selection, target.Selection[0])
	if place < 0 && len(j.Columns) > 0 {
		j.Columns, place = append(slices.Clip(j.Columns), target.Selection[0]), len(chosen.Columns)
		chosen.Columns = append(chosen.Columns, name)
	}
	if j.Question.Target = name; place >= 0 && slices.Contains(slices.Delete(chosen.Columns, place, place+1), name) {
		j.Question.Target = strconv.Itoa(place + 1) // two columns have that name
	}
}
