package seals

import (
	"bytes"
	"context"
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/verifier"
)

// edited changes a proof file as a forger would, who also mends its last line.
func edited(proof []byte, old, replacement string) []byte {
	body := must(sketch.ProofFile.Unwrap(proof))
	return sketch.ProofFile.Wrap(regexp.MustCompile(old).ReplaceAll(body, []byte(replacement)))
}

func TestAProofHoldsOnlyForItsQuestionAndItsSeal(t *testing.T) {
	points := cloud(500, 2, gaussian)
	pair, other := provertest.FromPoints(t, points, nil), provertest.FromPoints(t, points[1:], nil)
	seal, otherSeal := pair.Seal(t), other.Seal(t)
	q := verifier.Question{Kind: "count", Box: []float64{0, 1, 0, 1}}
	_, proof := save(t, pair, seal, q)
	_, otherProof := save(t, other, otherSeal, q)
	check := func(proof []byte, own *verifier.Seal, id string) *verifier.Result {
		return must(verifier.Check(t.Context(), proof, own, verifier.CheckOptions{ID: id}))
	}
	provertest.WantRejected(t, check(otherProof, nil, seal.Info().ID), "other-seal")
	provertest.WantRejected(t, check(otherProof, seal, ""), "other-seal")
	provertest.WantRejected(t, check(edited(proof, `"count":\d+`, `"count":7`), seal, ""), "stated-answer")
	provertest.WantRejected(t, check(edited(proof, `"verified"`, `"refuted"`), seal, ""), "stated-answer")
	provertest.WantRejected(t, check(edited(proof, `\[0,1,0,1\]`, `[-9,9,-9,9]`), seal, ""), "stated-answer")
	provertest.WantRejected(t, check(edited(proof, `\[0,1,0,1\]`, `[-1,1,0,1]`), seal, ""), "seal-boundary")
	header, _, _ := bytes.Cut(must(sketch.ProofFile.Unwrap(proof)), []byte("\n"))
	_, turn, _ := bytes.Cut(must(sketch.ProofFile.Unwrap(otherProof)), []byte("\n"))
	provertest.WantRejected(t, check(sketch.ProofFile.Wrap(slices.Concat(header, []byte("\n"), turn)), seal, ""), "seal-root")

	for trusted, r := range map[bool]*verifier.Result{false: check(proof, nil, ""), true: check(proof, nil, strings.ToUpper(seal.Info().ID))} {
		headline := present.State(r, present.Style{}).Headline
		warned := strings.HasPrefix(headline, "for the data with the seal "+seal.Info().ID+", which you have yet to trust")
		if r.Verdict != verifier.Verified || r.Seal.Trusted != trusted || warned == trusted || (len(r.Notes) == 0) != trusted {
			t.Errorf("with trust %v: %s: %s %q", trusted, r.Verdict, headline, r.Notes)
		}
	}
}

func TestDamagedFilesAreRefusedInPlainWords(t *testing.T) {
	pair := provertest.FromPoints(t, cloud(30, 2, eighths), nil)
	seal := pair.Seal(t)
	_, proof := save(t, pair, seal, verifier.Question{Kind: "ball"})
	for kind, open := range map[sketch.Envelope]func([]byte) error{
		sketch.SealFile: func(file []byte) error {
			_, err := verifier.Open(file)
			return err
		},
		sketch.ProofFile: func(file []byte) error {
			_, err := verifier.Check(t.Context(), file, nil, verifier.CheckOptions{})
			return err
		},
	} {
		file := map[string][]byte{"seal": must(seal.MarshalBinary()), "proof": proof}[kind.Kind]
		want := func(file []byte, words string) {
			if err := open(file); err == nil || !strings.Contains(err.Error(), words) {
				t.Fatalf("got %v, want %q, for %q", err, words, file)
			}
		}
		for at := len("sketchproof proof 1\n"); at < len(file); at++ {
			changed := bytes.Clone(file)
			changed[at] ^= 1
			want(file[:at], "cut off, damaged or edited")
			want(changed, "cut off, damaged or edited")
		}
		want(bytes.Replace(file, []byte(" 1\n"), []byte(" 2\n"), 1), "update Sketchproof")
		want(kind.Wrap(bytes.Replace(must(kind.Unwrap(file)), []byte("column 1"), []byte("salary"), 1)), "edited")
	}
	if _, err := verifier.Check(t.Context(), edited(proof, `"question":"ball"`, `"question":"ball","shape":"oval"`), nil, verifier.CheckOptions{}); err == nil {
		t.Error("an unknown option is ignored")
	}
}

// small returns a seal, and the bodies of proofs about it.
func small(t testing.TB) (seal *verifier.Seal, truths []*verifier.Result, bodies [][]byte) {
	pair := provertest.FromPoints(t, cloud(40, 2, eighths), nil)
	seal = pair.Seal(t)
	for _, q := range []verifier.Question{
		{Kind: "count", Ball: []float64{2, 2, 2}}, {Kind: "ball"}, {Kind: "kmeans", Claim: []byte(`[[-9,0],[3,3]]`)}, {Kind: "pca", K: 1},
	} {
		truth, proof := save(t, pair, seal, q)
		truths, bodies = append(truths, truth), append(bodies, must(sketch.ProofFile.Unwrap(proof)))
	}
	return seal, truths, bodies
}

func TestNoMutationOfAProofFileProvesAnythingElse(t *testing.T) {
	seal, truths, bodies := small(t)
	stated := regexp.MustCompile(`"outcome":.*,"seal"`)
	for i, body := range bodies {
		body = stated.ReplaceAll(body, []byte(`"outcome":{},"seal"`)) // so that only the proof can stop a lie
		rejected, truth := 0, truths[i]
		for at := bytes.Index(body, []byte(`"outcome"`)); at < len(body); at++ {
			mutants := [][]byte{body[:at], slices.Delete(bytes.Clone(body), at, at+1), slices.Insert(bytes.Clone(body), at, body[at])}
			for _, flip := range []byte{1, 0x80, 0x7e} {
				mutants = append(mutants, slices.Concat(body[:at], []byte{body[at] ^ flip}, body[at+1:]))
			}
			for _, mutant := range mutants {
				r, err := verifier.Check(t.Context(), sketch.ProofFile.Wrap(mutant), seal, verifier.CheckOptions{})
				switch {
				case err != nil:
				case r.Verdict == verifier.Rejected && r.Answer == nil:
					rejected++
				// The prover may choose the last digits of these two.
				case r.Bracket != nil && r.Lower <= truth.Upper && r.Upper >= truth.Lower && (!r.Optimal || r.Upper < truth.Upper*(1+1e-6)):
				case r.Question == "pca" && max(r.Answer.Variances[0]-truth.Answer.Variances[0], truth.Answer.Variances[0]-r.Answer.Variances[0]) <= 2**r.Answer.ErrorBound:
				case r.Verdict != truth.Verdict || !reflect.DeepEqual(r.Answer, truth.Answer):
					t.Fatalf("a change at byte %d gives %s", at, must(json.Marshal(r)))
				}
			}
		}
		if rejected == 0 {
			t.Errorf("%s: no mutation reached a check", truth.Question)
		}
	}
}

// Whoever sends a proof may have made up its seal too, with moments that no points have.
func TestAMadeUpSealEndsInAVerdictOrAnError(t *testing.T) {
	pair, random := provertest.FromPoints(t, cloud(40, 2, eighths), nil), rand.New(rand.NewPCG(1, 1))
	seal := pair.Seal(t)
	honest := (*sketch.Seal)(seal).Sealed()
	for _, q := range []verifier.Question{{Kind: "pca", K: 2}, {Kind: "regress", Target: "column 1"}, {Kind: "summary"}, {Kind: "kmeans", K: 2}} {
		_, proof := save(t, pair, seal, q)
		for range 150 {
			forged := honest
			forged.Moments = nil
			for range 5 {
				moment := new(matrix.Exact).SetInt(int64(random.IntN(7) - 2))
				moment.Exp = []int{0, 10, -2148, 2170}[random.IntN(4)]
				forged.Moments = moment.Append(forged.Moments)
			}
			named, _ := forged.Open()
			forged.ID = named.ID()
			file := edited(proof, `"outcome":.*,"seal":{[^}]*}`, `"outcome":{},"seal":`+string(must(json.Marshal(forged))))
			r, err := verifier.Check(t.Context(), file, nil, verifier.CheckOptions{})
			if err == nil && (r.Seal.Trusted || r.Seal.ID == honest.ID || present.State(r, present.Style{}).Headline == "" || len(must(json.Marshal(r))) == 0) {
				t.Fatalf("%s: got %+v", q.Kind, r)
			}
		}
	}
}

func FuzzProofFile(f *testing.F) {
	_, _, bodies := small(f)
	for _, body := range bodies {
		f.Add(body)
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		ctx, stop := context.WithTimeout(t.Context(), 5*time.Second)
		defer stop()
		if r, err := verifier.Check(ctx, sketch.ProofFile.Wrap(body), nil, verifier.CheckOptions{Picture: true}); err == nil {
			if must(json.Marshal(r)); present.State(r, present.Style{Full: true}).Headline == "" || r.Seal.Trusted {
				t.Errorf("got %+v", r)
			}
		}
	})
}

func FuzzSealFile(f *testing.F) {
	seal, _, _ := small(f)
	f.Add(must(sketch.SealFile.Unwrap(must(seal.MarshalBinary()))))
	f.Fuzz(func(t *testing.T, body []byte) {
		if opened, err := verifier.Open(sketch.SealFile.Wrap(body)); err == nil {
			if again := must(verifier.Open(must(opened.MarshalBinary()))); again.(*verifier.Seal).Info().ID != seal.Info().ID {
				t.Errorf("%s opens as another seal", body)
			}
		}
	})
}
