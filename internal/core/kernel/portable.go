package kernel

import "github.com/sketchproof/sketchproof/internal/core/field"

var portable = implementation{name: "portable", width: 1, multiply: multiplyPortable}

func multiplyPortable(products, table []field.Element, entries []uint32, lanes int) {
	if lanes == 1 {
		products = products[:len(entries)]
		for i, entry := range entries {
			products[i] = field.Mul(products[i], table[entry])
		}
		return
	}
	for i, entry := range entries {
		row, factors := products[i*lanes:][:lanes], table[int(entry)*lanes:][:lanes]
		for l, factor := range factors {
			row[l] = field.Mul(row[l], factor)
		}
	}
}
