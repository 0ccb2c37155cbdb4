package e2e

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// dripper sends one frame again and again, with a pause before each.
type dripper struct {
	frame []byte
	pause time.Duration
}

func (dripper) Send(context.Context, []byte) error { return nil }
func (dripper) Close() error                       { return nil }
func (d dripper) Receive(ctx context.Context) ([]byte, error) {
	return d.frame, sleep(ctx, d.pause)
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-time.After(pause):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func askDripper(t *testing.T, d dripper) *verifier.Result {
	dial := func(context.Context) (verifier.Conn, error) { return d, nil }
	return must(verifier.Verify(t.Context(), ballQuestion, verifier.Options{Dial: dial, Datasets: []string{"data"}}, sketchOf(disc(5), 1)))
}

// The clock here is simulated.
func TestAStallingProverMeetsATimeLimit(t *testing.T) {
	for name, c := range map[string]struct {
		prover dripper
		limit  time.Duration
	}{
		"silent":       {dripper{nil, 24 * time.Hour}, time.Minute},
		"ever waiting": {dripper{[]byte{3}, 5 * time.Second}, 10*time.Minute + 30*time.Second},
		"dripping":     {dripper{[]byte{0, 1}, 59 * time.Second}, 10*time.Minute + 30*time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			started := time.Now()
			if result := askDripper(t, c.prover); result.Cause != "timeout" || result.TicketsLeft != 1 || time.Since(started) != c.limit {
				t.Errorf("%s: %+v after %v", name, result, time.Since(started))
			}
		})
	}
}

func TestAProversTextStaysQuoted(t *testing.T) {
	result := askDripper(t, dripper{frame: []byte("\x02\x00\")\r\n\x1b[32mVerified")})
	if result.Verdict != verifier.Unanswered || !strings.HasSuffix(result.Reason, `(it says: "\")   [32mVerified")`) {
		t.Errorf("%+v", result)
	}
}

// delayed makes every reply late.
type delayed struct{ protocol.Conn }

func (d delayed) Receive(ctx context.Context) ([]byte, error) {
	if err := sleep(ctx, 50*time.Millisecond); err != nil {
		return nil, err
	}
	return d.Conn.Receive(ctx)
}

func TestASlowLinkGetsFewerRounds(t *testing.T) {
	for _, points := range [][][]float64{disc(3000), gaussian(3000, 12)} {
		pair := provertest.FromPoints(t, points, nil)
		synctest.Test(t, func(t *testing.T) {
			options := pair.Options(nil)
			options.Dial = func(ctx context.Context) (verifier.Conn, error) {
				time.Sleep(100 * time.Millisecond)
				return delayed{must(pair.Dial(nil)(ctx))}, nil
			}
			slow, quick := must(verifier.Verify(t.Context(), ballQuestion, options, pair.Sketch(t))), pair.Ask(t, ballQuestion, nil)
			if wantRadius(t, slow, quick.Upper); slow.Cost.RoundTrips > quick.Cost.RoundTrips*4/5 {
				t.Errorf("%d round trips on a slow link, %d on a quick one", slow.Cost.RoundTrips, quick.Cost.RoundTrips)
			}
		})
	}
}
