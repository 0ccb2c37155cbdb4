package cluster

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// ErrLost means that a worker is out of reach, or has restarted and forgotten the work.
var ErrLost = errors.New("a shard was lost")

// An envelope precedes the value of a call or a reply, each in gob. One worker's reply can be another's call.
type envelope struct {
	Op    string
	Scope string // names a build or a question

	Refusal *protocol.Refusal
	Lost    bool
}

func (e envelope) err() error {
	switch {
	case e.Lost:
		return ErrLost
	case e.Refusal != nil:
		return e.Refusal
	}
	return nil
}

func failure(err error) envelope {
	refusal := &protocol.Refusal{Cause: protocol.Failed, Text: err.Error()}
	errors.As(err, &refusal)
	return envelope{Refusal: refusal, Lost: errors.Is(err, ErrLost)}
}

// none is the value of a call that has no use for one.
type none bool

// A boxed value may be nil, or of an interface type.
type boxed[T any] struct{ Value T }

func encode[T any](value T) ([]byte, error) {
	var encoded bytes.Buffer
	err := gob.NewEncoder(&encoded).Encode(boxed[T]{value})
	return encoded.Bytes(), err
}

func decode[T any](encoded *bytes.Reader) (T, error) {
	var box boxed[T]
	err := gob.NewDecoder(encoded).Decode(&box)
	return box.Value, err
}

func pack[T any](e envelope, value T) ([]byte, error) {
	message := bytes.NewBuffer(e.encode())
	err := gob.NewEncoder(message).Encode(boxed[T]{value})
	return message.Bytes(), err
}

func (e envelope) encode() []byte {
	encoded, _ := encode(e) // it always encodes
	return encoded
}

// unpack returns an error for an envelope that carries one.
func unpack(message []byte) (e envelope, rest *bytes.Reader, err error) {
	rest = bytes.NewReader(message)
	if e, err = decode[envelope](rest); err != nil {
		return e, nil, fmt.Errorf("a shard's message cannot be read: %w", err)
	}
	return e, rest, e.err()
}

// An op is something that a worker does in a scope, with an argument A and a result R.
type op[A, R any] string

// handlers holds every op, by name.
var handlers = map[string]func(context.Context, *scope, *bytes.Reader, envelope) ([]byte, error){}

// define gives both sides an op. Its reply is a call of the op next, if there is one.
func define[A, R any](name, next string, run func(*scope, context.Context, A) (R, error)) op[A, R] {
	handlers[name] = func(ctx context.Context, s *scope, rest *bytes.Reader, e envelope) ([]byte, error) {
		argument, err := decode[A](rest)
		if err != nil {
			return nil, err
		}
		result, err := run(s, ctx, argument)
		if err != nil {
			return nil, err
		}
		return pack(envelope{Op: next, Scope: e.Scope}, result)
	}
	return op[A, R](name)
}

// An address is a scope on a worker.
type address struct {
	carrier Carrier
	worker  int
	scope   string
}

func (o op[A, R]) call(ctx context.Context, to address, argument A) (result R, err error) {
	encoded, err := encode(argument)
	if err != nil {
		return result, err
	}
	return o.send(ctx, to, encoded)
}

func (o op[A, R]) send(ctx context.Context, to address, argument []byte) (result R, err error) {
	reply, err := to.carrier.Call(ctx, to.worker, append(envelope{Op: string(o), Scope: to.scope}.encode(), argument...))
	if err != nil {
		return result, err
	}
	_, rest, err := unpack(reply)
	if err != nil {
		return result, err
	}
	return decode[R](rest)
}

// pipe passes the result to another worker, and not through this process.
func (o op[A, R]) pipe(ctx context.Context, from address, to int, argument A) error {
	message, err := pack(envelope{Op: string(o), Scope: from.scope}, argument)
	if err == nil {
		message, err = from.carrier.Pipe(ctx, from.worker, to, message)
	}
	if err == nil {
		_, _, err = unpack(message)
	}
	return err
}
