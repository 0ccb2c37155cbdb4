package question

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
)

// A clusterJudge rules on proven clusters. Unlike a plain ruling, it names every flaw.
type clusterJudge struct {
	kmeansQuestion
	cluster.Step
	ruling
	proven *cluster.Clustering
	answer *model.Answer
	// noise is the inertia that rounding explains, if every point is its own centre but for that.
	noise float64
	flaws []string
}

// flaw and doubt record what no epsilon would mend.
func (j *clusterJudge) flaw(format string, args ...any) {
	j.flaws, j.needed = append(j.flaws, fmt.Sprintf(format, args...)), math.Inf(1)
}

func (j *clusterJudge) doubt(format string, args ...any) {
	j.undecided, j.needed = cmp.Or(j.undecided, fmt.Sprintf(format, args...)), math.Inf(1)
}

// judgeInertia allows a claim the error of a sum in its own precision.
func (j *clusterJudge) judgeInertia() {
	const double, single, mostExcused = 1e-9, 1e-4, 0.005
	if j.claim.Inertia == nil {
		return
	}
	claimed, inertia := *j.claim.Inertia, j.Inertia
	if j.answer.Inertia == nil {
		if j.InertiaError == 0 {
			j.flaw("the claimed inertia is %v, and the true one is beyond float64", claimed)
		} else {
			j.doubt("the inertia is too large to compare with the claimed one")
		}
		return
	}
	c := comparison{measured: math.Abs(claimed - inertia), margin: j.InertiaError}
	// A library may round its centres after it has measured them. That moves each by some δ,
	// and the inertia by at most 2·√(Σ n·δ²)·√(gain·inertia) + Σ n·δ².
	var moved float64
	for i, center := range j.answer.Centers {
		for _, x := range center {
			moved += float64(j.proven.Sizes[i]) * shape.Ulp(x) * shape.Ulp(x)
		}
	}
	c.allowed = max(double*inertia, j.noise)
	if effect := 2*math.Sqrt(moved)*math.Sqrt(j.Gain*inertia) + moved; effect > 0 {
		c.allowed, c.excused = c.allowed+min(effect, 1e-6*inertia), min(effect, mostExcused*inertia)
	}
	switch {
	case j.Epsilon != 0:
		if c.allowed, c.excused = j.Epsilon, 0; inertia > 0 && j.Epsilon > inertia/100 {
			j.caveats = append(j.caveats, "`epsilon` is over 1% of the inertia, so it says little about the claimed one")
		}
	case c.passes():
	case isFloat32(j.answer.Centers): // each of n additions may round the sum
		c.allowed, c.excused = max(c.allowed, single*inertia), min(float64(j.Points)*0x1p-24, mostExcused)*inertia
		if c.passes() && c.measured > c.margin {
			j.caveats = append(j.caveats, fmt.Sprintf("the centres are float32, so the claimed inertia may be off by %v of itself, and it is off by %.2g", single, c.measured/inertia))
		}
	case c.margin > 0 && c.margin <= 1e-5*inertia && c.measured <= c.margin+c.allowed:
		c.allowed += 2 * c.margin
		j.caveats = append(j.caveats, fmt.Sprintf("this proof checks the claimed inertia only to %.2g of itself", c.allowed/inertia))
	}
	j.answer.Tolerance = &c.allowed
	if j.require(c, 1, "the claimed inertia is %s and the proven one is %s, so it is off by", inFull(claimed), inFull(inertia)); j.refuted != "" {
		j.flaws = append(j.flaws, j.refuted)
	}
}

// judgeSizes leaves sizes undecided if another rule for ties, or float32 distances, may explain them.
func (j *clusterJudge) judgeSizes() {
	first, twins := -1, true
	var joined, left float64
	for i, claimed := range j.claim.Sizes {
		extra := float64(claimed - j.proven.Sizes[i])
		if joined, left = joined+max(extra, 0), left+max(-extra, 0); extra != 0 && first < 0 {
			first = i
		}
		twins = twins && (extra <= 0 || j.hasTwin(i))
	}
	switch ties := j.proven.Ties; {
	case first < 0:
	case joined == left && joined <= float64(ties):
		j.doubt("the claimed sizes put %.0f of the points in other clusters, but another rule for ties may explain that (here a tie goes to the first centre, and there are %d)", joined, ties)
	case joined == left && joined <= float64(ties+j.Points/10_000) && isFloat32(j.claim.Centers):
		j.doubt("the claimed sizes put %.0f of the points in other clusters, but distances in float32 may explain that", joined)
	case joined == left && twins:
		j.doubt("the claimed sizes put %.0f of the points in other clusters, but centres that are equal up to rounding may explain that", joined)
	default:
		extent := fmt.Sprintf("they do not add up to the %d points", j.Points)
		if joined == left {
			extent = fmt.Sprintf("in all they misplace at least %.0f of the %d points", joined, j.Points)
		}
		j.flaw("the claimed sizes are wrong: the size of cluster %d is %d, not %d, and %s", first+1, j.proven.Sizes[first], j.claim.Sizes[first], extent)
	}
}

// hasTwin reports whether another centre is the same as centre i, but for the noise. Points may go to either.
func (j *clusterJudge) hasTwin(i int) bool {
	for n, other := range j.answer.Centers {
		var gap float64
		for column, x := range j.answer.Centers[i] {
			gap = math.Hypot(gap, x-other[column])
		}
		if n != i && gap <= 2*math.Sqrt(j.noise/float64(j.Points)) {
			return true
		}
	}
	return false
}

// judgeCenters looks for what one step of Lloyd's would mend.
func (j *clusterJudge) judgeCenters() {
	switch empty := slices.Index(j.proven.Sizes, 0); {
	case empty < 0:
	case j.Mixed:
		j.flaw("cluster %d is empty without need: no point is nearest to its centre, and moving that onto a point would lower the inertia", empty+1)
	case j.Pure:
		j.caveats = append(j.caveats, fmt.Sprintf("cluster %d is empty, because there are fewer distinct points than centres", empty+1))
	default:
		j.doubt("cluster %d is empty, and this proof cannot tell whether there are enough distinct points to fill it", empty+1)
	}
	switch {
	case j.Gain <= j.Within:
		j.warnOfSmallColumn()
	case j.noise > 0:
		j.caveats = append(j.caveats, "every point is its own centre but for float rounding, so the gain is a share of that rounding alone")
	case j.LeastGain > j.Within:
		gain, allowed := percents(j.LeastGain, j.Within)
		j.flaw("the centres have not converged: one more Lloyd step would gain %s of the inertia, and `within` allows %s", gain, allowed)
	default:
		j.doubt("one more Lloyd step would gain between %.3g%% and %.3g%% of the inertia, and `within` allows %.3g%%", 100*j.LeastGain, 100*j.Gain, 100*j.Within)
	}
}

// warnOfSmallColumn says so if the centres are far from the means in a column that hardly counts in the inertia.
func (j *clusterJudge) warnOfSmallColumn() {
	worst, most := -1, max(0.1, 10*j.Within)
	for column, gain := range j.ColumnGains {
		// A column that is constant in each cluster loses all of its inertia to any step, even if that is only rounding.
		if gain > most && (gain < 1 || roundingReach(j.answer, column) < 0) {
			worst, most = column, gain
		}
	}
	if worst >= 0 {
		j.caveats = append(j.caveats, fmt.Sprintf("in the column %q the centres are far from the means: a step would gain %.3g%% of that column's own inertia, which is too small beside the others' to count", j.Columns[worst], 100*most))
	}
}

// inFull loses no digit, and has an exponent only if x is very large or small.
func inFull(x float64) string {
	if x >= 1 && x < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return fmt.Sprint(x)
}

// percents prints two shares with enough digits to tell them apart.
func percents(x, y float64) (string, string) {
	for digits := 3; ; digits++ {
		if a, b := fmt.Sprintf("%.*g%%", digits, 100*x), fmt.Sprintf("%.*g%%", digits, 100*y); a != b || digits == 17 {
			return a, b
		}
	}
}

// isFloat32 reports whether all values are float32, and not just because they are as short as 2.5 or whole.
func isFloat32(rows [][]float64) bool {
	const singleTail, shortTail = 1<<29 - 1, 1<<36 - 1
	values := slices.Concat(rows...)
	return !slices.ContainsFunc(values, func(x float64) bool { return math.Float64bits(x)&singleTail != 0 }) &&
		slices.ContainsFunc(values, func(x float64) bool { return math.Float64bits(x)&shortTail != 0 && x != math.Floor(x) })
}

// roundingInertia returns the inertia that rounding alone may give clusters that are each one
// repeated point, or 0 if a centre is farther from its point than that.
func roundingInertia(a *model.Answer) (inertia float64) {
	for j := range a.Centers[0] {
		reach := roundingReach(a, j)
		if reach < 0 {
			return 0
		}
		for _, size := range a.Sizes {
			inertia += float64(size) * reach * reach
		}
	}
	return max(finite(inertia), math.SmallestNonzeroFloat64)
}

// roundingReach returns how far rounding may put a centre from its mean in column j, or −1 if one is farther. Rounding
// is on the scale of the largest mean, but counts only while it is tiny beside the smallest, and beside the gaps between them.
func roundingReach(a *model.Answer, j int) float64 {
	precision, tiny := 0x1p-40, 1e-6
	values, centers := []float64{0}, make([]float64, len(a.Centers))
	for i, mean := range a.Means {
		if centers[i] = a.Centers[i][j]; a.Sizes[i] > 0 {
			values = append(values, mean[j])
		}
	}
	if isFloat32([][]float64{centers}) {
		precision, tiny = 0x1p-20, 1e-4
	}
	slices.Sort(values)
	values = slices.Compact(values)
	reach := precision * max(-values[0], values[len(values)-1])
	for i, value := range values[1:] {
		reach = min(reach, tiny*(value-values[i]))
	}
	for i, center := range centers {
		if math.Abs(center-a.Means[i][j]) > reach {
			return -1
		}
	}
	return reach
}
