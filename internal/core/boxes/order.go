package boxes

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

// maxGroup is the most variables in a round. A fifth would triple a message, to save one trip in five.
const maxGroup = 4

// An Order lists a layout's variables column by column: the sign, then the positions from high
// to low. The rounds follow it backwards, so that only one column is ever partly bound.
type Order struct {
	Variables []cell.Variable
	// Starts holds the place of each column's first variable, and then the number of variables.
	Starts []int
	// Group is the number of variables in a full round.
	Group int

	inLayout []int
}

// NewOrder takes the session's number of variables in a round.
func NewOrder(l *cell.Layout, group int) *Order {
	o := &Order{
		Variables: make([]cell.Variable, len(l.Variables)), inLayout: make([]int, len(l.Variables)),
		Starts: make([]int, len(l.Mask)+1), Group: min(group, maxGroup),
	}
	filled := make([]int, len(l.Mask))
	for j := range l.Mask {
		o.Starts[j+1] = o.Starts[j] + l.Mask[j:j+1].Variables()
	}
	for k, v := range l.Variables {
		place := o.Starts[v.Column] + filled[v.Column]
		o.Variables[place], o.inLayout[place] = v, k
		filled[v.Column]++
	}
	return o
}

// Column returns the variables of column j.
func (o *Order) Column(j int) []cell.Variable { return o.Variables[o.Starts[j]:o.Starts[j+1]] }

// RoundStart returns the first variable of the round that ends before variable end. No round spans two columns.
func (o *Order) RoundStart(end int) int {
	first := o.Starts[o.Variables[end-1].Column]
	return first + cell.RoundStart(end-first, o.Group)
}

// Arrange puts a point that follows the layout into this order.
func (o *Order) Arrange(r []field.Element) []field.Element {
	arranged := make([]field.Element, len(r))
	for place, k := range o.inLayout {
		arranged[place] = r[k]
	}
	return arranged
}

// Extension returns the multilinear extension of a box's indicator at r, which is in this order.
func (o *Order) Extension(b Box, r []field.Element) field.Element {
	product := field.One
	for _, in := range b {
		column, own := o.Column(in.Column), r[o.Starts[in.Column]:]
		lower, upper := in.Ends()
		product = field.Mul(product, field.Sub(NewPath(column, upper).extension(own), NewPath(column, lower).extension(own)))
	}
	return product
}

// A Path decides x ≤ v from a column's variables. It follows v's own bits, and the first
// variable on which x leaves it settles the matter.
type Path struct {
	Forks []Fork
	// End is the answer for an x that never leaves.
	End bool
}

// A Fork is the value that stays on a path, and the answer for an x that has the other.
type Fork struct{ Stay, Answer bool }

// NewPath returns the path of x ≤ v, where v may be infinite.
func NewPath(column []cell.Variable, v float64) (p Path) {
	negative, signed := v < 0, len(column) > 0 && column[0].Bit == cell.SignBit
	if math.IsInf(v, 0) || negative && !signed {
		return Path{End: !negative}
	}
	if signed {
		p.Forks, column = append(p.Forks, Fork{Stay: negative, Answer: !negative}), column[1:]
	}
	// From here on, x has v's sign, and rest is the part of |v| that the path has not passed.
	rest := math.Abs(v)
	for _, variable := range column {
		bit := cell.BitValue(variable.Bit)
		if rest >= 2*bit { // v has a bit that no point has, so |x| < |v|
			break
		}
		set := rest >= bit
		if set {
			rest -= bit // exact: it clears the top bit
		}
		p.Forks = append(p.Forks, Fork{Stay: set, Answer: set != negative})
	}
	p.End = rest == 0 || !negative
	return p
}

func (p Path) extension(r []field.Element) field.Element {
	value := indicator(p.End)
	for k := len(p.Forks) - 1; k >= 0; k-- {
		stay, left := r[k], indicator(p.Forks[k].Answer)
		if !p.Forks[k].Stay {
			stay = field.Sub(field.One, stay)
		}
		value = field.Add(left, field.Mul(stay, field.Sub(value, left)))
	}
	return value
}

func indicator(holds bool) field.Element {
	if holds {
		return field.One
	}
	return field.Element{}
}
