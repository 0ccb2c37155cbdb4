package compat

import (
	"bytes"
	"context"
	cryptorand "crypto/rand"
	"encoding/json"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/verifier"
	"github.com/sketchproof/sketchproof/verifier/remote"
)

// questions are the sessions that a release records: the sketches, a colon, and the question.
var questions = map[string]string{
	"ball":          `towns:{"question":"ball"}`,
	"ball-parts":    `parts:{"question":"ball"}`,
	"ball-dialect":  `semicolons:{"question":"ball"}`,
	"count-box":     `towns:{"question":"count","box":[0,5,0,5]}`,
	"count-ball":    `towns:{"question":"count","ball":[3,2,2.5]}`,
	"count-slab":    `towns:{"question":"count","slab":[1,1,2,8]}`,
	"count-polygon": `towns:{"question":"count","polygon":[0,0,8,0,4,6]}`,
	"count-tally":   `wide:{"question":"count","ball":[7,7,7,7,7,7,7,7,7,7,7,7,7,7,7,7,18.6]}`,
	"point":         `towns:{"question":"point","at":[7,2]}`,
	"width":         `towns:{"question":"width"}`,
	"kcenter":       `towns:{"question":"kcenter","k":2}`,
	"manhattan":     `towns:{"question":"kcenter","k":2,"metric":"manhattan"}`,
	"chebyshev":     `towns:{"question":"kcenter","k":2,"metric":"chebyshev"}`,
	"haversine":     `towns:{"question":"kcenter","k":2,"metric":"haversine"}`,
	"exact-tree":    `towns:{"question":"kcenter","k":2,"exact":true}`,
	"exact-gkr":     `towns:{"question":"kcenter","k":2,"exact":true,"optimality":"gkr"}`,
	"kslab-tree":    `towns:{"question":"kslab","k":2}`,
	"kslab-gkr":     `towns:{"question":"kslab","k":2,"optimality":"gkr"}`,
	"claim-holds":   `towns:{"question":"ball","claim":{"center":[3,3],"radius":7}}`,
	"claim-fails":   `towns:{"question":"ball","claim":{"center":[3,3],"radius":4.5}}`,
	"claim-centers": `towns:{"question":"kcenter","claim":[[1,4],[5,2]]}`,
	"claim-slab":    `towns:{"question":"width","claim":{"normal":[0,1],"low":-1,"high":7}}`,
	"pca":           `towns:{"question":"pca","k":1}`,
	"refill":        `towns:{"question":"refill"}`,
	"product":       `a b:{"question":"product"}`,
	"product-small": `a-small b-small:{"question":"product"}`,
	"eigen":         `a:{"question":"eigen","k":2}`,
}

// Types of frame.
const (
	last, wait, ping, pong = 1, 3, 4, 5
)

type session struct {
	Name     string
	Sketches []string
	Question verifier.Question
	Result   map[string]any
	Matrix   string `json:",omitempty"`
	// Turns alternate, the verifier's first. Each is the payloads of its frames, joined.
	Turns [][]byte
}

// ask runs today's verifier with fixed coins, and returns what it saw.
func (s session) ask(t *testing.T, r release, prover verifier.Conn) session {
	tap := &tap{Conn: prover, system: cryptorand.Reader}
	defer prover.Close()
	defer swapRandom(rand.NewChaCha8([32]byte{}))()
	var sources []verifier.Source
	for _, name := range s.Sketches {
		sources = append(sources, must(verifier.Open(must(os.ReadFile(r.path("stored/"+name+".sketch"))))))
	}
	var matrix strings.Builder
	options := verifier.Options{Dial: func(context.Context) (verifier.Conn, error) { return tap, nil }, Ledger: forgetful{}}
	if s.Question.Kind == "product" {
		options.Output = &verifier.MatrixOutput{Name: "c.csv", Writer: &matrix}
	}
	var result *verifier.Result
	if s.Question.Kind == "refill" {
		result = must(sources[0].(*verifier.Sketch).RefillFrom(t.Context(), 1, options))
	} else {
		result = must(verifier.Verify(t.Context(), s.Question, options, sources...))
	}
	s.Result, s.Matrix, s.Turns = object(must(json.Marshal(result))), matrix.String(), tap.turns
	return s
}

func (s session) wantSameResult(t *testing.T, now session) {
	t.Helper()
	wantSame(t, s.Name, s.Result, now.Result)
	if now.Matrix != s.Matrix {
		t.Errorf("%s: the matrix was %q, and is %q", s.Name, s.Matrix, now.Matrix)
	}
}

func swapRandom(source io.Reader) (restore func()) {
	before := cryptorand.Reader
	cryptorand.Reader = source
	return func() { cryptorand.Reader = before }
}

type forgetful struct{}

func (forgetful) Spent(context.Context, string) (bool, error) { return false, nil }
func (forgetful) Spend(context.Context, string) (bool, error) { return true, nil }

// A tap notes the turns of a session.
type tap struct {
	verifier.Conn
	system  io.Reader // for WebSocket's masks, which must not use up the verifier's coins
	turns   [][]byte
	current []byte
}

func (c *tap) note(frame []byte) {
	if len(frame) > 0 && frame[0] <= last {
		if c.current = append(c.current, frame[1:]...); frame[0] == last {
			c.turns, c.current = append(c.turns, c.current), nil
		}
	}
}

func (c *tap) Send(ctx context.Context, frame []byte) error {
	defer swapRandom(c.system)()
	c.note(frame)
	return c.Conn.Send(ctx, frame)
}

func (c *tap) Receive(ctx context.Context) ([]byte, error) {
	defer swapRandom(c.system)()
	frame, err := c.Conn.Receive(ctx)
	c.note(frame)
	return frame, err
}

func (*tap) Close() error { return nil }

// A playback is a prover that sends its recorded turns, whatever it hears. Each fits one frame.
type playback struct {
	turns  [][]byte
	pinged bool
}

func (*playback) Close() error { return nil }

func (p *playback) Send(_ context.Context, frame []byte) error {
	p.pinged = frame[0] == ping
	return nil
}

func (p *playback) Receive(context.Context) (frame []byte, err error) {
	switch {
	case p.pinged:
		return []byte{pong}, nil
	case len(p.turns) < 2:
		return nil, io.EOF
	}
	frame, p.turns = append([]byte{last}, p.turns[1]...), p.turns[2:]
	return frame, nil
}

func dial(t *testing.T, url string) verifier.Conn {
	return must(must(remote.Dialer(url, remote.Options{}))(t.Context()))
}

func recordSessions(t *testing.T, r release) {
	url := serve(t, command())
	var sessions []session
	for _, name := range slices.Sorted(maps.Keys(questions)) {
		sketches, question, _ := strings.Cut(questions[name], ":")
		s := session{Name: name, Sketches: strings.Fields(sketches)}
		must(0, json.Unmarshal([]byte(question), &s.Question))
		if s = s.ask(t, r, dial(t, url)); s.Result["verdict"] != "verified" && name != "claim-fails" {
			t.Fatalf("%s: %v", name, s.Result)
		}
		sessions = append(sessions, s)
	}
	save(r, "sessions.json", sessions)
}

func eachSession(t *testing.T, test func(*testing.T, release, session)) {
	eachRelease(t, func(t *testing.T, r release) {
		var sessions []session
		r.load("sessions.json", &sessions)
		for _, s := range sessions {
			t.Run(s.Name, func(t *testing.T) { test(t, r, s) })
		}
	})
}

func TestVerifierAcceptsReleasedProvers(t *testing.T) {
	eachSession(t, func(t *testing.T, r release, old session) {
		now := old.ask(t, r, &playback{turns: old.Turns})
		old.wantSameResult(t, now)
		if !slices.EqualFunc(old.Turns, now.Turns, bytes.Equal) {
			t.Error("the verifier's turns changed, and the released prover knows only the old ones")
		}
	})
}

// The same replies would convince the released verifier. But a prover may choose other witnesses or
// cells, which the recorded coins do not fit. Then today's verifier stands in, with the same request;
// TestReleasedCommandWorksWithToday asks the released one itself.
func TestProverAnswersReleasedVerifiers(t *testing.T) {
	url := serve(t, command())
	eachSession(t, func(t *testing.T, r release, old session) {
		if repliesAsBefore(t, dial(t, url), old.Turns) {
			return
		}
		t.Log("the prover's replies changed")
		now := old.ask(t, r, dial(t, url))
		old.wantSameResult(t, now)
		if !bytes.Equal(old.Turns[0], now.Turns[0]) {
			t.Error("today's verifier cannot stand in, for its request differs")
		}
	})
}

func repliesAsBefore(t *testing.T, prover verifier.Conn, turns [][]byte) bool {
	defer prover.Close()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	c := &tap{Conn: prover, system: cryptorand.Reader}
	for i := 0; i+1 < len(turns); i += 2 {
		must(0, c.Send(ctx, append([]byte{last}, turns[i]...)))
		for len(c.turns) < i+2 {
			if frame, err := c.Receive(ctx); err != nil || frame[0] > last && frame[0] != wait {
				t.Fatalf("the prover replies to turn %d with %q, %v", i, frame, err)
			}
		}
		if !bytes.Equal(c.turns[i+1], turns[i+1]) {
			return false
		}
	}
	return true
}
