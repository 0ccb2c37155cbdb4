package oserr

import (
	"errors"
	"os"
	"testing"
	"testing/synctest"
	"time"
)

func TestRetryWaitsOnlyForAFileInUse(t *testing.T) {
	busy, other := errors.New("in use"), errors.New("other")
	defer func(before []error) { inUse = before }(inUse)
	inUse = []error{busy}
	for _, c := range []struct {
		failure      error
		lasts, takes time.Duration
		want         error
	}{
		{busy, time.Second, 1100 * time.Millisecond, nil},
		{busy, time.Hour, 3 * time.Second, busy},
		{other, time.Second, 0, other},
	} {
		synctest.Test(t, func(t *testing.T) { // its clock is not the real one
			start := time.Now()
			err := Retry(func() error {
				if time.Since(start) < c.lasts {
					return &os.LinkError{Op: "rename", Err: c.failure}
				}
				return nil
			})
			if !errors.Is(err, c.want) || time.Since(start) > c.takes {
				t.Errorf("%+v: got %v after %v", c, err, time.Since(start))
			}
		})
	}
}
