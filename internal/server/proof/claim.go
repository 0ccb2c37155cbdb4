package proof

import "errors"

func proveClaim(*session) error { return errors.ErrUnsupported }
