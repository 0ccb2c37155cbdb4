package compat

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// firstProver answers a request of version 2 with the bytes that the first release sends, and any other with Busy.
type firstProver struct{ reply []byte }

func (p *firstProver) Send(_ context.Context, frame []byte) error {
	const last, refusal, ping, pong, unsupported, busy = 1, 2, 4, 5, 1, 6
	switch {
	case frame[0] == ping:
		p.reply = []byte{pong}
	case frame[0] == last && frame[1] == protocol.Version:
		p.reply = []byte{refusal, busy}
	default:
		p.reply = fmt.Appendf([]byte{refusal, unsupported}, "this prover speaks protocol version 1, not %d: update the older side", frame[1])
	}
	return nil
}

func (p *firstProver) Receive(context.Context) ([]byte, error) { return p.reply, nil }
func (*firstProver) Close() error                              { return nil }

func TestAProverThatIsTooOldForAReadingIsNamed(t *testing.T) {
	for want, in := range map[string]verifier.Input{
		"too old for `where`;": {Where: []string{"x>1"}},
		"too old for `scale`;": {Standardize: true, LabelRows: true},
		"the prover is busy":   {LabelRows: true}, // asked again, without the labels
	} {
		sketch := must(verifier.NewSketch(verifier.SketchOptions{Tickets: 1}))
		in.Name, in.Reader = "a.csv", strings.NewReader("x\n1\n2\n")
		must(sketch.Read(t.Context(), in))
		dial := func(context.Context) (verifier.Conn, error) { return &firstProver{}, nil }
		r := must(verifier.Verify(t.Context(), verifier.Question{Kind: "ball"}, verifier.Options{Dial: dial}, sketch))
		if r.Verdict != verifier.Unanswered || !strings.Contains(r.Reason, want) || r.TicketsLeft != 1 {
			t.Errorf("got %s: %s, with %d tickets", r.Verdict, r.Reason, r.TicketsLeft)
		}
	}
}

func TestTheFirstReleaseMisreadsNoReading(t *testing.T) {
	programs := os.Getenv("SKETCHPROOF_RELEASES")
	if programs == "" {
		t.Skip("SKETCHPROOF_RELEASES names no folder of released commands")
	}
	released := filepath.Join(programs, "063f842")
	today := desk{command(), dataFolder(t), serve(t, released)}
	old := desk{released, today.folder, today.prover}
	for options, wantStatus := range map[string]int{"--where 1>7": 3, "--scale standard": 3, "--label-rows": 0} {
		name := options[2:7] + ".sketch"
		today.run("sketch wide.csv --columns 1-2 --tickets 1 -o " + name + " " + options)
		if status, output := old.run("info " + name); status != 2 || !strings.Contains(fmt.Sprint(output["error"]), "update") {
			t.Errorf("%s: the release opened the sketch: %v", options, output)
		}
		status, output := today.run("verify ball " + name + " PROVER")
		if status != wantStatus || status == 3 && (!strings.Contains(fmt.Sprint(output["reason"]), "too old") || output["tickets_left"] != 1.0) {
			t.Errorf("%s: status %d, %v", options, status, output)
		}
	}
}
