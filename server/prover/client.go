package prover

import (
	"bufio"
	"context"
	"errors"
	"net"
	"net/http"
	"time"

	"github.com/coder/websocket"

	"github.com/sketchproof/sketchproof/internal/socket"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

const (
	farewellTimeout = 2 * time.Second
	// framesAhead bounds what a client can make the prover hold unread.
	framesAhead = 16
)

var errIdle = errors.New("the client kept the prover waiting too long")

// client is the prover's end of a WebSocket. It reads all the time, so that a
// client which leaves is noticed even while the prover is computing.
type client struct {
	protocol.Conn
	ws     *websocket.Conn
	raw    net.Conn
	idle   time.Duration
	frames chan []byte
}

// accept upgrades the request. If it fails, it has answered the request.
func accept(w http.ResponseWriter, r *http.Request, idle time.Duration) (*client, error) {
	recorder := &hijackRecorder{ResponseWriter: w}
	ws, err := websocket.Accept(recorder, r, &websocket.AcceptOptions{
		Subprotocols:       []string{socket.Subprotocol},
		InsecureSkipVerify: true, // access.checkOrigin has been applied
	})
	if err != nil {
		return nil, err
	}
	return &client{Conn: socket.Wrap(ws, nil), ws: ws, raw: recorder.conn, idle: idle, frames: make(chan []byte, framesAhead)}, nil
}

// listen queues frames until the connection ends, and returns why it ended.
func (c *client) listen(ctx context.Context) error {
	for {
		// farewell ends the read; a context would close the socket before the client is told why.
		frame, err := c.Conn.Receive(context.Background())
		if err != nil {
			return err
		}
		select {
		case c.frames <- frame:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (c *client) Receive(ctx context.Context) ([]byte, error) {
	select {
	case frame := <-c.frames:
		return frame, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case <-time.After(c.idle):
		return nil, errIdle
	}
}

func (c *client) Send(ctx context.Context, frame []byte) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, c.idle, errIdle)
	defer cancel()
	return c.Conn.Send(ctx, frame)
}

// tell sends a status. A failure shows at the next frame.
func (c *client) tell(status string) {
	ctx, cancel := context.WithTimeout(context.Background(), c.idle)
	defer cancel()
	_ = c.ws.Write(ctx, websocket.MessageText, []byte(status))
}

// Close leaves the socket to farewell, which can say why the session ended.
func (c *client) Close() error { return nil }

// farewell closes the connection. A client cannot prolong it: the library's
// close handshake has no limit of its own on a frame that never ends.
func (c *client) farewell(status websocket.StatusCode, reason string) {
	_ = c.raw.SetReadDeadline(time.Now().Add(farewellTimeout))
	_ = c.ws.Close(status, reason)
}

// hijackRecorder remembers the connection beneath a WebSocket.
type hijackRecorder struct {
	http.ResponseWriter
	conn net.Conn
}

func (h *hijackRecorder) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffers, err := http.NewResponseController(h.ResponseWriter).Hijack()
	h.conn = conn
	return conn, buffers, err
}
