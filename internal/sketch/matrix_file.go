package sketch

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/fold"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// docs/questions/matrices.md specifies the file: a line that names it, a line of JSON, the sums of
// both sides, and a checksum.
const (
	matrixMagic   = "sketchproof matrix "
	matrixVersion = "1"
)

type matrixFile struct {
	Part       partFile    `json:"part"`
	Rows       int         `json:"rows"`
	Columns    int         `json:"columns"`
	Entries    int64       `json:"entries"`
	Space      int         `json:"space"`
	Checksum   uint64      `json:"checksum,string"`
	Symmetric  bool        `json:"symmetric"`
	Fractions  bool        `json:"fractions"`
	Peak       float64     `json:"peak"`
	Squares    float64     `json:"squares"`
	Least      float64     `json:"least,omitempty"`
	Floor      float64     `json:"floor,omitempty"`
	RowTops    matrix.Tops `json:"row_tops,omitempty"`
	ColumnTops matrix.Tops `json:"column_tops,omitempty"`
	Seed       []byte      `json:"seed"`
	LeftBytes  int         `json:"left_bytes"`
	RightBytes int         `json:"right_bytes"`
}

func (m *Matrix) header() []byte {
	line, _ := json.Marshal(matrixFile{ // its floats are finite
		fileOfPart(m.Part), m.Rows, m.Columns, m.entries, m.Space, m.Checksum, m.Symmetric,
		m.Size.Fractions, m.Size.Peak, m.Size.Squares, m.Size.Least, m.Size.Floor, m.Size.RowTops, m.Size.ColumnTops,
		m.Seed[:], len(m.Left), len(m.Right),
	})
	return fmt.Appendf(nil, "%s%s\n%s\n", matrixMagic, matrixVersion, line)
}

func (m *Matrix) encodedLength() int {
	return len(m.header()) + len(m.Left) + len(m.Right) + checksumLine
}

// MarshalBinary returns the sketch file. It holds the secrets: keep it from the prover.
func (m *Matrix) MarshalBinary() ([]byte, error) {
	data := append(append(m.header(), m.Left...), m.Right...)
	return fmt.Appendf(data, "%x\n", sha256.Sum256(data)), nil
}

func openMatrixSketch(data []byte) (*Matrix, error) {
	body, err := unseal(data, matrixMagic, matrixVersion)
	if err != nil {
		return nil, err
	}
	line, sums, _ := bytes.Cut(body, []byte("\n"))
	var f matrixFile
	if json.Unmarshal(line, &f) != nil || !f.plausible(len(sums)) {
		return nil, errDamaged
	}
	sums = bytes.Clone(sums)
	m := &Matrix{Part: f.Part.part(), entries: f.Entries, Sketch: fold.Sketch{
		Name: f.Part.Name, Seed: [32]byte(f.Seed), Rows: f.Rows, Columns: f.Columns, Space: f.Space,
		Size:     matrix.Size{Peak: f.Peak, Squares: f.Squares, Fractions: f.Fractions, Least: f.Least, Floor: f.Floor, RowTops: f.RowTops, ColumnTops: f.ColumnTops},
		Checksum: f.Checksum, Symmetric: f.Symmetric, Left: sums[:f.LeftBytes], Right: sums[f.LeftBytes:],
	}}
	if !m.wellFormed(m.Left, m.Columns) || !m.wellFormed(m.Right, m.Rows) {
		return nil, errDamaged
	}
	return m, nil
}

func (f matrixFile) plausible(sumBytes int) bool {
	return len(f.Seed) == 32 && min(f.Rows, f.Columns, f.Space) >= 1 && max(f.Rows, f.Columns) <= matrix.MaxDimension &&
		f.Space <= matrix.MaxSpace && min(f.Peak, f.Squares, f.Least, f.Floor) >= 0 && (!f.Symmetric || f.Rows == f.Columns) &&
		f.LeftBytes >= 0 && f.LeftBytes <= sumBytes && f.RightBytes == sumBytes-f.LeftBytes
}

// wellFormed reports whether a side is absent, or has the sums for this inner dimension.
func (m *Matrix) wellFormed(side []byte, inner int) bool {
	count := 0
	ok := fold.EachSum(side, func(*matrix.Exact) { count++ })
	return len(side) == 0 || ok && count == min(inner, m.Space) && matrix.Folds(inner, m.Space) <= matrix.MaxFolds
}
