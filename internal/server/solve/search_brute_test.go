package solve_test

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
)

// The functions here are for a handful of points with small whole coordinates.

// bruteClusters tries every partition into at most k clusters.
func bruteClusters(rows [][]float64, k int, size func([][]float64) float64) float64 {
	if k == 1 {
		return size(rows)
	}
	sizes := make([]float64, 1<<len(rows))
	for set := 1; set < len(sizes); set++ {
		members := make([][]float64, 0, bits.OnesCount(uint(set)))
		for i, row := range rows {
			if set>>i&1 == 1 {
				members = append(members, row)
			}
		}
		sizes[set] = size(members)
	}
	var best func(set, k int) float64
	best = func(set, k int) float64 {
		least := sizes[set]
		for part := set; part > 0 && k > 1; part = (part - 1) & set {
			least = min(least, max(sizes[part], best(set&^part, k-1)))
		}
		return least
	}
	return best(len(sizes)-1, k)
}

// bruteWidth tries every direction at right angles to dim−1 differences.
func bruteWidth(rows [][]float64) float64 {
	dim := len(rows[0])
	if len(rows) <= dim {
		return 0
	}
	var differences [][]float64
	for i, row := range rows {
		for _, other := range rows[:i] {
			differences = append(differences, floats.SubTo(make([]float64, dim), row, other))
		}
	}
	width := math.Inf(1)
	for _, chosen := range combin.Combinations(len(differences), dim-1) {
		var spanning [][]float64
		for _, i := range chosen {
			spanning = append(spanning, differences[i])
		}
		normal := crossProduct(spanning)
		top, bottom := math.Inf(-1), math.Inf(1)
		for _, row := range rows {
			top, bottom = max(top, floats.Dot(normal, row)), min(bottom, floats.Dot(normal, row))
		}
		if length := floats.Norm(normal, 2); length > 0 {
			width = min(width, (top-bottom)/length)
		}
	}
	if math.IsInf(width, 1) {
		return 0 // the points do not even span a hyperplane
	}
	return width
}

// crossProduct returns the cofactors of n−1 vectors of length n ≤ 4.
func crossProduct(vectors [][]float64) []float64 {
	var minor func(vectors [][]float64, unused uint) float64
	minor = func(vectors [][]float64, unused uint) (determinant float64) {
		if len(vectors) == 0 {
			return 1
		}
		sign := 1.0
		for j, x := range vectors[0] {
			if unused>>j&1 == 1 {
				determinant += sign * x * minor(vectors[1:], unused&^(1<<j))
				sign = -sign
			}
		}
		return determinant
	}
	normal := make([]float64, len(vectors)+1)
	for j := range normal {
		normal[j] = float64(1-2*(j%2)) * minor(vectors, ^uint(1<<j))
	}
	return normal
}

// bruteRadius tries the circumcentre of every subset.
func bruteRadius(rows [][]float64) float64 {
	dim := len(rows[0])
	reach := func(center []float64) (radius float64) {
		for _, row := range rows {
			radius = max(radius, floats.Distance(center, row, 2))
		}
		return radius
	}
	radius := reach(rows[0])
	for edges := 1; edges < len(rows) && edges <= dim; edges++ {
		for _, chosen := range combin.Combinations(len(rows), edges+1) {
			first := rows[chosen[0]]
			spanning, halves := mat.NewDense(edges, dim, nil), mat.NewVecDense(edges, nil)
			for i, other := range chosen[1:] {
				edge := floats.SubTo(spanning.RawRowView(i), rows[other], first)
				halves.SetVec(i, floats.Dot(edge, edge)/2)
			}
			var offset mat.VecDense
			if offset.SolveVec(spanning, halves) == nil { // the solution of least norm
				radius = min(radius, reach(floats.AddTo(make([]float64, dim), first, offset.RawVector().Data)))
			}
		}
	}
	return radius
}
