package question

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// A regressClaim is a fit from elsewhere, in the order of the features.
type regressClaim struct {
	coefficients []float64
	intercept    *float64
	unchecked    []string
}

// The names under which scikit-learn, statsmodels, R and Spark give the intercept.
var interceptNames = []string{"intercept", interceptName, "const", "intercept_"}

func (q regressQuestion) parseClaim() (*regressClaim, error) {
	parsed, err := claim.ParseFit(q.Claim)
	if err != nil {
		return nil, usage.Errorf(usage.BadClaim, "%w", err)
	}
	c := &regressClaim{parsed.Coefficients, parsed.Intercept, parsed.Unchecked}
	if parsed.Target != "" && parsed.Target != q.Columns[q.target] {
		return nil, usage.Errorf(usage.BadClaim, "the claim is a fit of %q, and the `target` is %q", parsed.Target, q.Columns[q.target])
	}
	if parsed.Named != nil && !slices.Equal(parsed.Features, q.features) {
		if err := c.arrange(parsed.Named, q.features); err != nil {
			return nil, usage.Errorf(usage.BadClaim, "%w", err)
		}
	}
	switch {
	case len(c.coefficients) != len(q.features):
		return nil, usage.Errorf(usage.BadClaim, "the claim has %d coefficients, and there are %d columns beside the target (%s): choose the model's own with `columns`, and give the intercept under that name",
			len(c.coefficients), len(q.features), quoted(q.features))
	case q.NoIntercept && c.intercept != nil && *c.intercept != 0:
		return nil, usage.Errorf(usage.BadClaim, "the claim has the intercept %v: leave out `no-intercept`", *c.intercept)
	}
	return c, nil
}

// arrange puts coefficients that have names in the order of the features. Every name must be used.
func (c *regressClaim) arrange(named map[string]float64, features []string) error {
	names := slices.Sorted(maps.Keys(named))
	places, rest, err := matchNames(names, features)
	if err != nil {
		return fmt.Errorf("%w: give a coefficient for each column beside the target, or choose the model's own with `columns`", err)
	}
	c.coefficients = nil
	for _, place := range places {
		c.coefficients = append(c.coefficients, named[names[place]])
	}
	for _, place := range rest {
		switch name := names[place]; {
		case !slices.Contains(interceptNames, strings.ToLower(name)):
			return fmt.Errorf("the claim has a coefficient for %q, which is not among the columns beside the target (%s): add it to `columns`", name, quoted(features))
		case c.intercept != nil:
			return errors.New("the claim gives the intercept twice")
		default:
			c.intercept = new(named[name])
		}
	}
	return nil
}

// matchNames returns the place of each wanted name among a claim's, and the places that are left.
func matchNames(names, wanted []string) (places, rest []int, err error) {
	for _, name := range wanted {
		switch found := findName(names, name); {
		case found == nil:
			return nil, nil, fmt.Errorf("the claim has no numbers for %q, only for %s", name, quoted(names))
		case len(found) > 1 || slices.Contains(places, found[0]):
			return nil, nil, fmt.Errorf("two columns are named %q, so names cannot match the claim to the data", name)
		default:
			places = append(places, found[0])
		}
	}
	for place := range names {
		if !slices.Contains(places, place) {
			rest = append(rest, place)
		}
	}
	return places, rest, nil
}
