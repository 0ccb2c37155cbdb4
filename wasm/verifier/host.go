//go:build js && wasm

package main

import (
	"context"
	"syscall/js"

	"github.com/sketchproof/sketchproof/verifier"
)

// A jsHost is the main thread's connection and ledger. Each of its methods returns a promise.
type jsHost struct{ js.Value }

func (h jsHost) options(request js.Value) (verifier.Options, error) {
	options := verifier.Options{Dial: h.dial, Ledger: h, Trace: h.trace}
	err := decode(request.Get("datasets"), &options.Datasets)
	return options, err
}

func (h jsHost) dial(ctx context.Context) (verifier.Conn, error) {
	_, err := await(ctx, h.Call("dial"))
	return h, err
}

// Send does not wait: the host keeps the order, and the next Receive reports a broken link.
func (h jsHost) Send(_ context.Context, frame []byte) error {
	h.Call("send", jsBytes(frame))
	return nil
}

func (h jsHost) Receive(ctx context.Context) ([]byte, error) {
	frame, err := await(ctx, h.Call("receive"))
	if err != nil {
		return nil, err
	}
	return bytesOf(frame), nil
}

// Close waits, so that the host has seen every event before it gets the result.
func (h jsHost) Close() error {
	_, err := await(context.Background(), h.Call("close"))
	return err
}

func (h jsHost) Spent(ctx context.Context, ticket string) (bool, error) {
	spent, err := await(ctx, h.Call("spent", ticket))
	return spent.Truthy(), err
}

func (h jsHost) Spend(ctx context.Context, ticket string) (first bool, err error) {
	answer, err := await(ctx, h.Call("spend", ticket))
	return answer.Truthy(), err
}

func (h jsHost) trace(event verifier.Event) {
	// An event that has no JSON is left out: the verdict does not depend on it.
	if object, err := jsObject(event); err == nil {
		h.Call("trace", object)
	}
}
