package csv

import (
	"bytes"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// admit hands the sink the cells that filter and name a row.
func (p *rowParser) admit(text []byte, cells [][]byte) (bool, *table.Problem) {
	for side, column := range p.out.Sides {
		var cell []byte
		if column < len(cells) {
			cell = cells[column]
		}
		if bytes.IndexByte(cell, '"') >= 0 {
			p.out.SetDecodedSide(side, (&sample{splitter: p.splitter, text: text}).cellText(cell), p.decimal)
			continue
		}
		if fault := p.checkDoubt(cell); fault != nil && p.out.ComparesNumber(side) {
			fault.Column = table.DescribeColumn(p.out.Fields, column)
			return false, fault
		}
		p.out.SetSide(side, cell, p.decimal)
	}
	return p.out.Admit()
}
