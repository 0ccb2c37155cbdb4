package verifier

import "errors"

func planClaim(request) (plan, error) { return plan{}, errors.ErrUnsupported }
