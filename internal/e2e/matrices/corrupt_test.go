package matrices

import (
	"context"
	"math"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

// A flipper changes one byte of the first frame that passes in one direction.
type flipper struct {
	verifier.Conn
	outbound bool
	at       int
	mask     byte
	flipped  bool
}

func (f *flipper) flip(frame []byte) []byte {
	if !f.flipped && f.at < len(frame) {
		frame[f.at] ^= f.mask
		f.flipped = true
	}
	return frame
}

func (f *flipper) Send(ctx context.Context, frame []byte) error {
	if f.outbound {
		frame = f.flip(frame)
	}
	return f.Conn.Send(ctx, frame)
}

func (f *flipper) Receive(ctx context.Context) ([]byte, error) {
	frame, err := f.Conn.Receive(ctx)
	if !f.outbound {
		frame = f.flip(frame)
	}
	return frame, err
}

// Neither side may panic, and whatever still passes must be true.
func TestEveryCorruptByteIsRefusedOrHarmless(t *testing.T) {
	folded, points := repeated.sketch(verifier.MatrixOptions{Space: 2}), provertest.FromPoints(t, axes, nil)
	matrixProver := withProver(verifier.Options{}, nil, repeated)
	var corner float64
	observing := matrixProver
	observing.Output = &verifier.MatrixOutput{Observe: func(_ int, values []float64) { corner = values[2] }}
	for _, c := range []struct {
		q       verifier.Question
		o       verifier.Options
		sources []verifier.Source
		holds   func(*verifier.Answer) bool
	}{
		{product, observing, []verifier.Source{folded, folded}, func(*verifier.Answer) bool { return corner == 6 }},
		{verifier.Question{Kind: "eigen", K: 3}, matrixProver, []verifier.Source{folded}, func(a *verifier.Answer) bool {
			return max(math.Abs(a.Values[0]-4), math.Abs(a.Values[1]-1), math.Abs(a.Values[2]-1)) <= *a.ErrorBound
		}},
		{pca(2), points.Options(nil), []verifier.Source{points.Sketch(t)}, func(a *verifier.Answer) bool {
			return max(math.Abs(a.Variances[0]-3.6), math.Abs(a.Variances[1]-1.6)) <= *a.ErrorBound && a.Mean[2] == 10
		}},
	} {
		for _, f := range []flipper{{mask: 1}, {mask: 0x40}, {mask: 0xff}, {mask: 1, outbound: true}, {mask: 0xff, outbound: true}} {
			for f.at, f.flipped = 1, true; f.flipped; f.at++ { // byte 0 is the frame's type
				o := c.o
				o.Dial = func(ctx context.Context) (_ verifier.Conn, err error) {
					f.Conn, err = c.o.Dial(ctx)
					f.flipped = false
					return &f, err
				}
				result, err := verifier.Verify(t.Context(), c.q, o, c.sources...)
				if err != nil || result.Answer != nil && !c.holds(result.Answer) {
					t.Fatalf("%s, %+v: got %+v, %v", c.q.Kind, f, result, err)
				}
			}
		}
	}
}
