package e2e

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// mutations yields the frames with each byte changed in three ways and each cut
// short there, at every stride bytes, and with each frame dropped, repeated,
// lengthened, and swapped with the next.
func mutations(frames [][]byte, stride int) iter.Seq[[][]byte] {
	return func(yield func([][]byte) bool) {
		for i, frame := range frames {
			replacements := [][][]byte{{}, {frame, frame}, {append(bytes.Clone(frame), 0)}}
			for at := i % stride; at < len(frame); at += stride {
				for _, flip := range []byte{1, 0x80, 0x7e} {
					changed := bytes.Clone(frame)
					changed[at] ^= flip
					replacements = append(replacements, [][]byte{changed})
				}
				replacements = append(replacements, [][]byte{frame[:at]})
			}
			for _, replacement := range replacements {
				if !yield(slices.Concat(frames[:i], replacement, frames[i+1:])) {
					return
				}
			}
			if i > 0 && !yield(slices.Concat(frames[:i-1], [][]byte{frame, frames[i-1]}, frames[i+1:])) {
				return
			}
		}
	}
}

// falsehood plays frames to the verifier, and describes whatever is false in the outcome.
func (v *vector) falsehood(t testing.TB, frames [][]byte) (lie string, accepted bool) {
	result, output := v.ask(t, (&playback{frames: frames}).dial)
	must(json.Marshal(result))
	answer, truth := result.Answer, v.Answer
	var isTrue bool
	switch {
	case result.Verdict == verifier.Rejected || result.Verdict == verifier.Unanswered:
		if answer != nil || result.Bracket != nil || result.Counterexample != nil {
			return "a result without a proof has values", false
		}
		return "", false
	case v.Question.Kind == "kmeans":
		var points [][]float64
		var weights []int64
		for i := range v.prover.Index.Len() {
			points, weights = append(points, v.prover.Index.Points.At(i)), append(weights, v.prover.Index.Count(i, i+1))
		}
		sizes, means, inertia := bruteClusters(points, weights, answer.Centers)
		isTrue = slices.Equal(answer.Sizes, sizes) && reflect.DeepEqual(answer.Means, means) && (answer.Inertia == nil || *answer.Inertia == inertia)
	case v.Verdict == verifier.Refuted || result.Verdict == verifier.Refuted:
		_, inData := v.prover.Index.Find(result.Counterexample)
		isTrue = result.Verdict == v.Verdict && inData && !shape.Contains(shape.Ball{Center: []float64{3, 3}, Radius: 4.5}, result.Counterexample)
	case v.Bracket != nil:
		isTrue = result.Lower <= v.Bracket.Upper && result.Upper >= v.Bracket.Lower && v.isCoveredBy(answer, result.Upper) &&
			(!result.Optimal || result.Upper <= v.Bracket.Upper*(1+1e-6))
	case v.Question.Kind == "product":
		isTrue = output == "0,1\n2,3.5\n26,12\n"
	case v.Question.Kind == "eigen":
		isTrue = len(answer.Values) == v.Question.K && !slices.ContainsFunc(answer.Values, func(value float64) bool {
			return min(math.Abs(value-3), math.Abs(math.Abs(value-3)-math.Sqrt(3))) > *answer.ErrorBound+1e-15
		})
	case v.Question.Kind == "pca":
		isTrue = slices.Equal(answer.Mean, truth.Mean) && math.Abs(answer.Variances[0]-truth.Variances[0]) <= 2**answer.ErrorBound
		got, want := answer.Components[0], truth.Components[0]
		isTrue = isTrue && math.Abs(math.Abs(got[0]*want[0]+got[1]*want[1])-1) < 1e-6
	case v.Question.Kind == "summary":
		isTrue = reflect.DeepEqual(answer, truth)
	case v.Question.Kind == "refill":
		isTrue = maps.Equal(refilled(t, frames), refilled(t, v.from("P ")))
	default:
		isTrue = *answer.Count == *truth.Count
	}
	if !isTrue {
		return string(must(json.Marshal(result))), true
	}
	return "", true
}

// refilled decodes the reply to a refill in the plane, as the multiplicity of each point.
func refilled(t testing.TB, frames [][]byte) map[[2]float64]uint64 {
	ch, points := protocol.NewChannel(t.Context(), &playback{frames: frames}, 1<<20), map[[2]float64]uint64{}
	for range ch.Int(1 << 10) {
		if count, point := ch.Uint(math.MaxUint64), [2]float64{ch.Float(), ch.Float()}; count > 0 {
			points[point] += count
		}
	}
	return points
}

func TestTheOracleOfRefillSeesAChangedByte(t *testing.T) {
	all := vectors(t)
	v := all[slices.IndexFunc(all, func(v *vector) bool { return v.Name == "refill" })]
	truth := refilled(t, v.from("P "))
	if len(truth) != 9 || truth[[2]float64{7, 2}] != 2 {
		t.Fatalf("the ten points are read as %v", truth)
	}
	for at := 2; at < len(v.from("P ")[0]); at++ {
		frames := v.from("P ")
		if frames[0][at] ^= 1; maps.Equal(refilled(t, frames), truth) {
			t.Errorf("a change of byte %d goes unseen", at)
		}
	}
}

func (v *vector) isCoveredBy(answer *verifier.Answer, size float64) bool {
	centers, slabs := answer.Centers, answer.Slabs
	if answer.Center != nil {
		centers = [][]float64{answer.Center}
	}
	if answer.Slab != nil {
		slabs = []verifier.Slab{*answer.Slab}
	}
	region := must(shape.ParseMetric(v.Question.Metric)).Balls(centers, size)
	for _, slab := range slabs {
		if (slab.High-slab.Low)/math.Hypot(slab.Normal[0], slab.Normal[1]) <= size*(1+1e-15) {
			region = append(region, shape.Slab(slab))
		}
	}
	points := v.prover.Index.Points
	for i := range points.Len() {
		if !shape.Contains(region, points.At(i)) {
			return false
		}
	}
	return len(region) <= max(1, v.Question.K)
}

// talliedVector is too long for the file of vectors.
func talliedVector(t *testing.T) *vector {
	var text strings.Builder
	for _, point := range gaussian(6000, 12) {
		for j, x := range point {
			fmt.Fprint(&text, math.Round(4*x), string(",,,,,,,,,,,\n"[j]))
		}
	}
	v := &vector{Name: "tally", Files: []string{text.String()}, Question: verifier.Question{Kind: "count", Ball: append(make([]float64, 12), 13.5)}}
	v.load(t)
	v.record(t)
	if v.from("P ")[0][1] != 1 {
		t.Fatal("the prover sent no tally")
	}
	return v
}

func TestMutatedProofsNeverProveAFalsehood(t *testing.T) {
	tried, passed := 0, 0
	for _, v := range append(vectors(t), talliedVector(t)) {
		if lie, accepted := v.falsehood(t, v.from("P ")); lie != "" || !accepted {
			t.Fatalf("%s fails unchanged, so its mutations show nothing: %s", v.Name, lie)
		}
		stride := map[string]int{"tally": 23, "gkr": 3}[v.Name]
		for frames := range mutations(v.from("P "), max(1, stride)) {
			lie, accepted := v.falsehood(t, frames)
			if lie != "" {
				t.Fatalf("%s: %x gives %s", v.Name, frames, lie)
			}
			if tried++; accepted {
				passed++
			}
		}
	}
	t.Logf("%d mutations, of which %d still proved something true", tried, passed)
}

// patch overwrites, inserts or removes some bytes of one frame.
func patch(frames [][]byte, frame, at, removed uint16, inserted []byte) [][]byte {
	i := int(frame) % len(frames)
	start := int(at) % len(frames[i])
	frames[i] = slices.Concat(frames[i][:start], inserted, frames[i][min(start+int(removed), len(frames[i])):])
	return frames
}

func fuzzVectors(f *testing.F, try func(t *testing.T, v *vector, mutate func([][]byte) [][]byte)) {
	all := vectors(f)
	for i := range all {
		f.Add(uint8(i), uint16(0), uint16(9), uint16(8), []byte{0, 0, 0, 0, 0, 0, 0xe0, 0x7f})
		f.Add(uint8(i), uint16(0), uint16(40), uint16(1), []byte{0xff, 0xff, 0x03})
	}
	f.Fuzz(func(t *testing.T, which uint8, frame, at, removed uint16, inserted []byte) {
		try(t, all[int(which)%len(all)], func(frames [][]byte) [][]byte { return patch(frames, frame, at, removed, inserted) })
	})
}

func FuzzProof(f *testing.F) {
	fuzzVectors(f, func(t *testing.T, v *vector, mutate func([][]byte) [][]byte) {
		if lie, _ := v.falsehood(t, mutate(v.from("P "))); lie != "" {
			t.Fatalf("%s: %s", v.Name, lie)
		}
	})
}

// serveHostile fails if the prover ends a session without a word. A panic fails the test by itself.
func serveHostile(t *testing.T, v *vector, frames [][]byte) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	client := &playback{frames: frames}
	if err := prove.Serve(ctx, client, prove.Config{Data: v.prover, MaxBudget: 100 * time.Millisecond}); len(client.heard) == 0 {
		t.Fatalf("%s: %x got no reply: %v", v.Name, frames, err)
	}
}

func TestMutatedQuestionsGetAReply(t *testing.T) {
	for _, v := range vectors(t) {
		for frames := range mutations(v.from("V "), map[bool]int{false: 1, true: 16}[v.Name == "gkr"]) {
			serveHostile(t, v, frames)
		}
	}
}

func FuzzQuestion(f *testing.F) {
	fuzzVectors(f, func(t *testing.T, v *vector, mutate func([][]byte) [][]byte) {
		serveHostile(t, v, mutate(v.from("V ")))
	})
}
