package plot

import (
	"slices"

	"github.com/sketchproof/sketchproof/verifier"
)

// Up to this many values, each has room for its caption.
const mostCaptions = 9

// drawSeries draws the axes for values ± errors against their numbers, and the line at zero.
func drawSeries(c *canvas, values, errors []float64, x, y string) viewport {
	extent := rect{0.6, 0, float64(len(values)) + 0.4, 0}
	for i, value := range values {
		extent = extent.union(rect{1, value - errors[i], 1, value + errors[i]})
	}
	extent.y1 += extent.reach().y / 5
	v := fit(extent, false)
	c.axes(v, axis{x, len(values)}, axis{label: y})
	zero := v.pixel(point{}).y
	c.line(point{area.x0, zero}, point{area.x1, zero}, mutedColor, 1)
	return v
}

func drawEigenvalues(c *canvas, answer verifier.Answer, status standing) {
	if len(answer.Values) == 0 || len(answer.Residuals) != len(answer.Values) {
		c.message("No eigenvalues are proven.")
		return
	}
	v := drawSeries(c, answer.Values, answer.Residuals, "eigenpair", "eigenvalue")
	room := 1 / v.step.x
	dot := func(at point) { c.circle(at, min(max(room/3, 1.5), 4.5), `class="value" fill="`+status.color+`"`) }
	for i, value := range answer.Values {
		at, reach, arm := v.pixel(point{float64(i + 1), value}), answer.Residuals[i]/v.step.y, min(room/3, 11)
		c.line(v.pixel(point{float64(i + 1), 0}), at, borderColor, 1)
		c.printf(`<path class="bar" d="M%.2f,%.2fh%.2[3]fm%.2[4]f,0v%.2[5]fm%.2[4]f,0h%.2[3]f" fill="none" stroke="%[6]s" stroke-width="1.75"/>`,
			at.x-arm, at.y-reach, 2*arm, -arm, 2*reach, status.color)
		dot(at)
		if len(answer.Values) <= mostCaptions {
			c.text(point{at.x, at.y - reach - 30}, "middle", textColor, number(value, 6))
			c.text(point{at.x, at.y - reach - 15}, "middle", mutedColor, "± "+outward(answer.Residuals[i], 2, 1))
		}
	}
	meaning := ": an eigenvalue lies within each bar"
	if !status.proven {
		meaning = ": each bar is a vector's residual"
	}
	c.legend(status.label+meaning+", at most ± "+outward(slices.Max(answer.Residuals), 2, 1), 16, dot)
}

func drawScree(c *canvas, answer verifier.Answer, status standing) {
	variances := answer.Variances
	if len(variances) == 0 {
		c.message("No variances are proven.")
		return
	}
	v := drawSeries(c, variances, make([]float64, len(variances)), "principal component", "variance")
	half := min(0.34, 44*v.step.x)
	for i, variance := range variances {
		bar := v.pixels(rect{float64(i+1) - half, 0, float64(i+1) + half, variance})
		c.polygon(bar.corners(), `class="value" `+status.style(0.45))
		if len(variances) <= mostCaptions {
			c.text(point{bar.middle().x, bar.y0 - 12}, "middle", textColor, number(variance, 4))
		}
	}
	c.areaLegend(status.label+": variance along each component", status.style(0.45))
}
