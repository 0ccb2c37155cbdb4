package columnar

import (
	"math"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// vectorParts are the leaves of Spark ML's vector. A dense one has type 1 and values alone.
var vectorParts = []string{".type", ".size", ".indices", ".values"}

// maxIndices is the most columns that any table has.
const maxIndices = 1 << 21

func isVector(leaves []Leaf) bool {
	name, ok := strings.CutSuffix(leaves[0].Name, vectorParts[0])
	ok = ok && len(leaves) >= len(vectorParts)
	for i := 0; ok && i < len(vectorParts); i++ {
		ok = leaves[i].Name == name+vectorParts[i] && leaves[i].Type == Number && leaves[i].Lists == i/2
	}
	return ok
}

func (f *file) vector(i int) *source {
	return &source{
		leaves: []int{i, i + 1, i + 2, i + 3}, readRow: readVector, width: 1,
		names: itemsOf(f.Leaves[i+3].Name), field: table.Field{Kind: table.NumberField},
	}
}

func readVector(r *reader, out []float64) (items int, err error) {
	// The type, the size and the indices, in one list. Anything but a count is -1.
	r.indices = r.indices[:0]
	for i := range 3 {
		s := &r.streams[i]
		if _, err := s.eachItem(func(item, value int) error {
			if item > maxIndices {
				return errVector(r)
			}
			r.indices = append(r.indices, s.count(value))
			return nil
		}); err != nil {
			return 0, err
		}
	}
	kind, size, indices, s := r.indices[0], r.indices[1], r.indices[2:], &r.streams[3]
	if kind != 0 {
		if items, err = s.eachItem(func(item, value int) error { return r.copyValue(out, item, s, value) }); err == nil && items > 0 && kind != 1 {
			err = errVector(r)
		}
		return items, err
	}
	for item := range r.slots {
		r.set(out, item, 0)
	}
	items, err = s.eachItem(func(i, value int) error {
		if i >= len(indices) || indices[i] < 0 || indices[i] >= size || i > 0 && indices[i] <= indices[i-1] {
			return errVector(r)
		}
		return r.copyValue(out, indices[i], s, value)
	})
	if err == nil && (items != len(indices) || size < 0) {
		err = errVector(r)
	}
	return size, err
}

// count reads a value that should be a whole number from 0 to 2³¹ − 1, or returns -1.
func (s *stream) count(value int) int {
	if value >= 0 {
		if n, err := s.page.Number(value); err == nil && n >= 0 && n <= math.MaxInt32 && n == math.Trunc(n) {
			return int(n)
		}
	}
	return -1
}

func errVector(r *reader) error {
	return r.fault(0, table.Problemf("the Spark vector's type, size, indices and values do not fit together; export it again"))
}
