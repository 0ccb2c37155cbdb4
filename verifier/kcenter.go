package verifier

import "errors"

func planKCenter(request) (plan, error) { return plan{}, errors.ErrUnsupported }
