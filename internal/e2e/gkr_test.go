package e2e

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/gkrprover"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

func byGKR(q verifier.Question) verifier.Question {
	q.Optimality = "gkr"
	return q
}

func wantSameBracket(t *testing.T, pair *provertest.Pair, q verifier.Question) *verifier.Result {
	t.Helper()
	tree, gkr := pair.Ask(t, q, nil), pair.Ask(t, byGKR(q), nil)
	if tree.Bracket == nil || gkr.Bracket == nil || gkr.Lower != tree.Lower || gkr.Upper != tree.Upper {
		t.Fatalf("%s: tree gives %+v, and gkr %+v (%s)", searchName(q), tree.Bracket, gkr.Bracket, gkr.Reason)
	}
	if gkr.Verdict != tree.Verdict {
		t.Fatalf("%s: tree is %s, and gkr %s: %+v on %v and %v", searchName(q), tree.Verdict, gkr.Verdict, gkr.Bracket, tree.Witnesses, gkr.Witnesses)
	}
	return gkr
}

func TestGKRAndTreeAgreeOnRealFiles(t *testing.T) {
	for file, columns := range map[string][]string{"zipcodes.csv": {"longitude", "latitude"}, "pr439.csv": nil} {
		pair := provertest.FromFile(t, file, columns...)
		for _, q := range []verifier.Question{askExact(2), askSlabs(2), askExact(3), askExact(4)} {
			result := wantSameBracket(t, pair, q)
			if wantOptimal(t, result); result.ErrorLog2 > -53 {
				t.Errorf("error 2^%d", result.ErrorLog2)
			}
			t.Logf("%s %s: %d witnesses, %+v", file, searchName(q), len(result.Witnesses), result.Cost)
		}
	}
}

func TestGKRAndTreeAgreeOnAwkwardValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for range 60 {
		pair := provertest.FromPoints(t, generate(1+rng.IntN(12), 2, awkward(rng)), nil)
		wantSameBracket(t, pair, askExact(1+rng.IntN(3)))
		wantSameBracket(t, pair, askSlabs(1+rng.IntN(2)))
	}
}

func TestDishonestGKR(t *testing.T) {
	pair := provertest.FromPoints(t, gaussian(60, 2), nil)
	for name, check := range map[string]string{
		"too-small": "cover", "stretch-witnesses": "witness",
		"false-optimum": "sumcheck-round", "gkr-false-rounds": "gkr-layer", "gkr-false-inputs": "gkr-input",
	} {
		for _, q := range []verifier.Question{askExact(2), askSlabs(2)} {
			t.Run(name+"/"+searchName(q), func(t *testing.T) {
				provertest.WantRejected(t, pair.Ask(t, byGKR(q), searchCheat(t, name)), check)
			})
		}
	}
}

// The prover lies in the top layer alone, and is honest from the first wires on.
func TestGKRLayersMustFollowFromEachOther(t *testing.T) {
	honest := false
	liar := cheat.Together(searchCheat(t, "false-optimum"), cheat.On(func(message *gkrprover.Message) {
		if honest = honest || message.Wires; !honest {
			clear(message.Elements)
		}
	}))
	provertest.WantRejected(t, provertest.FromPoints(t, gaussian(60, 2), nil).Ask(t, byGKR(askExact(2)), liar), "gkr-layer")
}

// sendWitnesses plays a prover that claims a radius of 1 on these witnesses. The
// real prover would refuse to send them.
func sendWitnesses(witnesses [][]float64) func(context.Context) (verifier.Conn, error) {
	return func(ctx context.Context) (verifier.Conn, error) {
		near, far := protocol.Pipe()
		go func() {
			ch := protocol.NewChannel(ctx, far, 1<<20)
			ch.Byte()
			ch.PutInt(0)       // centres
			ch.PutFloats(1, 1) // the bracket
			ch.PutInt(len(witnesses))
			for _, witness := range witnesses {
				ch.PutFloats(witness...)
			}
			_ = ch.Flush()
		}()
		return near, nil
	}
}

func TestGKRBoundsTheVerifiersWork(t *testing.T) {
	pair := provertest.FromPoints(t, gaussian(5, 2), nil)
	for n, check := range map[int]string{0: "gkr-witnesses", ranges.MaxWitnesses + 1: "gkr-witnesses", 22: "gkr-ranges"} {
		var witnesses [][]float64
		for i := range n {
			witnesses = append(witnesses, []float64{10 * float64(i), 0})
		}
		options := pair.Options(nil)
		options.Dial = sendWitnesses(witnesses)
		result, err := verifier.Verify(t.Context(), byGKR(askExact(5)), options, pair.Sketch(t))
		if err != nil {
			t.Fatal(err)
		}
		provertest.WantRejected(t, result, check)
	}
}

func TestGKRPointsToTreeBeyondItsLimits(t *testing.T) {
	var circle [][]float64
	for i := range 29 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 29)
		circle = append(circle, []float64{cos, sin})
	}
	pair := provertest.FromPoints(t, circle, nil)
	if result := pair.Ask(t, byGKR(askExact(7)), nil); result.Verdict != verifier.Unanswered || !strings.Contains(result.Reason, "`optimality=tree`") || result.TicketsLeft != 1 {
		t.Errorf("a large range space: %+v", result)
	}
	for k, pair := range map[int]*provertest.Pair{ranges.MaxK + 1: pair, 2: provertest.FromPoints(t, gaussian(9, 3), nil)} {
		if _, err := verifier.Verify(t.Context(), byGKR(askExact(k)), pair.Options(nil), pair.Sketch(t)); err == nil || !strings.Contains(err.Error(), "`optimality=tree`") {
			t.Errorf("k = %d: %v", k, err)
		}
	}
}
