package cheat

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/server/prove"
)

var summaryCheats = []Cheat{
	{"hide-maximum", "Gives the next value in its list as a column's maximum, and says that no point lies above it.", []string{"summary"}, func() prove.Hook {
		return Together(On(hideMaximum), ConsistentRounds())
	}},
	{"shift-quantile", "Moves a quantile by one float, and proves its counts honestly.", []string{"summary"}, func() prove.Hook {
		return On(func(r *prove.Ranked) {
			middle := &(*r)[0][len((*r)[0])/2]
			if middle.Value < math.MaxFloat64 {
				middle.Value, middle.Below, middle.At = math.Nextafter(middle.Value, math.Inf(1)), middle.Below+middle.At, 0
			}
		})
	}},
}

func hideMaximum(r *prove.Ranked) {
	for _, column := range *r {
		top := &column[len(column)-1]
		for i := len(column) - 2; i >= 0; i-- {
			if column[i].Value < top.Value {
				top.Value, top.Below, top.At = column[i].Value, column[i].Below, top.Below+top.At-column[i].Below
				return
			}
		}
	}
	(*r)[0][0].At-- // every column is constant
}
