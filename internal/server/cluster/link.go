package cluster

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Link is the Unix socket of the Python process that started this one. Each connection
// carries one message each way: a header in JSON and a body, each after its length.
type Link string

type header struct {
	Op     string `json:"op,omitempty"`
	Worker int    `json:"worker"`
	To     int    `json:"to"`
	Path   string `json:"path,omitempty"`
	Offset int64  `json:"offset"`
	Length int64  `json:"length"`

	// In a reply:
	Error   string  `json:"error,omitempty"`
	Kind    string  `json:"kind,omitempty"`
	Workers int     `json:"workers,omitempty"`
	Entries []entry `json:"entries,omitempty"`
}

func send(w io.Writer, h header, body []byte) error {
	head, err := json.Marshal(h)
	if err == nil {
		lengths := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, uint64(len(head))), uint64(len(body)))
		_, err = (&net.Buffers{lengths, head, body}).WriteTo(w)
	}
	return err
}

func receive(r io.Reader) (h header, body []byte, err error) {
	var lengths [2]uint64
	if err := binary.Read(r, binary.LittleEndian, &lengths); err != nil {
		return h, nil, err
	}
	head, body := make([]byte, lengths[0]), make([]byte, lengths[1])
	for _, part := range [][]byte{head, body} {
		if _, err := io.ReadFull(r, part); err != nil {
			return h, nil, err
		}
	}
	return h, body, json.Unmarshal(head, &h)
}

func (l Link) exchange(ctx context.Context, request header, body []byte) (reply header, _ []byte, err error) {
	conn, err := new(net.Dialer).DialContext(ctx, "unix", string(l))
	if err == nil {
		defer conn.Close()
		defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
		if err = send(conn, request, body); err == nil {
			reply, body, err = receive(conn)
		}
	}
	switch {
	case ctx.Err() != nil:
		err = context.Cause(ctx)
	case err != nil:
		err = protocol.Refuse(protocol.Failed, "the prover has lost its Ray cluster")
	case reply.Kind == "lost":
		err = fmt.Errorf("%w: %s", ErrLost, reply.Error)
	case reply.Kind == "missing":
		err = fs.ErrNotExist
	case reply.Error != "":
		err = errors.New(reply.Error)
	}
	return reply, body, err
}

// Workers implements [Carrier].
func (l Link) Workers(ctx context.Context) (int, error) {
	reply, _, err := l.exchange(ctx, header{Op: "workers"}, nil)
	return reply.Workers, err
}

// Call implements [Carrier].
func (l Link) Call(ctx context.Context, worker int, request []byte) ([]byte, error) {
	_, reply, err := l.exchange(ctx, header{Op: "call", Worker: worker}, request)
	return reply, err
}

// Pipe implements [Carrier].
func (l Link) Pipe(ctx context.Context, from, to int, request []byte) ([]byte, error) {
	_, reply, err := l.exchange(ctx, header{Op: "pipe", Worker: from, To: to}, request)
	return reply, err
}

// Serve answers the calls that the worker's actor passes on, until ctx ends.
func (w *Worker) Serve(ctx context.Context, listener net.Listener) error {
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	for {
		conn, err := listener.Accept()
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		go func() {
			defer conn.Close()
			if _, request, err := receive(conn); err == nil {
				_ = send(conn, header{}, w.Handle(request)) // the actor is gone
			}
		}()
	}
}
