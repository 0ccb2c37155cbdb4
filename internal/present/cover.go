package present

import (
	"math"
	"strings"

	"github.com/sketchproof/sketchproof/verifier"
)

// A cover is balls or slabs around all the points, with a bracket on their best size.
func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return a.Radius != nil || len(slabsOf(a)) > 0 },
		name: func(a *verifier.Answer) string { return coverOf(a, "").String() },
		say:  sayCover,
		draw: drawCover,

		bracketed: true,
	})
}

type cover struct {
	count               int
	noun, measure, unit string
	size                float64
}

func slabsOf(a *verifier.Answer) []verifier.Slab {
	if a.Slab != nil {
		return []verifier.Slab{*a.Slab}
	}
	return a.Slabs
}

func coverOf(a *verifier.Answer, metric string) cover {
	if a.Radius == nil {
		c := cover{count: len(slabsOf(a)), noun: "slab", measure: "width"}
		for _, slab := range slabsOf(a) {
			c.size = max(c.size, (slab.High-slab.Low)/norm(slab.Normal, 2))
		}
		return c
	}
	c := cover{count: max(1, len(a.Centers)), noun: "ball", measure: "radius", size: *a.Radius}
	if metric == "haversine" {
		c.unit = " km"
	} else if metric != "" && metric != "euclidean" {
		c.measure = strings.ToUpper(metric[:1]) + metric[1:] + " radius"
	}
	return c
}

func (c cover) String() string {
	shapes := choose(c.count == 1, "a "+c.noun, Count(c.count, c.noun))
	return shapes + " of " + c.measure + choose(c.count > 1 && c.noun == "slab", " at most ", " ") + above(c.size, sentenceDigits) + c.unit
}

// tight means that the gap is too small to mention.
func tight(b *verifier.Bracket) bool { return b.Upper-b.Lower <= 1e-6*b.Upper }

// excess says how far above the best the upper end of a bracket may be.
func excess(b *verifier.Bracket) string {
	switch ratio := b.Upper / b.Lower; {
	case b.Upper <= b.Lower:
		return "is as good as the best"
	case b.Lower <= 0 || math.IsInf(ratio, 0):
		return "may be any number of times the best"
	case ratio >= 2:
		return "may be up to " + above(ratio, 4) + " times the best"
	}
	return "may be up to " + above(100*((b.Upper-b.Lower)/b.Lower), 3) + "% above the best"
}

func sayCover(r *verifier.Result, asked verifier.Asked) string {
	c, b, points := coverOf(r.Answer, asked.Metric), r.Bracket, " the "+Count(r.Points, "point")
	if b != nil {
		c.size = b.Upper
	}
	covers := c.String() + choose(c.count > 1, " cover", " covers") + points
	if b == nil {
		return covers
	}
	optimal, lower := b.Optimal && tight(b), below(b.Lower, sentenceDigits)+c.unit
	whose, best := choose(asked.Claimed, "the claim", "the answer"), "the best "+c.measure+" is at least "+lower
	if r.Measured && r.Verdict == verifier.Verified {
		needs := "it needs " + c.String() + " to cover" + points
		return choose(optimal, "the claim is as good as the best: "+needs, "the claim "+excess(b)+": "+needs+", and "+best)
	}

	var lead string
	switch share := "within " + Rounded(100*asked.Within, 12) + "% of the best: "; {
	case asked.Within > 0 && r.Verdict == verifier.Verified && b.Upper <= math.Nextafter((1+asked.Within)*b.Lower, math.Inf(1)):
		lead = whose + " is " + share
	case asked.Within > 0:
		lead = whose + " is not shown to be " + share
	case r.Verdict == verifier.Bounded:
		lead = "how near " + whose + " is to the best is undecided: "
	case asked.Claimed:
		lead = "as claimed, "
	}
	switch {
	case optimal && r.Verdict == verifier.Verified:
		return lead + covers + ", and that is optimal"
	case b.Optimal || b.Lower <= 0:
		return lead + covers + ", but the best " + c.measure + " may be as small as " + lower + choose(b.Optimal, ": rounding leaves a gap of ", ", a gap of ") + above(b.Upper-b.Lower, 3) + c.unit
	}
	return lead + covers + choose(lead == "as claimed, ", ", but that ", ", which ") + excess(b) + "; " + best
}
