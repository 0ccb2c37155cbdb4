package proof

import "errors"

func proveWidth(*session) error { return errors.ErrUnsupported }
