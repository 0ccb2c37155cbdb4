package claim

import (
	"errors"
	"fmt"
)

var (
	coefficientKeys = []string{"coefficients", "coef_", "coef", "params"}
	interceptKeys   = []string{"intercept", "intercept_"}
)

// A Fit is a claimed regression.
type Fit struct {
	// Coefficients is nil if they came only by name, and Named if they came without names.
	Coefficients []float64
	Named        map[string]float64
	Intercept    *float64
	// Target and Features are those of an earlier answer, or empty.
	Target    string
	Features  []string
	Unchecked []string
}

// ParseFit reads coefficients and an intercept from JSON.
func ParseFit(text []byte) (Fit, error) {
	var c Claim
	root, err := c.decode(text)
	if err != nil {
		return Fit{}, err
	}
	var f Fit
	if fields, ok := root.(object); ok {
		root, err = f.parseFields(&c, fields)
	}
	if err == nil {
		err = f.parseCoefficients(root)
	}
	if err != nil {
		return Fit{}, fmt.Errorf(`%w: write it as {"coefficients": [a, b], "intercept": c}, or with names, as {"coefficients": {"x": a, "z": b}, "intercept": c}`, err)
	}
	f.Unchecked = c.Unchecked
	return f, nil
}

// parseFields reads all but the coefficients, and returns those.
func (f *Fit) parseFields(c *Claim, fields object) (any, error) {
	key, err := oneOf(fields, coefficientKeys)
	interceptKey, interceptErr := oneOf(fields, interceptKeys)
	switch err = errors.Join(err, interceptErr); {
	case err != nil:
		return nil, err
	case key == "":
		return nil, errors.New("the claim has no coefficients")
	case interceptKey != "":
		one := parsePoints(fields[interceptKey], 1)
		if len(one) != 1 || len(one[0]) != 1 {
			return nil, errors.New("the claim's intercept is not one number")
		}
		f.Intercept = &one[0][0]
	}
	f.Target, _ = fields["target"].(string)
	names, _ := fields["features"].([]any)
	for _, name := range names {
		f.Features = append(f.Features, fmt.Sprint(name))
	}
	c.skip(fields, key, interceptKey, "target", "features")
	if interceptKey == "" && len(c.Unchecked) > 0 { // it may be the intercept, misspelt
		return nil, fmt.Errorf("the claim gives no intercept, and has the unknown field %q, which would not be checked", c.Unchecked[0])
	}
	return fields[key], nil
}

func (f *Fit) parseCoefficients(value any) error {
	if named, ok := value.(object); ok {
		f.Named, f.Features = map[string]float64{}, nil
		for name, item := range named {
			if f.Named[name], ok = item.(float64); !ok {
				return errors.New("a coefficient in the claim is not a number")
			}
		}
		return nil
	}
	rows := parsePoints(value, 0)
	if len(rows) != 1 {
		return errors.New("the claim's coefficients are not one list of numbers")
	}
	if f.Coefficients = rows[0]; f.Features == nil {
		return nil
	}
	if len(f.Features) != len(f.Coefficients) {
		return fmt.Errorf("the claim has %d features and %d coefficients", len(f.Features), len(f.Coefficients))
	}
	f.Named = map[string]float64{}
	for i, name := range f.Features {
		f.Named[name] = f.Coefficients[i]
	}
	return nil
}
