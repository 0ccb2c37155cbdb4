// Package protocol is the wire between a verifier and a prover: frames, the
// encoding of values, the request that opens a session, and the two ways in
// which a session fails. docs/protocol.md specifies it.
//
// The package has no sockets, files or clocks.
package protocol

import "context"

// Version is the version of the wire protocol.
const Version = 1

// MaxFrame is the size of the largest frame, in bytes.
const MaxFrame = 1 + maxPayload

const maxPayload = 64 << 10

// The first byte of a frame.
const (
	frameMore    = iota // part of a turn
	frameLast           // the end of a turn
	frameRefusal        // the prover gives up: a cause and a text
	frameWait           // the prover is still working
	framePing           // the verifier measures the link
	framePong
)

// A Conn carries whole frames, in order.
type Conn interface {
	// Send must not keep frame after it returns.
	Send(ctx context.Context, frame []byte) error
	// Receive returns a frame that the caller may keep.
	Receive(ctx context.Context) ([]byte, error)
	Close() error
}
