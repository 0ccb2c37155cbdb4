package protocol

import (
	"bytes"
	"context"
	"io"
	"sync"
)

// Pipe returns the two ends of a connection in memory. Closing either end
// closes both; frames already sent can still be received.
func Pipe() (Conn, Conn) {
	const framesInFlight = 8
	there, back := make(chan []byte, framesInFlight), make(chan []byte, framesInFlight)
	closed := make(chan struct{})
	shut := sync.OnceFunc(func() { close(closed) })
	return &pipeEnd{there, back, closed, shut}, &pipeEnd{back, there, closed, shut}
}

type pipeEnd struct {
	out    chan<- []byte
	in     <-chan []byte
	closed <-chan struct{}
	shut   func()
}

func (p *pipeEnd) Send(ctx context.Context, frame []byte) error {
	select {
	case p.out <- bytes.Clone(frame):
		return nil
	case <-p.closed:
		return io.ErrClosedPipe
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (p *pipeEnd) Receive(ctx context.Context) ([]byte, error) {
	select {
	case frame := <-p.in:
		return frame, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case <-p.closed:
	}
	select {
	case frame := <-p.in:
		return frame, nil
	default:
		return nil, io.ErrUnexpectedEOF
	}
}

func (p *pipeEnd) Close() error {
	p.shut()
	return nil
}
