// Package socket carries protocol frames over a WebSocket, one in each binary message.
package socket

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/coder/websocket"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Where, and under what name, a prover takes sessions.
const (
	Path        = "/v1/session"
	Subprotocol = "sketchproof.v1"
	// StatusQuery is the query parameter by which a verifier allows text messages, which say what the prover is busy with.
	StatusQuery = "status"
)

// ErrBroken means that the other side went away, or the network failed.
var ErrBroken = errors.New("the other side hung up")

type statusKey struct{}

// WithStatus returns a context under which a dialer asks for the prover's status, and passes it to show.
// The text is the prover's own, and proves nothing.
func WithStatus(ctx context.Context, show func(string)) context.Context {
	return context.WithValue(ctx, statusKey{}, show)
}

// StatusOf returns the function given to [WithStatus], or nil.
func StatusOf(ctx context.Context) func(string) {
	show, _ := ctx.Value(statusKey{}).(func(string))
	return show
}

// Wrap returns ws as a connection that reads no message larger than a frame.
// A context that ends during a call closes it. Text goes to status, and is an error if that is nil.
func Wrap(ws *websocket.Conn, status func(string)) protocol.Conn {
	ws.SetReadLimit(-1) // Receive applies the limit, without a close handshake that a peer could stall
	return conn{ws, status}
}

type conn struct {
	ws     *websocket.Conn
	status func(string)
}

const maxStatusBytes = 120

func (c conn) Send(ctx context.Context, frame []byte) error {
	return explain(ctx, c.ws.Write(ctx, websocket.MessageBinary, frame))
}

func (c conn) Receive(ctx context.Context) ([]byte, error) {
	kind, message, err := c.ws.Reader(ctx)
	for err == nil && kind == websocket.MessageText && c.status != nil {
		var text []byte
		if text, err = io.ReadAll(io.LimitReader(message, maxStatusBytes+1)); len(text) > maxStatusBytes {
			return nil, protocol.Reject("frame", "a status has more than %d bytes", maxStatusBytes)
		}
		if err == nil {
			c.status(protocol.Printable(string(text)))
			kind, message, err = c.ws.Reader(ctx)
		}
	}
	if err != nil {
		return nil, explain(ctx, err)
	}
	if kind != websocket.MessageBinary {
		return nil, protocol.Reject("frame", "a WebSocket message is text, not binary")
	}
	frame, err := io.ReadAll(io.LimitReader(message, protocol.MaxFrame+1))
	if err != nil {
		return nil, explain(ctx, err)
	}
	if len(frame) > protocol.MaxFrame {
		return nil, protocol.Reject("frame", "a frame has more than %d bytes", protocol.MaxFrame)
	}
	return frame, nil
}

// Close does not wait for the other side.
func (c conn) Close() error { return c.ws.CloseNow() }

func explain(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if closed, ok := errors.AsType[websocket.CloseError](err); ok && closed.Reason != "" {
		return fmt.Errorf("%w, saying %q", ErrBroken, closed.Reason)
	}
	return ErrBroken
}
