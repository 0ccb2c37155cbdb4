package columnar

import "github.com/sketchproof/sketchproof/internal/format/table"

// Verbatim is the Spell of strings.
func Verbatim(text, value []byte) []byte { return append(text, value...) }

// Cells reads a column that filters or names rows. The items of lists and points are left to Cursor.
func (f *file) Cells(column int, q table.Query) (func(*table.Cell) error, error) {
	src := f.places[column].source
	if src.alone == nil && src.readRow != nil {
		return nil, nil
	}
	var leaf Leaf
	if src.alone != nil {
		leaf = f.Leaves[src.alone[0]]
	}
	switch {
	case leaf.Type == Null:
		return func(*table.Cell) error { return nil }, nil
	case leaf.Type != Number && leaf.Spell == nil:
		return nil, table.Problemf("%s holds %s, which `where` and `label` cannot read; export them as text or numbers",
			table.DescribeColumn(f.fields, column), f.fields[column].Example)
	}
	open, group := f.Pass(false), int(table.Share(int64(len(f.Groups)), q.Part, q.Parts))
	var s stream
	var left int64 // in the current group
	var text []byte
	return func(cell *table.Cell) (err error) {
		defer Guard(f.Format, &err)
		for ; left == 0; group++ {
			s, left = stream{pages: open(src.alone[0], group)}, f.Groups[group]
		}
		left--
		mark, err := s.peek()
		if err != nil {
			return err
		}
		switch value := s.take(mark); {
		case value < 0:
		case leaf.Type == Number:
			return cell.SetNumber(s.page.Number(value))
		default:
			text = leaf.Spell(text[:0], s.page.Bytes(value))
			cell.SetText(text)
		}
		return nil
	}, nil
}
