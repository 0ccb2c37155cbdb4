package e2e

import (
	"bytes"
	"context"
	cryptorand "crypto/rand"
	"encoding/hex"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

const vectorsFile = "../../docs/vectors.json"

var record = flag.Bool("record", false, "add the sessions that "+vectorsFile+" lacks; never change those that it has")

// A vector is one recorded session.
type vector struct {
	Name     string            `json:"name"`
	Question verifier.Question `json:"question"`
	Files    []string          `json:"files"`
	Sketches [][]byte          `json:"sketches"`
	// Frames are in hexadecimal, after "V " from the verifier or "P " from the prover.
	Frames  []string          `json:"frames"`
	Verdict verifier.Verdict  `json:"verdict"`
	Bracket *verifier.Bracket `json:"bracket,omitempty"`
	Answer  *verifier.Answer  `json:"answer,omitempty"`

	prover provertest.Data
}

const (
	tenPoints = "x,y\n0,0\n1,5\n2,2\n3,-1\n4,4\n5,1\n6,7\n7,2\n7,2\n3,3\n"
	symmetric = "2,1,0\n1,3,1\n0,1,4\n"
)

func vectorsToRecord() (all []vector) {
	for name, question := range map[string]string{
		"ball":          `{"question":"ball"}`,
		"count":         `{"question":"count","ball":[3,2,2.5]}`,
		"box":           `{"question":"count","box":[1,5,0,2.5]}`,
		"point":         `{"question":"point","at":[7,2]}`,
		"width":         `{"question":"width"}`,
		"kcenter":       `{"question":"kcenter","k":2}`,
		"kmeans":        `{"question":"kmeans","k":2}`,
		"kmeans-sums":   `{"question":"kmeans","claim":{"centers":[[-30,10],[30,10]]}}`,
		"haversine":     `{"question":"kcenter","k":2,"metric":"haversine"}`,
		"exact-kcenter": `{"question":"kcenter","k":2,"exact":true}`,
		"gkr":           `{"question":"kcenter","k":2,"exact":true,"optimality":"gkr"}`,
		"kslab":         `{"question":"kslab","k":2}`,
		"true-claim":    `{"question":"ball","claim":{"center":[3,3],"radius":5}}`,
		"false-claim":   `{"question":"ball","claim":{"center":[3,3],"radius":4.5}}`,
		"pca":           `{"question":"pca","k":1}`,
		"summary":       `{"question":"summary","quantiles":[0.5]}`,
		"refill":        `{"question":"refill"}`,
		"product":       `{"question":"product"}`,
		"eigen":         `{"question":"eigen","k":2}`,
	} {
		v := vector{Name: name, Files: []string{tenPoints}}
		must(0, json.Unmarshal([]byte(question), &v.Question))
		switch name {
		case "box": // a smaller table is counted by cells
			v.Files[0] += strings.Repeat("2,2\n", 120)
		case "product":
			v.Files = []string{symmetric, "1,0.5\n-2,0\n7,3\n"}
		case "kmeans-sums": // enough points for sums to be shorter than a list of them
			v.Files[0] = "x,y\n"
			for i := range 31 {
				v.Files[0] += fmt.Sprintf("%d,%d\n", 4*i-60+i%3, i*i%41-10)
			}
		case "eigen":
			v.Files = []string{symmetric}
		}
		all = append(all, v)
	}
	return all
}

// load gives the prover the files, and sketches them if that has not been done.
func (v *vector) load(t testing.TB) {
	v.prover.Files = map[string][]byte{}
	for i, text := range v.Files {
		in := verifier.Input{Name: string(rune('a'+i)) + ".csv", Reader: strings.NewReader(text)}
		v.prover.Files[in.Name] = []byte(text)
		var source verifier.Source
		if v.Question.Kind == "product" || v.Question.Kind == "eigen" {
			source = must(verifier.SketchMatrix(t.Context(), in, verifier.MatrixOptions{}))
		} else {
			sketch, builder := must(verifier.NewSketch(verifier.SketchOptions{Tickets: 1})), index.NewBuilder()
			in.Observe = builder.Add
			must(sketch.Read(t.Context(), in))
			source, v.prover.Index = sketch, must(builder.Build(t.Context()))
		}
		if len(v.Sketches) == i {
			v.Sketches = append(v.Sketches, must(source.MarshalBinary()))
		}
	}
}

// ask runs the verifier with fixed coins, so that a recording fits. output is the matrix that it wrote.
func (v *vector) ask(t testing.TB, dial func(context.Context) (verifier.Conn, error)) (result *verifier.Result, output string) {
	defer func(system io.Reader) { cryptorand.Reader = system }(cryptorand.Reader)
	cryptorand.Reader = rand.NewChaCha8([32]byte{})
	var sources []verifier.Source
	for _, file := range v.Sketches {
		sources = append(sources, must(verifier.Open(file)))
	}
	options := new(provertest.Pair).Options(nil)
	options.Dial, options.Datasets = dial, nil
	var matrix strings.Builder
	switch v.Question.Kind {
	case "refill":
		sketch, _ := sources[0].(*verifier.Sketch)
		return must(sketch.RefillFrom(t.Context(), 1, options)), ""
	case "product":
		options.Output = &verifier.MatrixOutput{Name: "c.csv", Writer: &matrix}
	}
	result = must(verifier.Verify(t.Context(), v.Question, options, sources...))
	return result, matrix.String()
}

type recorder struct {
	verifier.Conn
	frames *[]string
}

func (r recorder) Send(ctx context.Context, frame []byte) error {
	*r.frames = append(*r.frames, "V "+hex.EncodeToString(frame))
	return r.Conn.Send(ctx, frame)
}

func (r recorder) Receive(ctx context.Context) ([]byte, error) {
	frame, err := r.Conn.Receive(ctx)
	*r.frames = append(*r.frames, "P "+hex.EncodeToString(frame))
	return frame, err
}

func (v *vector) record(t testing.TB) {
	result, _ := v.ask(t, func(ctx context.Context) (verifier.Conn, error) {
		return recorder{must(v.prover.Dial(nil)(ctx)), &v.Frames}, nil
	})
	v.Verdict, v.Bracket, v.Answer = result.Verdict, result.Bracket, result.Answer
}

// from returns the frames of one side, "V " or "P ".
func (v *vector) from(side string) (frames [][]byte) {
	for _, line := range v.Frames {
		if text, ok := strings.CutPrefix(line, side); ok {
			frames = append(frames, must(hex.DecodeString(text)))
		}
	}
	return frames
}

// A playback is a peer that sends its frames whatever it hears, and then hangs up.
type playback struct{ frames, heard [][]byte }

func (p *playback) dial(context.Context) (verifier.Conn, error) { return p, nil }
func (*playback) Close() error                                  { return nil }

func (p *playback) Send(_ context.Context, frame []byte) error {
	p.heard = append(p.heard, bytes.Clone(frame))
	return nil
}

func (p *playback) Receive(context.Context) (frame []byte, err error) {
	if len(p.frames) == 0 {
		return nil, io.EOF
	}
	frame, p.frames = p.frames[0], p.frames[1:]
	return frame, nil
}

func vectors(t testing.TB) (all []*vector) {
	must(0, json.Unmarshal(must(os.ReadFile(vectorsFile)), &all))
	for _, v := range all {
		v.load(t)
	}
	return all
}

func TestRecordedSessionsStillVerify(t *testing.T) {
	if *record {
		recordMissing(t)
	}
	for _, v := range vectors(t) {
		prover := &playback{frames: v.from("P ")}
		result, _ := v.ask(t, prover.dial)
		if result.Verdict != v.Verdict || result.Verdict == verifier.Rejected || result.Verdict == verifier.Unanswered {
			t.Errorf("%s: %s (%s)", v.Name, result.Verdict, result.Reason)
		}
		if !reflect.DeepEqual(prover.heard, v.from("V ")) {
			t.Errorf("%s: the verifier's frames changed", v.Name)
		}
		if live, _ := v.ask(t, v.prover.Dial(nil)); live.Verdict != v.Verdict {
			t.Errorf("%s: today's prover gets %s (%s)", v.Name, live.Verdict, live.Reason)
		}
	}
}

func recordMissing(t *testing.T) {
	all := vectors(t)
	for _, v := range vectorsToRecord() {
		if !slices.ContainsFunc(all, func(old *vector) bool { return old.Name == v.Name }) {
			v.load(t)
			v.record(t)
			all = append(all, &v)
		}
	}
	slices.SortFunc(all, func(a, b *vector) int { return strings.Compare(a.Name, b.Name) })
	must(0, os.WriteFile(vectorsFile, append(must(json.MarshalIndent(all, "", " ")), '\n'), 0o644))
}
