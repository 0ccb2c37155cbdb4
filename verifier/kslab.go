package verifier

import "errors"

func planKSlab(request) (plan, error) { return plan{}, errors.ErrUnsupported }
