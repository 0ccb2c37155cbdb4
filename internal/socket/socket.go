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
)

// ErrBroken means that the other side went away, or the network failed.
var ErrBroken = errors.New("the other side hung up")

// Wrap returns ws as a connection that reads no message larger than a frame.
// A context that ends during a call closes it.
func Wrap(ws *websocket.Conn) protocol.Conn {
	ws.SetReadLimit(-1) // Receive applies the limit, without a close handshake that a peer could stall
	return conn{ws}
}

type conn struct{ ws *websocket.Conn }

func (c conn) Send(ctx context.Context, frame []byte) error {
	return explain(ctx, c.ws.Write(ctx, websocket.MessageBinary, frame))
}

func (c conn) Receive(ctx context.Context) ([]byte, error) {
	kind, message, err := c.ws.Reader(ctx)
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
