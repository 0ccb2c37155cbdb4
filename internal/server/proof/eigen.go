package proof

import "errors"

func proveEigen(*session) error { return errors.ErrUnsupported }
