package seals

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestLiesWhileSealing(t *testing.T) {
	points := cloud(100, 2, eighths)
	pair := provertest.FromPoints(t, slices.Concat(points, points), nil)
	at := func(place int64, alter func(*prove.SealRow)) prove.Hook {
		return cheat.On(func(row *prove.SealRow) {
			if row.Place == place {
				alter(row)
			}
		})
	}
	var held []float64
	var heldCount int64
	for name, c := range map[string]struct {
		check string
		hook  prove.Hook
	}{
		"an unsorted row": {"seal-order", cheat.Together(
			at(10, func(r *prove.SealRow) { held, heldCount, r.Points = r.Points[0], r.Counts[0], nil }),
			at(11, func(r *prove.SealRow) { r.Points, r.Counts = append(r.Points, held), append(r.Counts, heldCount) }),
		)},
		"a repeated row": {"seal-order", at(10, func(r *prove.SealRow) {
			r.Points, r.Counts = append(r.Points, r.Points[0]), []int64{1, r.Counts[0] - 1}
		})},
		"a row that is not there": {"seal-count", at(0, func(r *prove.SealRow) {
			r.Points, r.Counts = [][]float64{{0, 0}, r.Points[0]}, []int64{0, r.Counts[0]}
		})},
		"a changed value": {"seal-fingerprint", at(0, func(r *prove.SealRow) { r.Points[0] = []float64{0, 0} })},
		"a moved count": {"seal-fingerprint", cheat.Together(
			at(3, func(r *prove.SealRow) { r.Counts[0]++ }), at(4, func(r *prove.SealRow) { r.Counts[0]-- }),
		)},
		"a foreign value": {"seal-size", at(0, func(r *prove.SealRow) { r.Points[0] = []float64{1e-300, 0} })},
		"too many":        {"seal-size", at(0, func(r *prove.SealRow) { r.Counts[0] = 1000 })},
		"a dropped row":   {"length", at(5, func(r *prove.SealRow) { r.Points = nil })},
	} {
		t.Run(name, func(t *testing.T) {
			seal, result, err := pair.Sketch(t).(*verifier.Sketch).Seal(t.Context(), pair.Options(c.hook))
			if provertest.WantRejected(t, must(result, err), c.check); seal != nil || result.Seal != nil {
				t.Error("there is a seal")
			}
		})
	}
}

type steps = []cheat.SealStep

func isLeaf(s cheat.SealStep) bool   { return s.Counts != nil }
func isClosed(s cheat.SealStep) bool { return s.Entry != nil }
func isJoin(s cheat.SealStep) bool   { return !isLeaf(s) && !isClosed(s) }

// onClosed alters the first two closed nodes.
func onClosed(alter func(tree *hashtree.Hasher, a, b *hashtree.Node)) prove.Hook {
	return cheat.OnSealSteps(func(all steps, tree *hashtree.Hasher) steps {
		i := slices.IndexFunc(all, isClosed)
		j := i + 1 + slices.IndexFunc(all[i+1:], isClosed)
		a, _ := tree.ParseEntry(all[i].Entry)
		b, _ := tree.ParseEntry(all[j].Entry)
		alter(tree, a, b)
		all[i].Entry, all[j].Entry = tree.AppendEntry(nil, a), tree.AppendEntry(nil, b)
		return all
	})
}

func onSteps(alter func(steps) steps) prove.Hook {
	return cheat.OnSealSteps(func(all steps, _ *hashtree.Hasher) steps { return alter(all) })
}

func TestLiesInACut(t *testing.T) {
	pair := provertest.FromPoints(t, cloud(2000, 2, gaussian), nil)
	seal := pair.Seal(t)
	count := verifier.Question{Kind: "count", Box: []float64{-0.7, 1.1, -0.3, 0.9}}
	kmeans := verifier.Question{Kind: "kmeans", Claim: []byte(`[[-0.8, 0.1], [0.8, 0]]`)}
	undecided := cheat.On(func(c *prove.SealCutting) { c.Region, c.Boxes = nil, nil })
	for name, c := range map[string]struct {
		check string
		q     verifier.Question
		hook  prove.Hook
	}{
		"a changed value": {"seal-root", count, onSteps(func(all steps) steps {
			all[slices.IndexFunc(all, isLeaf)].Values[1] = 0.5
			return all
		})},
		"a dropped subtree": {"seal-root", count, onSteps(func(all steps) steps {
			join := slices.IndexFunc(all, isJoin)
			return slices.Delete(all, join-1, join+1)
		})},
		"swapped subtrees": {"seal-root", count, onClosed(func(_ *hashtree.Hasher, a, b *hashtree.Node) { *a, *b = *b, *a })},
		"a moved count":    {"seal-root", count, onClosed(func(_ *hashtree.Hasher, a, b *hashtree.Node) { a.Count, b.Count = a.Count+1, b.Count-1 })},
		"a moved sum": {"seal-root", kmeans, onClosed(func(tree *hashtree.Hasher, a, b *hashtree.Node) {
			tree.Add(a, tree.Rows([]float64{1, 1}, []int64{1}))
			tree.Add(b, tree.Rows([]float64{-1, -1}, []int64{1}))
			a.Count, b.Count = a.Count-1, b.Count-1
		})},
		"a shrunken box": {"seal-root", count, onClosed(func(_ *hashtree.Hasher, a, _ *hashtree.Node) { copy(a.Hi, a.Lo) })},
		"a leaf passed off as a node": {"seal-root", count, onSteps(func(all steps) steps {
			i := slices.IndexFunc(all, func(s cheat.SealStep) bool { return len(s.Counts) > 1 })
			v, n := all[i].Values, all[i].Counts
			return slices.Replace(all, i, i+1, cheat.SealStep{Values: v[:2], Counts: n[:1]}, cheat.SealStep{Values: v[2:], Counts: n[1:]}, cheat.SealStep{})
		})},
		"a join of nothing":          {"seal-shape", count, onSteps(func(all steps) steps { return slices.Insert(all, 0, cheat.SealStep{}) })},
		"no joins":                   {"seal-shape", count, onSteps(func(all steps) steps { return slices.Repeat(steps{all[slices.IndexFunc(all, isClosed)]}, 500) })},
		"too few cells":              {"seal-shape", count, cheat.On(func(c *prove.SealCut) { c.Cells /= 2 })},
		"an inverted box":            {"seal-entry", count, onClosed(func(_ *hashtree.Hasher, a, _ *hashtree.Node) { a.Lo, a.Hi = a.Hi, a.Lo })},
		"a cell across the boundary": {"seal-boundary", count, undecided},
		"a cell in two clusters":     {"seal-voronoi", kmeans, undecided},
		"a point outside a claim": {"seal-cover", verifier.Question{Kind: "ball", Claim: []byte(`{"center": [0, 0], "radius": 3.2}`)},
			cheat.Together(cheat.On(func(c *prove.Claim) { c.Farthest = nil }))},
		"a made-up witness": {"seal-witness", verifier.Question{Kind: "ball"}, named("invent-witness")},
	} {
		t.Run(name, func(t *testing.T) { provertest.WantRejected(t, pair.AskSeal(t, seal, c.q, c.hook), c.check) })
	}

	options := pair.Options(cheat.On(func(c *prove.SealCutting) { c.View = nil }))
	options.View = &verifier.View{Lo: []float64{0, 0}, Hi: []float64{1, 1}, Grain: []float64{0.01, 0.01}}
	provertest.WantRejected(t, must(verifier.Verify(t.Context(), count, options, seal)), "seal-coarse")

	wide := provertest.FromPoints(t, cloud(200, 65, gaussian), nil)
	grouped := cheat.On(func(c *prove.SealCutting) { c.Region.Pointwise = false })
	provertest.WantRejected(t, wide.AskSeal(t, wide.Seal(t), verifier.Question{Kind: "kmeans", K: 1}, grouped), "seal-point")
}

func named(name string) prove.Hook {
	c, _ := cheat.Find(name)
	return c.New()
}

func TestEveryCheatThatIsOfferedForSealsIsCaught(t *testing.T) {
	pair := provertest.FromPoints(t, cloud(60, 2, gaussian), nil)
	seal, tried := pair.Seal(t), 0
	for _, c := range cheat.All() {
		for _, q := range everyQuestion(2) {
			// Which of kcenter's two arguments a cheat alters is its own affair.
			if !cheat.LiesToSeals(c.Name) || !slices.Contains(c.Questions, q.Kind) || q.Claim != nil || q.Kind == "kcenter" && q.Exact != (c.Name == "skip-case") {
				continue
			}
			if q.Kind == "pca" {
				q.K = map[bool]int{true: 2, false: 1}[c.Name == "same-vector-twice"]
			}
			if tried++; pair.AskSeal(t, seal, q, c.New()).Verdict != verifier.Rejected {
				t.Errorf("%s passes on %s", c.Name, q.Kind)
			}
		}
	}
	if tried < 30 {
		t.Errorf("only %d lies were tried", tried)
	}
}

func TestAProverWithOtherDataOrAnOldOneLeavesTheQuestionUnanswered(t *testing.T) {
	points := cloud(50, 2, eighths)
	pair, other := provertest.FromPoints(t, points, nil), provertest.FromPoints(t, append(points[1:], []float64{1, 1}), nil)
	old := pair.Options(nil)
	old.Dial = func(ctx context.Context) (verifier.Conn, error) { // as the first release answers
		near, far := protocol.Pipe()
		go func() {
			ch := protocol.NewChannel(ctx, far, 1<<20)
			request, _ := ch.Request()
			_ = ch.Refuse(protocol.Refuse(protocol.Unsupported, "this prover does not know the question %q: update it", request.Question))
		}()
		return near, nil
	}
	for want, options := range map[string]verifier.Options{"some values differ": other.Options(nil), "too old for seals": old} {
		_, sealing, err := pair.Sketch(t).(*verifier.Sketch).Seal(t.Context(), options)
		for _, r := range []*verifier.Result{must(sealing, err), must(verifier.Verify(t.Context(), verifier.Question{Kind: "ball"}, options, pair.Seal(t)))} {
			if r.Verdict != verifier.Unanswered || !strings.Contains(r.Reason, want) {
				t.Errorf("got %s (%s), want %q", r.Verdict, r.Reason, want)
			}
		}
	}
}
