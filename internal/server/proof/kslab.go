package proof

import "errors"

func proveKSlab(*session) error { return errors.ErrUnsupported }
