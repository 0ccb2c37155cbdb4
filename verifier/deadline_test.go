package verifier

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A script is a prover that has all its frames ready, so the verifier never waits.
type script struct{ frames [][]byte }

func (s *script) Send(_ context.Context, frame []byte) error {
	s.frames = append(s.frames, append([]byte{}, frame...))
	return nil
}

func (*script) Close() error { return nil }

func (s *script) Receive(context.Context) (frame []byte, err error) {
	frame, s.frames = s.frames[0], s.frames[1:]
	return frame, nil
}

// The witnesses are all equally far apart, and each distance has thousands of bits, so checking
// them would take hours. Under WebAssembly no timer fires meanwhile.
func TestCostlyWitnessesMeetTheDeadline(t *testing.T) {
	const d = 1024
	prover := &script{}
	ch := protocol.NewChannel(t.Context(), prover, 0)
	ch.PutInt(0)       // centres
	ch.PutFloats(0, 0) // the bracket
	ch.PutInt(d)
	for i := range d {
		for j := range d {
			ch.PutFloats(map[bool]float64{true: 1e300, false: float64(i) * math.SmallestNonzeroFloat64}[i == j])
		}
	}
	sketch, err := NewSketch(SketchOptions{})
	if err != nil || ch.Flush() != nil || sketch.Add([][]float64{make([]float64, d)}, nil) != nil {
		t.Fatal("cannot set up")
	}
	options := Options{Dial: func(context.Context) (Conn, error) { return prover, nil }, Datasets: []string{"data"}, Timeout: 500 * time.Millisecond}
	if result, err := Verify(t.Context(), Question{Kind: "kcenter", K: d - 1}, options, sketch); err != nil || result.Cause != "timeout" {
		t.Errorf("got %+v, %v", result, err)
	}
}
