package json

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// storePicked is store for rows that are filtered or labelled.
func (p *recordParser) storePicked(path, value []byte) *table.Problem {
	p.deferred = cmp.Or(p.deferred, p.store(path, value))
	column, known := p.index[string(path)]
	side := slices.Index(p.out.Sides, column)
	if !known || side < 0 {
		return nil
	}
	p.lastSeen[column] = p.records
	switch w := &p.walker; {
	case w.text[w.at-1] != '"':
		if string(value) != "null" {
			p.out.SetSide(side, value, '.')
		}
	case bytes.IndexByte(value, '\\') < 0:
		p.out.SetSide(side, value, p.decimalMark())
	default:
		var text string
		if json.Unmarshal([]byte(`"`+p.DecodeText(value)+`"`), &text) != nil {
			return table.Problemf("invalid JSON: a bad escape in %s", table.Quote(value))
		}
		p.out.SetDecodedSide(side, text, p.decimalMark())
	}
	return nil
}

// keep delivers the current row, unless it is filtered out.
func (p *recordParser) keep() (*table.Problem, error) {
	if p.out.Picks {
		if admitted, fault := p.out.Admit(); !admitted {
			return fault, nil
		}
		if p.deferred != nil {
			return p.deferred, nil
		}
	}
	return nil, p.out.KeepUnlessMissing()
}
