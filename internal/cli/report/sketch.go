package report

import (
	"fmt"
	"io"

	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// A Description is what anyone may know about a sketch. It marshals to the JSON of `info`.
type Description interface {
	// Write prints it under a headline.
	Write(w io.Writer, headline string) error
}

// Describe describes a sketch of points or of a matrix, or a seal.
func Describe(source verifier.Source) (Description, error) {
	if matrix, ok := source.(*verifier.MatrixSketch); ok {
		return matrixSketch{"matrix", matrix.Info()}, nil
	}
	file, err := source.MarshalBinary()
	if seal, ok := source.(*verifier.Seal); ok {
		return sealDescription{"seal", seal.Info(), len(file)}, err
	}
	info := source.(*verifier.Sketch).Info()
	return pointSketch{"points", info.Columns, info.Datasets, info.Points, info.SkippedRows, len(info.Tickets), info.Checksum, len(file), info.Reading}, err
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
	protocol.Reading
}

func (s pointSketch) Write(w io.Writer, headline string) error {
	var p present.Statement
	p.Add("files", present.List(s.Datasets))
	p.AddData(s.Columns, s.Points, s.SkippedRows)
	p.AddReading(s.Reading)
	p.Add("tickets", tickets(s.TicketsLeft))
	p.Add("checksum", s.Checksum)
	p.Add("size", present.Bytes(int64(s.Bytes)))
	return write(w, headline, p.Facts)
}

type sealDescription struct {
	Kind string `json:"kind"`
	verifier.SealInfo
	Bytes int `json:"bytes"`
}

func (s sealDescription) Write(w io.Writer, headline string) error {
	var p present.Statement
	p.Add("ID", s.ID)
	p.Add("files", present.List(s.Datasets))
	p.AddData(s.Columns, s.Points, s.SkippedRows)
	p.AddReading(s.Reading)
	p.Add("tickets", "none needed")
	p.Add("checksum", s.Checksum)
	p.Add("size", present.Bytes(int64(s.Bytes)))
	return write(w, headline, p.Facts)
}

type matrixSketch struct {
	Kind string `json:"kind"`
	verifier.MatrixInfo
}

func (s matrixSketch) Write(w io.Writer, headline string) error {
	var p present.Statement
	p.Add("file", s.Name)
	traits := ""
	if s.Symmetric {
		traits += ", symmetric"
	}
	if s.Integers {
		traits += ", integers"
	}
	p.Add("matrix", fmt.Sprintf("%d × %d%s", s.Rows, s.Columns, traits))
	p.Add("space", present.Count(s.Space, "sum")+" on the longer side")
	p.Add("tickets", "none needed")
	p.Add("size", present.Bytes(int64(s.Bytes)))
	return write(w, headline, p.Facts)
}
