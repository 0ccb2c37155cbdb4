package question

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/model"
)

// A ruling collects the comparisons that decide a verdict. The first refutation wins, then the
// first comparison that is undecided.
type ruling struct {
	refuted, undecided string
	// needed is the least epsilon with which every comparison would pass.
	needed  float64
	caveats []string
}

// A comparison holds a deviation, known to within margin, against a tolerance.
type comparison struct {
	measured, margin, allowed float64
	// excused is what rounding at the scale of the largest values may explain. A deviation above
	// allowed and up to this is neither accepted nor refuted.
	excused float64
}

func (c comparison) passes() bool { return c.measured+c.margin <= c.allowed }
func (c comparison) fails() bool  { return c.measured-c.margin > max(c.allowed, c.excused) }

// require rules on a comparison whose tolerance, if epsilon is given, is at least epsilon·unit.
func (r *ruling) require(c comparison, unit float64, format string, args ...any) {
	if c.measured+c.margin > 0 && unit >= 0 {
		r.needed = max(r.needed, (c.measured+c.margin)/unit)
	}
	if c.passes() {
		return
	}
	text := fmt.Sprintf(format, args...) + fmt.Sprintf(" %.3g", c.measured)
	switch {
	case c.fails():
		r.refuted = cmp.Or(r.refuted, text+fmt.Sprintf(", and the tolerance is %.3g", c.allowed))
	case c.measured-c.margin > c.allowed:
		r.undecided = cmp.Or(r.undecided, text+fmt.Sprintf(", above its own tolerance of %.3g, but rounding beside much larger numbers may explain that", c.allowed))
	default:
		r.undecided = cmp.Or(r.undecided, text+fmt.Sprintf(" ± %.3g, too near the tolerance of %.3g", c.margin, c.allowed))
	}
}

// anyEpsilon is the unit of a comparison that passes, or is not made, whenever epsilon is given.
const anyEpsilon = -1

// requireOrthogonal allows claimed vectors the cosine tolerance/scale, within limits that keep k of
// them independent.
func (r *ruling) requireOrthogonal(worst matrix.Angle, k int, tolerance, scale float64) {
	allowed, most, unit := maxCosine, 0.5/float64(k), 1/scale
	if tolerance/scale > allowed {
		allowed = min(tolerance/scale, most)
	}
	if cosine := worst.Cosine + worst.Margin; cosine <= maxCosine {
		unit = anyEpsilon
	} else if cosine > most {
		unit = 0
	}
	r.require(comparison{worst.Cosine, worst.Margin, allowed, 0}, unit, "the cosine between vectors %d and %d is", worst.First+1, worst.Second+1)
}

func (r *ruling) refute(format string, args ...any) {
	r.refuted, r.needed = cmp.Or(r.refuted, fmt.Sprintf(format, args...)), math.Inf(1)
}

// warnOfEpsilon says so if the user's own tolerance is above 1% of a value that it judges.
func (r *ruling) warnOfEpsilon(epsilon float64, noun string, values []float64) {
	if i := slices.IndexFunc(values, func(x float64) bool { return x != 0 && epsilon > math.Abs(x)/100 }); i >= 0 {
		r.caveats = append(r.caveats, fmt.Sprintf("`epsilon` is over 1%% of %s %d, so it says little about that one", noun, i+1))
	}
}

// apply sets the verdict and the reason. A refuted claim is told which epsilon would accept it only
// if its numbers look rounded, and that epsilon is small beside scale.
func (r *ruling) apply(result *model.Result, scale float64, claimed []float64) *model.Result {
	var reasons []string
	epsilon := roundedUp(r.needed)
	switch {
	case r.refuted != "":
		result.Verdict, reasons, r.caveats = model.Refuted, []string{r.refuted}, nil
	case r.undecided != "":
		result.Verdict, reasons = model.Bounded, []string{r.undecided + ", so that stays undecided"}
	default:
		result.Verdict, epsilon = model.Verified, ""
	}
	if epsilon != "" {
		var look string
		if r.needed <= scale/20 {
			look = looksRounded(claimed)
		}
		if look != "" {
			reasons = append(reasons, fmt.Sprintf("the claim %s, and `epsilon=%s` would accept it", look, epsilon))
		} else if result.Verdict == model.Bounded {
			reasons = append(reasons, fmt.Sprintf("`epsilon=%s` would accept it", epsilon))
		}
	}
	result.Reason = strings.Join(append(reasons, r.caveats...), "; ")
	return result
}

// roundedUp prints two digits that are safely above x, or nothing if there are none.
func roundedUp(x float64) string {
	if x = matrix.Up(1.06 * x); !(x < 1e308) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', 2, 64)
}

// looksRounded says how all of the values fall short of float64, if they do.
func looksRounded(values []float64) string {
	single, short, whole := true, true, true
	for i := 0; i < len(values) && (single || short); i++ {
		x := math.Abs(values[i])
		mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
		exponent, _ := strconv.Atoi(power)
		digits := max(len(mantissa)-1, 1)
		single, whole = single && float64(float32(x)) == x, whole && x == math.Floor(x) && x < 1<<24
		short = short && (digits <= 12 || digits-1-exponent <= 8)
	}
	switch {
	case len(values) == 0 || whole:
		return ""
	case single:
		return "looks like float32"
	case short:
		return "looks printed with few digits"
	}
	return ""
}

// finite turns an overflow into the largest float, where that is harmless: in a tolerance.
func finite(x float64) float64 { return min(x, math.MaxFloat64) }
