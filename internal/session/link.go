package session

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

const (
	// silenceLimit is how long one frame may take. A working prover sends one every few seconds.
	silenceLimit = time.Minute
	// slowTrip is the round trip from which fewer, longer rounds are quicker.
	slowTrip = 20 * time.Millisecond
)

// A linkError means that there is no answer, through no provable fault of the prover.
type linkError struct{ cause, reason string }

func (e *linkError) Error() string { return e.reason }

var errSilence = &linkError{"timeout", fmt.Sprintf("the prover was silent for %v: check that it is running, and ask again", silenceLimit)}

// A punctual context ends at its deadline even in WebAssembly, where a timer fires
// only while every goroutine waits.
type punctual struct{ context.Context }

func (c punctual) Err() error {
	if deadline, ok := c.Deadline(); ok && time.Until(deadline) <= 0 {
		<-c.Done()
	}
	return c.Context.Err()
}

// A link is a connection with a limit on silence, and a record of the time spent waiting.
type link struct {
	protocol.Conn
	abort  context.CancelCauseFunc // cancels the session
	waited time.Duration
}

func (l *link) wait(ctx context.Context, cause, failure string, step func() error) error {
	defer time.AfterFunc(silenceLimit, func() { l.abort(errSilence) }).Stop()
	started := time.Now()
	err := step()
	l.waited += time.Since(started)
	if err == nil || errors.As(err, new(*protocol.Refusal)) || errors.As(err, new(*protocol.Violation)) {
		return err
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return &linkError{cause, failure + protocol.Printable(err.Error())}
}

func (l *link) dial(ctx context.Context, dial func(context.Context) (protocol.Conn, error)) error {
	return l.wait(ctx, "unreachable", "", func() (err error) {
		l.Conn, err = dial(ctx)
		return err
	})
}

const lostConnection = "the connection to the prover broke, so ask again: "

func (l *link) Send(ctx context.Context, frame []byte) error {
	return l.wait(ctx, "disconnected", lostConnection, func() error { return l.Conn.Send(ctx, frame) })
}

func (l *link) Receive(ctx context.Context) (frame []byte, err error) {
	err = l.wait(ctx, "disconnected", lostConnection, func() (err error) {
		frame, err = l.Conn.Receive(ctx)
		return err
	})
	return frame, err
}

// roundTrip measures one. A quick dial settles it; a slow one
// may have other causes, so pings must confirm it.
func (l *link) roundTrip(ch *protocol.Channel) time.Duration {
	trip := l.waited / 2
	for pings := 0; pings < 2 && trip >= slowTrip; pings++ {
		before := l.waited
		if ch.Ping() != nil {
			return 0
		}
		trip = l.waited - before
	}
	return trip
}

// roundSize returns how many variables a round binds. A round of g carries 3^g
// elements, so wide tables get small rounds, and slow links large ones.
func roundSize(variables int, slow bool) int {
	group := 2
	switch {
	case variables <= 256:
		group = 4
	case variables <= 4096:
		group = 3
	}
	if slow {
		return min(group+2, cell.MaxGroup)
	}
	return group
}
