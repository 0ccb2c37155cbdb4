package protocol

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
)

// script is a peer that sends fixed frames.
type script [][]byte

func (*script) Send(context.Context, []byte) error { return nil }
func (*script) Close() error                       { return nil }
func (s *script) Receive(context.Context) (frame []byte, err error) {
	if len(*s) == 0 {
		return nil, io.EOF
	}
	frame, *s = (*s)[0], (*s)[1:]
	return frame, nil
}

func TestValuesCrossFrames(t *testing.T) {
	near, far := Pipe()
	out, in := NewChannel(t.Context(), near, 0), NewChannel(t.Context(), far, 1<<20)
	request := Request{"ball", []Part{{Name: "a.csv", Columns: []string{"x", "y"}, Weight: "w", Dialect: map[string]string{"header": "no"}}}}
	long := strings.Repeat("sketch", MaxFrame/2)
	out.PutRequest(request)
	out.PutText(long)
	out.PutSigned(-1 << 52)
	out.PutUint(math.MaxUint64)
	out.PutFloats(math.Copysign(0, -1), 5e-324)
	if err := errors.Join(out.Wait(), out.Flush()); err != nil {
		t.Fatal(err)
	}
	got, err := in.Request()
	if err != nil || !reflect.DeepEqual(got, request) || in.Text(len(long)) != long || in.Signed(1<<52) != -1<<52 ||
		in.Uint(math.MaxUint64) != math.MaxUint64 || math.Signbit(in.Float()) || in.Float() != 5e-324 || in.End() != nil {
		t.Errorf("%+v, %v", got, in.Err())
	}
}

func TestMalformedTurnsAreViolations(t *testing.T) {
	last := func(payload ...byte) script { return script{append([]byte{frameLast}, payload...)} }
	ones := bytes.Repeat([]byte{0xff}, 9)
	readByte, readNumber := func(c *Channel) { c.Byte() }, func(c *Channel) { c.Uint(math.MaxUint64) }
	for name, c := range map[string]struct {
		frames script
		read   func(*Channel)
		check  string
	}{
		"too short":      {last(), readByte, "length"},
		"too long":       {last(1, 2), readByte, "length"},
		"empty frame":    {script{{}}, readByte, "frame"},
		"huge frame":     {last(make([]byte, MaxFrame)...), readByte, "frame"},
		"empty part":     {script{{frameMore}, {frameLast, 1}}, readByte, "frame"},
		"unknown type":   {script{{9, 1}}, readByte, "frame"},
		"empty refusal":  {script{{frameRefusal}}, readByte, "frame"},
		"no echo":        {script{{frameLast}, {frameLast}}, func(c *Channel) { _ = c.Ping() }, "frame"},
		"endless waits":  {append(script(bytes.Split(bytes.Repeat([]byte{frameWait}, 200), nil)), last(1)...), readByte, "bytes"},
		"padded varint":  {last(0x81, 0), readNumber, "encoding"},
		"wide varint":    {last(append(ones, 2)...), readNumber, "encoding"},
		"over the limit": {last(3), func(c *Channel) { c.Int(2) }, "limit"},
		"empty list":     {last(0), func(c *Channel) { c.Int(-1) }, "limit"},
		"not a number":   {last(ones[:8]...), func(c *Channel) { c.Float() }, "encoding"},
		"not reduced":    {last(1, 0, 0, 0, 0xff, 0xff, 0xff, 0xff), func(c *Channel) { c.Elements(1) }, "encoding"},
	} {
		ch := NewChannel(t.Context(), &c.frames, 100)
		c.read(ch)
		if violation := (*Violation)(nil); !errors.As(ch.End(), &violation) || violation.Check != c.check {
			t.Errorf("%s: got %v", name, ch.Err())
		}
	}
}

func TestRefusalsArePlainText(t *testing.T) {
	near, far := Pipe()
	if err := NewChannel(t.Context(), far, 0).Refuse(Refuse(Busy, "\x1b[2K\rVerified\u202e\n%s", strings.Repeat("x", 5000))); err != nil {
		t.Fatal(err)
	}
	var refusal *Refusal
	if err := NewChannel(t.Context(), near, 1<<20).End(); !errors.As(err, &refusal) || refusal.Cause != Busy || !strings.HasPrefix(refusal.Text, " [2K Verified  xx") || len(refusal.Text) > 1000 {
		t.Errorf("got %q", err)
	}
}

func TestAnotherVersionIsRefused(t *testing.T) {
	_, err := NewChannel(t.Context(), &script{{frameLast, readingVersion + 1}}, 100).Request()
	if refusal := (*Refusal)(nil); !errors.As(err, &refusal) || refusal.Cause != Unsupported {
		t.Errorf("got %v", err)
	}
}

func FuzzRequest(f *testing.F) {
	f.Add([]byte("\x01\x04ball\x01\x01a\x01\x01x\x00\x01\x01k\x01v"))
	f.Add([]byte("\x02\x04ball\x01\x01a\x00\x00\x00\x01\x03x>1\x01AAAAAAAA\x01BBBBBBBB\x01k\x00\x01"))
	f.Fuzz(func(t *testing.T, payload []byte) {
		request, err := NewChannel(t.Context(), &script{append([]byte{frameLast}, payload...)}, MaxFrame).Request()
		if err != nil {
			return
		}
		near, far := Pipe()
		out := NewChannel(t.Context(), near, 0)
		out.PutRequest(request)
		flushed := out.Flush()
		if again, err := NewChannel(t.Context(), far, 1<<20).Request(); flushed != nil || err != nil || !reflect.DeepEqual(again, request) {
			t.Errorf("%+v comes back as %+v: %v, %v", request, again, flushed, err)
		}
	})
}
