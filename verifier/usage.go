package verifier

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

var kinds = []string{"ball", "width", "kcenter", "kslab", "count", "point", "product", "eigen", "pca"}

// checkOptions refuses a setting that the question would ignore, because the user
// would then take the verdict for an answer to something that was not asked.
func (r request) checkOptions() error {
	if !slices.Contains(kinds, r.Kind) {
		return fmt.Errorf("there is no question %q: ask one of %s", r.Kind, strings.Join(kinds, ", "))
	}
	if math.IsNaN(r.BudgetSeconds) || r.BudgetSeconds < 0 || r.BudgetSeconds > longestBudget.Seconds() {
		return fmt.Errorf("the budget must be between 0 and %v", longestBudget)
	}
	if !(r.Epsilon >= 0 && r.Epsilon <= math.MaxFloat64) {
		return fmt.Errorf("epsilon must be a positive number, not %v", r.Epsilon)
	}
	if !(r.Within >= 0 && r.Within <= math.MaxFloat64) {
		return fmt.Errorf("`within` must be a positive number, not %v", r.Within)
	}
	if _, err := r.Output.format(); err != nil {
		return err
	}
	if len(r.Claim) > 0 && (r.ClaimedMatrix != nil || r.Kind == "product" || r.Kind == "eigen") {
		return fmt.Errorf("%s takes one claim, as a matrix file (.npy, .csv or .mtx), not as JSON", r.Kind)
	}
	for _, setting := range []struct {
		name  string
		given bool
		kinds []string
	}{
		{"k", r.K != 0, []string{"kcenter", "kslab", "eigen", "pca"}},
		{"metric", r.Metric != "" && r.Metric != "euclidean", []string{"kcenter"}},
		{"a region", len(r.Box)+len(r.Ball)+len(r.Slab)+len(r.Polygon) > 0, []string{"count"}},
		{"at", len(r.At) > 0, []string{"point"}},
		{"a claim", len(r.Claim) > 0, []string{"ball", "width", "kcenter", "kslab", "pca"}},
		{"within", r.Within != 0, []string{"ball", "width", "kcenter", "kslab"}},
		{"epsilon", r.Epsilon != 0, []string{"product", "eigen", "pca"}},
		{"which", r.Which != "" && r.Which != "largest", []string{"eigen"}},
		{"an output matrix", r.Output != nil, []string{"product", "eigen", "pca"}},
		{"a claimed matrix", r.ClaimedMatrix != nil, []string{"product", "eigen", "pca"}},
	} {
		if setting.given && !slices.Contains(setting.kinds, r.Kind) {
			return fmt.Errorf("%s does not take %s, which is for %s: leave it out", r.Kind, setting.name, strings.Join(setting.kinds, ", "))
		}
	}
	return nil
}
