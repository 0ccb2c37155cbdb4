package census

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
)

const histogramBins = 128

// A histogram counts rows by their least distance from some centres, in bounded memory: when
// the distances outgrow its bins, it doubles their width. A nil one counts nothing.
type histogram struct {
	metric  near.Metric
	centers [][]float64
	sign    float64 // −1 turns the dot's distance into a height
	of      string

	width, margin float64
	first, last   int64                // bin i starts at i·width
	counts        [histogramBins]int64 // by i modulo their number
	overflowed    bool
}

func newHistogram(wanted bool, region shape.Region) *histogram {
	h := &histogram{sign: 1, of: "center"}
	switch r := region.(type) {
	case *near.Beyond:
		h.metric, h.centers, h.of = r.Metric, r.Queries[:1], "query"
	case *cluster.Voronoi:
		h.centers = roll.Distinct(r.Centers)
	case shape.Ball:
		h.centers = [][]float64{r.Center}
	case shape.Slab:
		h.metric, h.centers, h.sign, h.of = near.Dot, [][]float64{r.Normal}, -1, "normal"
	case shape.Union:
		for _, member := range r {
			ball, ok := member.(shape.Ball)
			if !ok {
				return nil
			}
			h.centers = append(h.centers, ball.Center)
		}
	}
	if !wanted || len(h.centers) == 0 {
		return nil
	}
	return h
}

func (h *histogram) addShort(screen *roll.Screen, x *roll.Rounded, scores []int64, count int64) {
	if h != nil {
		h.add(count, func(i int) (float64, float64) { return screen.Estimate(h.metric, i, x, scores[i]) })
	}
}

func (h *histogram) addFull(row []float64, count int64) {
	if h != nil {
		h.add(count, func(i int) (float64, float64) { return h.metric.Estimate(row, h.centers[i]) })
	}
}

func (h *histogram) add(count int64, estimate func(center int) (distance, margin float64)) {
	lo, hi := math.Inf(1), math.Inf(1)
	for i := range h.centers {
		distance, margin := estimate(i)
		lo, hi = min(lo, distance-margin), min(hi, distance+margin)
	}
	if h.overflowed = h.overflowed || !(max(-lo, hi) < 0x1p1000); h.overflowed {
		return
	}
	value := h.sign * (lo + hi) / 2
	h.margin = max(h.margin, (hi-lo)/2+math.Abs(value)*0x1p-50)
	if h.width == 0 {
		_, exponent := math.Frexp(max(-lo, hi, 0x1p-1000))
		h.width = math.Ldexp(1, exponent-40)
		h.first, h.last = int64(math.Floor(value/h.width)), int64(math.Floor(value/h.width))
	}
	for value < float64(h.last-histogramBins+1)*h.width || value >= float64(h.first+histogramBins)*h.width {
		h.widen()
	}
	bin := int64(math.Floor(value / h.width))
	h.first, h.last = min(h.first, bin), max(h.last, bin)
	h.counts[bin&(histogramBins-1)] += count
}

func (h *histogram) widen() {
	var merged [histogramBins]int64
	for bin := h.first; bin <= h.last; bin++ {
		merged[bin>>1&(histogramBins-1)] += h.counts[bin&(histogramBins-1)]
	}
	h.counts, h.first, h.last, h.width = merged, h.first>>1, h.last>>1, 2*h.width
}

func (h *histogram) result() *model.Histogram {
	if h == nil || h.overflowed {
		return nil
	}
	for h.width < 4*h.margin && h.last > h.first+1 { // finer bins would draw only the rounding
		h.widen()
	}
	counts := slices.Concat(h.counts[:], h.counts[:])[h.first&(histogramBins-1):][:h.last-h.first+1]
	return &model.Histogram{Of: h.of, Low: float64(h.first) * h.width, Width: h.width, Margin: h.margin, Counts: counts}
}
