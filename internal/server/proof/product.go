package proof

import "errors"

func proveProduct(*session) error { return errors.ErrUnsupported }
