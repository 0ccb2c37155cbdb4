package cell

import "slices"

// A Walker stands on one cell and moves by a variable at a time.
type Walker struct {
	// Lo and Hi are the corners of the smallest box around the floats in the cell.
	Lo, Hi []float64

	layout   *Layout
	negative []bool // by column; meaningful once its sign is on the path
	path     []step
}

type step struct {
	set    bool
	lo, hi float64 // the column's interval before the step
}

// NewWalker starts on the cell that holds everything.
func NewWalker(l *Layout) *Walker {
	w := &Walker{Lo: make([]float64, len(l.reach)), Hi: slices.Clone(l.reach), layout: l, negative: make([]bool, len(l.reach))}
	for _, v := range l.Variables[:l.Signs] {
		w.Lo[v.Column] = 0 - l.reach[v.Column]
	}
	return w
}

// Depth is the length of the cell's prefix.
func (w *Walker) Depth() int { return len(w.path) }

// Bit returns variable k of the prefix.
func (w *Walker) Bit(k int) bool { return w.path[k].set }

// IsPoint reports whether the cell holds a single float point.
func (w *Walker) IsPoint() bool { return slices.Equal(w.Lo, w.Hi) }

// Down extends the prefix, which must not be complete. It stays and returns
// false if no float has that prefix, for its bits would span more than 53 positions.
func (w *Walker) Down(set bool) bool {
	k := len(w.path)
	v := w.layout.Variables[k]
	j := v.Column
	known := w.Lo[j]
	switch {
	case v.Bit == SignBit:
		w.negative[j], known = set, 0
	case w.negative[j]:
		known = 0 - w.Hi[j]
	}
	if set && v.Bit != SignBit {
		if _, low := Split(known); v.Bit < low {
			return false
		}
		known += BitValue(v.Bit)
	}
	w.path = append(w.path, step{set, w.Lo[j], w.Hi[j]})
	w.Lo[j], w.Hi[j] = known, Extend(known, w.layout.rest[k])
	if w.negative[j] {
		w.Lo[j], w.Hi[j] = 0-w.Hi[j], 0-known
	}
	return true
}

// UpTo shortens the prefix to depth.
func (w *Walker) UpTo(depth int) {
	for k := len(w.path) - 1; k >= depth; k-- {
		j := w.layout.Variables[k].Column
		w.Lo[j], w.Hi[j] = w.path[k].lo, w.path[k].hi
	}
	w.path = w.path[:depth]
}
