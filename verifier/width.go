package verifier

import "errors"

func planWidth(request) (plan, error) { return plan{}, errors.ErrUnsupported }
