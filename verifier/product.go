package verifier

import "errors"

func planProduct(request) (plan, error) { return plan{}, errors.ErrUnsupported }
