package matrix

// Entries holds some entries of a matrix, counted from 0. It is valid only
// during the call that receives it. Entries at the same place add.
//
// If Rows is nil it is a dense run that starts at (Row, Column) and stays in
// one row, or in one column if Down. Otherwise Values[i] is at
// (Rows[i], Columns[i]).
type Entries struct {
	Row, Column   int
	Down          bool
	Rows, Columns []int
	Values        []float64
}

// At returns the place of Values[i].
func (e Entries) At(i int) (row, column int) {
	switch {
	case e.Rows != nil:
		return e.Rows[i], e.Columns[i]
	case e.Down:
		return e.Row + i, e.Column
	}
	return e.Row, e.Column + i
}
