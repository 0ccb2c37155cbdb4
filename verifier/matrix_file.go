package verifier

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/shared/protocol"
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

func (m *MatrixSketch) header() []byte {
	line, _ := json.Marshal(matrixFile{ // its floats are finite
		partFile(m.part), m.rows, m.columns, m.entries, m.space, m.checksum, m.symmetric,
		m.size.Fractions, m.size.Peak, m.size.Squares, m.size.Least, m.size.Floor, m.size.RowTops, m.size.ColumnTops,
		m.seed[:], len(m.left), len(m.right),
	})
	return fmt.Appendf(nil, "%s%s\n%s\n", matrixMagic, matrixVersion, line)
}

func (m *MatrixSketch) encodedLength() int {
	return len(m.header()) + len(m.left) + len(m.right) + checksumLine
}

// MarshalBinary returns the sketch file. It holds the secrets: keep it from the prover.
func (m *MatrixSketch) MarshalBinary() ([]byte, error) {
	data := append(append(m.header(), m.left...), m.right...)
	return fmt.Appendf(data, "%x\n", sha256.Sum256(data)), nil
}

func openMatrixSketch(data []byte) (Source, error) {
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
	m := &MatrixSketch{
		seed: [32]byte(f.Seed), part: protocol.Part(f.Part), rows: f.Rows, columns: f.Columns, entries: f.Entries, space: f.Space,
		size:     matrix.Size{Peak: f.Peak, Squares: f.Squares, Fractions: f.Fractions, Least: f.Least, Floor: f.Floor, RowTops: f.RowTops, ColumnTops: f.ColumnTops},
		checksum: f.Checksum, symmetric: f.Symmetric, left: sums[:f.LeftBytes], right: sums[f.LeftBytes:],
	}
	if !m.wellFormed(m.left, m.columns) || !m.wellFormed(m.right, m.rows) {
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
func (m *MatrixSketch) wellFormed(side []byte, inner int) bool {
	count := 0
	ok := eachSum(side, func(*matrix.Exact) { count++ })
	return len(side) == 0 || ok && count == min(inner, m.space) && matrix.Folds(inner, m.space) <= matrix.MaxFolds
}

// eachSum decodes one side of a sketch, and reports whether it could.
func eachSum(side []byte, take func(*matrix.Exact)) bool {
	var sum matrix.Exact
	for len(side) > 0 {
		var ok bool
		if side, ok = sum.Parse(side); !ok {
			return false
		}
		take(&sum)
	}
	return true
}
