package protocol

import (
	"context"
	"errors"
	"slices"
	"sync"
)

// A Channel is one side of a session. The sides take turns; a turn is a stream
// of values that may span many frames, so neither side has to hold one whole.
//
// The first error sticks: later writes do nothing, and later reads return zero.
// A loop that reads must therefore stop when [Channel.Err] is not nil.
//
// Only [Channel.Wait] may be called concurrently with other methods.
type Channel struct {
	ctx  context.Context
	conn Conn
	err  error

	in       []byte // what is unread of the current frame
	turnOver bool   // the current frame is the turn's last
	limit    int64
	out      []byte // the frame being written, type byte included

	sending sync.Mutex
	traffic Traffic
}

// Traffic counts what has crossed a channel.
type Traffic struct {
	Received, Sent int64 // bytes
	Turns          int   // turns and pings sent
}

// NewChannel returns a channel that accepts at most limit bytes from conn.
func NewChannel(ctx context.Context, conn Conn, limit int64) *Channel {
	return &Channel{ctx: ctx, conn: conn, limit: limit, out: make([]byte, 1, 1024)}
}

// SetLimit changes how many bytes the channel accepts in all.
func (c *Channel) SetLimit(limit int64) { c.limit = limit }

// Err returns the channel's first error, or that of its context.
func (c *Channel) Err() error {
	if c.err == nil && c.ctx.Err() != nil {
		c.err = context.Cause(c.ctx)
	}
	return c.err
}

// Traffic returns the counts so far.
func (c *Channel) Traffic() Traffic {
	c.sending.Lock()
	defer c.sending.Unlock()
	return c.traffic
}

// Flush ends this side's turn.
func (c *Channel) Flush() error {
	c.emit(frameLast)
	c.traffic.Turns++
	return c.err
}

// End checks that the other side's turn has been read to its end.
func (c *Channel) End() error {
	for c.err == nil && len(c.in) == 0 && !c.turnOver {
		c.nextFrame()
	}
	if len(c.in) > 0 {
		c.fail(Reject("length", "a message is longer than it should be"))
	}
	c.turnOver = false
	return c.err
}

// Wait tells the verifier that the prover is still working.
func (c *Channel) Wait() error { return c.send([]byte{frameWait}) }

// Ping returns when the other side has echoed it. It is called between turns.
func (c *Channel) Ping() error {
	c.fail(c.send([]byte{framePing}))
	c.traffic.Turns++
	if kind, payload := c.receive(); kind != framePong || len(payload) > 0 {
		c.fail(Reject("frame", "a ping was not echoed"))
	}
	return c.err
}

// Refuse ends the session with err, as a [Refusal]. Unsent values are dropped.
func (c *Channel) Refuse(err error) error {
	refusal := &Refusal{Cause: Failed, Text: err.Error()}
	errors.As(err, &refusal)
	frame := []byte{frameRefusal, byte(max(0, slices.Index(causes, refusal.Cause)))}
	return c.send(append(frame, refusal.Text[:min(len(refusal.Text), maxRefusalText)]...))
}

func (c *Channel) fail(err error) {
	if c.err == nil && err != nil {
		c.err, c.in = err, nil
	}
}

func (c *Channel) send(frame []byte) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	c.traffic.Sent += int64(len(frame))
	return c.conn.Send(c.ctx, frame)
}

func (c *Channel) emit(kind byte) {
	if c.err == nil {
		c.out[0] = kind
		c.fail(c.send(c.out))
	}
	c.out = c.out[:1]
}

// receive returns the next frame that is not a wait.
func (c *Channel) receive() (kind byte, payload []byte) {
	for c.Err() == nil {
		frame, err := c.conn.Receive(c.ctx)
		c.traffic.Received += int64(len(frame))
		switch {
		case err != nil:
			c.fail(err)
		case len(frame) == 0 || len(frame) > MaxFrame:
			c.fail(Reject("frame", "a frame has %d bytes; it must have 1 to %d", len(frame), MaxFrame))
		case c.traffic.Received > c.limit:
			c.fail(Reject("bytes", "the other side sent more than the limit of %d bytes", c.limit))
		case frame[0] == frameRefusal:
			c.fail(decodeRefusal(frame[1:]))
		case frame[0] != frameWait || len(frame) > 1:
			return frame[0], frame[1:]
		}
	}
	return frameRefusal, nil
}

func (c *Channel) nextFrame() {
	switch kind, payload := c.receive(); {
	case kind == frameLast, kind == frameMore && len(payload) > 0:
		c.in, c.turnOver = payload, kind == frameLast
	case kind == framePing && len(payload) == 0:
		c.fail(c.send([]byte{framePong}))
	default:
		c.fail(Reject("frame", "a frame of type %d and %d bytes is out of place", kind, len(payload)))
	}
}
