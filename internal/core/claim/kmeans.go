package claim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
)

// KMeans is centres from elsewhere, and what is said of them. Inertia and Sizes may be nil.
type KMeans struct {
	Centers   [][]float64
	Inertia   *float64
	Sizes     []int64
	Unchecked []string
}

// ParseKMeans reads a list of centres, or an object that has one, from JSON.
func ParseKMeans(text []byte, dim int) (m KMeans, err error) {
	const example = `write it as {"centers": [[x, y], …], "inertia": i, "sizes": [n, …]}, or give the centres alone`
	var c Claim
	root, err := c.decode(text)
	if err != nil {
		return m, err
	}
	if fields, ok := root.(object); ok {
		centers, err1 := oneOf(fields, centerKeys)
		inertia, err2 := oneOf(fields, []string{"inertia", "inertia_"})
		sizes, err3 := oneOf(fields, []string{"sizes", "cluster_sizes"})
		if err := cmp.Or(err1, err2, err3); err != nil {
			return m, err
		}
		if centers == "" {
			return m, errors.New("the claim has no centres: " + example)
		}
		c.skip(fields, centers, inertia, sizes)
		if value, ok := fields[inertia].(float64); inertia != "" {
			if m.Inertia = &value; !ok || value < 0 {
				return m, fmt.Errorf("the claim's %q must be one number, and not negative: it is the sum of the squared distances", inertia)
			}
		}
		if numbers := parseNumbers(fields[sizes]); sizes != "" {
			if numbers == nil || slices.ContainsFunc(numbers, func(n float64) bool { return n < 0 || n > cell.MaxPoints || n != math.Floor(n) }) {
				return m, fmt.Errorf("the claim's %q must be a list of whole numbers, none negative", sizes)
			}
			for _, n := range numbers {
				m.Sizes = append(m.Sizes, int64(n))
			}
		}
		root = fields[centers]
	}
	if m.Centers, m.Unchecked = parsePoints(root, dim), c.Unchecked; m.Centers == nil {
		return m, errors.New("the claim's centres are not lists of numbers: " + example)
	}
	for _, center := range m.Centers {
		if len(center) != dim {
			return m, wrongDimension("centre", len(center), dim)
		}
	}
	if m.Sizes != nil && len(m.Sizes) != len(m.Centers) {
		return m, fmt.Errorf("the claim has %d centres and %d sizes: give one size for each centre, in their order", len(m.Centers), len(m.Sizes))
	}
	return m, nil
}
