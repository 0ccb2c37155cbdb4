package linalg

// Estimates of the memory that a question takes at its peak, for a server's limit.
const (
	// DenseEntryBytes covers an entry, and the scaled or sliced copies of it.
	DenseEntryBytes = 32
	// sparseEntryBytes covers a triple in a growing list, and its compressed copy.
	sparseEntryBytes = 48
	// numberBytes covers an exact number of a product, and the sums or transforms behind it.
	numberBytes = 192
)

// shapeBytes is what a matrix takes before any entry is read.
func shapeBytes(rows, columns int, sparse bool) int64 {
	if sparse {
		return 8 * int64(rows)
	}
	return DenseEntryBytes * int64(rows) * int64(columns)
}

// ProductBytes estimates what Multiply takes besides its factors, for rows of width numbers.
func ProductBytes(rows, width int) int64 {
	return numberBytes * int64(min(rows, blockRows(width))) * int64(width)
}

// EigenBytes estimates what Eigen takes besides the matrix, for k pairs of an n×n one.
func EigenBytes(n, k int) int64 {
	const copies = 5 // of the block, or for the QR algorithm of the whole matrix
	width := blockWidth(k)
	if n <= maxDense {
		width = n
	}
	return copies * 8 * int64(n) * int64(width)
}

// MomentsBytes estimates what Moments takes for d columns.
func MomentsBytes(d int) int64 { return numberBytes * int64(d) * int64(d) / 2 }

// ComponentsBytes estimates what Moments and Components take, for k components of d columns.
func ComponentsBytes(d, k int) int64 {
	return MomentsBytes(d) + EigenBytes(d, k)
}
