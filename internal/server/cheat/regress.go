package cheat

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/prove"
)

var regressCheats = []Cheat{
	{"tilt-fit", "Changes the last bit of one sum of products, which tilts the fit.", []string{"regress"}, func() prove.Hook {
		return On(func(moments *prove.Moments) { nudge(&moments.Gram[min(1, len(moments.Gram)-1)]) })
	}},
	{"shift-column", "Sends the exact sums of a table whose first column is 1 higher, so that only the intercept changes.", []string{"regress"}, func() prove.Hook {
		var count int64
		return Together(
			On(func(data *prove.Dataset) { count = data.Summary.Points }),
			On(func(m *prove.Moments) {
				// Σ (x + 1)·y = Σ xy + Σ y, and Σ (x + 1)² = Σ x² + Σ x + Σ (x + 1).
				for j := range m.Sums {
					m.Gram[j].Add(&m.Sums[j])
				}
				m.Gram[0].Add(m.Sums[0].Add(new(matrix.Exact).SetInt(count)))
			}),
		)
	}},
}
