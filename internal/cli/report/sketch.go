package report

import (
	"io"

	"github.com/sketchproof/sketchproof/verifier"
)

// A Description is what anyone may know about a sketch. It marshals to the JSON of `info`.
type Description interface {
	// Write prints it under a headline.
	Write(w io.Writer, headline string) error
}

// Describe describes a sketch of points or of a matrix.
func Describe(source verifier.Source) (Description, error) {
	if matrix, ok := source.(*verifier.MatrixSketch); ok {
		return matrixSketch{"matrix", matrix.Info()}, nil
	}
	file, err := source.MarshalBinary()
	info := source.(*verifier.Sketch).Info()
	return pointSketch{"points", info.Columns, info.Datasets, info.Points, info.SkippedRows, len(info.Tickets), info.Checksum, len(file)}, err
}

type pointSketch struct {
	Kind        string   `json:"kind"`
	Columns     []string `json:"columns"`
	Datasets    []string `json:"datasets"`
	Points      int64    `json:"points"`
	SkippedRows int64    `json:"skipped_rows"`
	TicketsLeft int      `json:"tickets_left"`
	Checksum    string   `json:"checksum"`
	Bytes       int      `json:"bytes"`
}

func (s pointSketch) Write(w io.Writer, headline string) error {
	p := page{headline: headline}
	p.add("files", "%s", list(s.Datasets))
	p.addData(s.Columns, s.Points, s.SkippedRows)
	p.addTickets(s.TicketsLeft)
	p.add("checksum", "%s", s.Checksum)
	p.add("size", "%s", size(s.Bytes))
	return p.write(w)
}

func (p *page) addData(columns []string, points, skipped int64) {
	p.add("columns", "%s", list(columns))
	if skipped == 0 {
		p.add("data", "%s, no row skipped", count(points, "point"))
	} else {
		p.add("data", "%s, %s skipped for a missing value", count(points, "point"), count(skipped, "row"))
	}
}

func (p *page) addTickets(left int) {
	if left == 0 {
		p.add("tickets", "0 left: 'sketchproof refill' makes more")
	} else {
		p.add("tickets", "%d left", left)
	}
}

type matrixSketch struct {
	Kind string `json:"kind"`
	verifier.MatrixInfo
}

func (s matrixSketch) Write(w io.Writer, headline string) error {
	p := page{headline: headline}
	p.add("file", "%s", s.Name)
	traits := ""
	if s.Symmetric {
		traits += ", symmetric"
	}
	if s.Integers {
		traits += ", integers"
	}
	p.add("matrix", "%d × %d%s", s.Rows, s.Columns, traits)
	p.add("space", "%s on the longer side", count(s.Space, "sum"))
	p.add("tickets", "none needed")
	p.add("size", "%s", size(s.Bytes))
	return p.write(w)
}
