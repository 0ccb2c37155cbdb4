package proof

import "errors"

func proveKCenter(*session) error { return errors.ErrUnsupported }
