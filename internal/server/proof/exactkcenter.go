package proof

import "errors"

func proveExactKCenter(*session) error { return errors.ErrUnsupported }
