package verifier

import "errors"

func planEigen(request) (plan, error) { return plan{}, errors.ErrUnsupported }
