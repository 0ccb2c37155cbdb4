package question

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
)

const (
	// sumShare is what float64 may lose of a sum of many terms, and printShare of a number that is printed with 15 digits.
	sumShare, printShare = 1e-9, 1e-14
	// noiseShare is what it loses of the size of the terms, where those cancel.
	noiseShare = 0x1p-44
	// mostNoise keeps opposite outliers from passing off a real value as rounding.
	mostNoise = 1e-9
)

// A truth is a proven statistic, and what a claim of it is allowed.
type truth struct {
	name  string
	value float64
	// allowed is on the value's own scale. noise is what rounding among the column's larger
	// numbers explains, and terms is how many times the column's unit the value is.
	allowed, noise, terms float64
	// spread, unless 0, is the scale on which the value tells anything about its column.
	spread float64
}

func (s provenSummary) truthOf(c statement, a *model.Answer) truth {
	j, n := c.column, float64(s.Points)
	mean, deviation := a.Mean[j], 0.0
	if s.Points > 1 {
		deviation = finite(s.Deviation(j))
	}
	t := truth{name: c.statistic + " of " + s.Columns[j], terms: 1}
	switch c.statistic {
	case "count":
		t.name, t.value = "number of points", n
	case "sum", "mean":
		if t.value = mean; c.statistic == "sum" {
			t.value, t.terms = s.Sum(j), n
		}
		// Far from 0, as timestamps are, a share of the mean could be as large as the whole column.
		t.spread, t.noise = t.terms*deviation, t.terms*noiseShare*deviation
		t.allowed = max(sumShare*min(math.Abs(t.value), t.spread), 1e-12*math.Abs(t.value))
	case "variance":
		t.value = s.Variance(j)
		t.allowed, t.noise = sumShare*t.value, noiseShare*mean*noiseShare*mean
	case "std":
		t.name, t.value = "standard deviation of "+s.Columns[j], s.Deviation(j)
		t.allowed, t.noise = sumShare*t.value, noiseShare*math.Abs(mean)
	case "correlation":
		t.name, t.value = t.name+" and "+s.Columns[c.other], s.Correlation(j, c.other)
		t.allowed, t.noise = sumShare*math.Abs(t.value), noiseShare
	case "min":
		t.name, t.value = "least value of "+s.Columns[j], a.Min[j]
		t.allowed, t.spread = printAllowance(t.value), deviation
	case "max":
		t.name, t.value = "greatest value of "+s.Columns[j], a.Max[j]
		t.allowed, t.spread = printAllowance(t.value), deviation
	default:
		at, low, high := s.neighbours(j, s.levels[c.other])
		t.name, t.value = fmt.Sprintf("%v quantile of %s", s.levels[c.other], s.Columns[j]), a.Quantiles[j][c.other]
		// Another program may round the position or the interpolation otherwise.
		drift := 0x1p-49 * float64(at.High)
		t.allowed, t.noise, t.spread = printAllowance(t.value), drift*(high/2-low/2), deviation
		if at.Share == 0 && at.High < s.Points-1 { // the neighbours are not proven, but lie between the extremes
			t.noise = min(drift*(a.Max[j]/2-a.Min[j]/2), sumShare*min(cmp.Or(math.Abs(t.value), 1), deviation))
		} else if low < high {
			t.noise += 2 * shape.Ulp(t.value)
		}
	}
	return t
}

// printAllowance is for a value of the data itself. A whole number prints in full, so it gets none.
func printAllowance(x float64) float64 {
	if x == math.Floor(x) && math.Abs(x) <= 1<<53 {
		return 0
	}
	return printShare * math.Abs(x)
}

// judge rules on each claimed number on its own scale, so that no column hides another's error.
func (s provenSummary) judge(result *model.Result) {
	var wrong, undecided int
	var refuted, doubt, rounding, loose string
	var needed float64 // the least `within` that would accept the claim
	values := make([]float64, 0, len(s.claim))
	for _, c := range s.claim {
		t := s.truthOf(c, result.Answer)
		miss, size := math.Abs(c.value-t.value), math.Abs(t.value)
		if s.Within != 0 && c.statistic != "count" {
			if t.allowed = finite(s.Within * size); t.allowed > cmp.Or(t.spread, size)/100 {
				loose = cmp.Or(loose, fmt.Sprintf("`within` lets the %s be off by %.3g, so it says little about that one", t.name, t.allowed))
			}
		}
		switch values = append(values, c.value); {
		case !shape.Finite(t.value):
			why := "does not exist"
			if math.IsInf(t.value, 0) {
				why = "is beyond float64"
			}
			wrong, needed, refuted = wrong+1, math.Inf(1), cmp.Or(refuted, fmt.Sprintf("the %s %s, and is not %v", t.name, why, c.value))
		case miss <= t.allowed:
		case s.Within == 0 && miss <= min(t.noise, sumShare*size):
		case miss <= min(t.noise, mostNoise*t.terms) && size <= t.noise/matrix.OwnShare:
			rounding = cmp.Or(rounding, fmt.Sprintf("the %s is near 0 beside its column, and is right only to within %.3g", t.name, miss*1.005))
		case miss <= t.noise:
			undecided, needed = undecided+1, max(needed, miss/size)
			doubt = cmp.Or(doubt, fmt.Sprintf("the %s is %v, not %v, but rounding beside much larger numbers may explain that", t.name, t.value, c.value))
		default:
			if wrong, needed = wrong+1, max(needed, miss/size); c.statistic == "count" {
				needed = math.Inf(1)
			}
			if refuted == "" {
				refuted = fmt.Sprintf("the %s is %s, not %s%s", t.name, spelled(t.value), spelled(c.value), s.otherRule(c, t))
			}
		}
	}
	var reasons []string
	switch {
	case wrong > 0:
		result.Verdict, reasons = model.Refuted, []string{"the claim is false: " + refuted}
		if len(s.claim) > 1 {
			reasons = append(reasons, fmt.Sprintf("wrong numbers: %d of %d", wrong, len(s.claim)))
		}
	case undecided > 0:
		result.Verdict, reasons = model.Bounded, []string{doubt}
	default:
		checked := fmt.Sprintf("each of the claim's %d numbers is", len(s.claim))
		if len(s.claim) == 1 {
			checked = "the claim's one number is"
		}
		if reasons = []string{checked + " right, up to rounding", rounding, loose}; s.Within != 0 {
			reasons[0] = fmt.Sprintf("%s within a share of %v of the truth", checked, s.Within)
		}
	}
	if result.Verdict != model.Verified && needed <= 0.01 {
		if look := looksRounded(values); look != "" {
			reasons = append(reasons, fmt.Sprintf("the claim %s, and `within=%s` would accept it", look, roundedUp(needed)))
		}
	}
	result.Reason = strings.Join(slices.DeleteFunc(reasons, func(text string) bool { return text == "" }), "; ")
}

// spelled writes a float in full, and a count with no exponent.
func spelled(x float64) string {
	if size := math.Abs(x); size >= 1 && size < 1e16 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return fmt.Sprint(x)
}

// otherRule names the convention that a wrong number seems to follow, if there is one.
func (s provenSummary) otherRule(c statement, t truth) string {
	share := float64(s.Points-1) / float64(s.Points)
	switch c.statistic {
	case "std":
		share = math.Sqrt(share)
		fallthrough
	case "variance":
		if math.Abs(c.value-share*t.value) <= (1-share)*t.value/1000 {
			return " (the claim divides by n, and a summary by n − 1)"
		}
	case "quantiles":
		if _, low, high := s.neighbours(c.column, s.levels[c.other]); c.value == low || c.value == high || c.value == low/2+high/2 {
			return " (the claim takes a neighbouring value or their midpoint, and a summary interpolates)"
		}
	}
	return ""
}
