package verifier

import "errors"

func planExactKCenter(request) (plan, error) { return plan{}, errors.ErrUnsupported }
