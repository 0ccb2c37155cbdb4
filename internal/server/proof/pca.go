package proof

import "errors"

func provePCA(*session) error { return errors.ErrUnsupported }
