package verifier

import "errors"

func planPCA(request) (plan, error) { return plan{}, errors.ErrUnsupported }
