package e2e

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sketchOf(points [][]float64, tickets int) *verifier.Sketch {
	sketch := must(verifier.NewSketch(verifier.SketchOptions{Tickets: tickets}))
	return must(sketch, sketch.Add(points, nil))
}

func proverOf(t *testing.T, points [][]float64, hook prove.Hook) verifier.Options {
	return verifier.Options{Dial: provertest.FromPoints(t, points, nil).Dial(hook), Datasets: []string{"data"}}
}

func TestOnlyARevealedTicketIsSpent(t *testing.T) {
	down := verifier.Options{Datasets: []string{"data"}, Dial: func(context.Context) (verifier.Conn, error) { return nil, errors.New("refused") }}
	liar, _ := cheat.Find("change-bit")
	for _, c := range []struct {
		cause   string
		options verifier.Options
		left    int
	}{
		{"", proverOf(t, line, nil), 1},
		{"unreachable", down, 2},
		{"other-data", proverOf(t, line[1:], nil), 2},
		{"other-data", proverOf(t, [][]float64{{0}, {3}, {4}, {100}}, nil), 2},
		{"other-data", proverOf(t, disc(4), nil), 2},
		{"cover", proverOf(t, line, withoutOutlier), 2},
		{"sumcheck-final", proverOf(t, line, liar.New()), 1},
	} {
		sketch := sketchOf(line, 2)
		result := must(verifier.Verify(t.Context(), ballQuestion, c.options, sketch))
		if result.Cause != c.cause || result.TicketsLeft != c.left || len(sketch.Info().Tickets) != c.left {
			t.Errorf("%q with %d tickets left, want %q with %d", result.Cause, result.TicketsLeft, c.cause, c.left)
		}
	}
}

type brokenLedger struct{}

func (brokenLedger) Spent(context.Context, string) (bool, error) { return false, nil }
func (brokenLedger) Spend(context.Context, string) (bool, error) {
	return false, errors.New("disk full")
}

func TestNothingIsRevealedUntilTheLedgerHasTheTicket(t *testing.T) {
	options := proverOf(t, line, cheat.On(func(*prove.WeightedCells) { t.Error("the prover got the coins") }))
	options.Ledger = brokenLedger{}
	if _, err := verifier.Verify(t.Context(), ballQuestion, options, sketchOf(line, 1)); err == nil || !strings.Contains(err.Error(), "disk full") {
		t.Errorf("got %v", err)
	}
}

func TestOneSketchSpendsATicketOnceWhateverTheLedgers(t *testing.T) {
	pair := provertest.FromPoints(t, line, nil)
	sketch, overtaken := pair.Sketch(t), pair.Options(nil)
	overtaken.Trace = func(e verifier.Event) {
		if e.Step == "cells" { // the ticket is chosen, and not yet spent
			must(verifier.Verify(t.Context(), ballQuestion, pair.Options(nil), sketch))
		}
	}
	if result, err := verifier.Verify(t.Context(), ballQuestion, overtaken, sketch); !errors.Is(err, verifier.ErrNoTicket) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestRacingCopiesShareTheTicketsOut(t *testing.T) {
	const tickets, racers = 5, 12
	shared := sketchOf(line, tickets)
	file := must(shared.MarshalBinary())
	// Slow provers make every racer pick the same ticket.
	options := proverOf(t, line, cheat.On(func(*prove.Cover) { time.Sleep(2 * time.Millisecond) }))
	verified := make(chan bool, racers)
	var wg sync.WaitGroup
	for racer := range racers {
		wg.Go(func() {
			sketch := must(verifier.Open(file))
			if racer%2 == 0 {
				sketch = shared
			}
			if result, err := verifier.Verify(t.Context(), ballQuestion, options, sketch); err == nil && result.Optimal {
				verified <- true
			} else if !errors.Is(err, verifier.ErrNoTicket) {
				t.Errorf("%v, %+v", err, result)
			}
		})
	}
	if wg.Wait(); len(verified) != tickets {
		t.Errorf("%d proofs from %d tickets", len(verified), tickets)
	}
}

func TestRefillNeedsTheSameData(t *testing.T) {
	csv := func(text string) verifier.Input {
		return verifier.Input{Name: "line.csv", Reader: strings.NewReader(text)}
	}
	sketch, honest := sketchOf(line, 1), proverOf(t, line, nil)
	useUp := func(tickets int) {
		t.Helper()
		for range tickets {
			wantRadius(t, must(verifier.Verify(t.Context(), ballQuestion, honest, sketch)), 50)
		}
		if _, err := verifier.Verify(t.Context(), ballQuestion, honest, sketch); !errors.Is(err, verifier.ErrNoTicket) {
			t.Fatalf("got %v, want no ticket", err)
		}
	}
	useUp(1)
	if err := sketch.Refill(t.Context(), 2, csv("x\n0\n3\n4\n100\n")); !errors.Is(err, verifier.ErrOtherData) {
		t.Errorf("other data gave %v", err)
	}
	for _, name := range []string{"change-bit", "drop-row"} {
		liar, _ := cheat.Find(name)
		provertest.WantRejected(t, must(sketch.RefillFrom(t.Context(), 2, proverOf(t, line, liar.New()))), "fingerprint")
	}
	useUp(0)
	if err := sketch.Refill(t.Context(), 2, csv("x\n100\n3\n"), csv("x\n5\n0\n")); err != nil {
		t.Fatal(err)
	}
	useUp(2)
	if result := must(sketch.RefillFrom(t.Context(), 0, honest)); result.Verdict != verifier.Verified || result.TicketsLeft != 2 {
		t.Fatalf("%+v", result)
	}
	useUp(2)
}

// Values from end to end of the floats would make the verifier build its largest tables for every row.
func TestRefillStopsAtValuesThatTheDataCannotHave(t *testing.T) {
	for _, points := range [][][]float64{{{5e-324}, {1e308}}, {{0}, {1}, {3}, {5}, {100}}} {
		provertest.WantRejected(t, must(sketchOf(line, 1).RefillFrom(t.Context(), 0, proverOf(t, points, nil))), "refill-size")
	}
}

// meddler acts between the plan of a question and its session.
type meddler struct {
	brokenLedger
	act func()
}

func (m meddler) Spent(context.Context, string) (bool, error) {
	m.act()
	return false, nil
}

func TestASketchEmptiedDuringAQuestionProvesNothing(t *testing.T) {
	sketch, options := sketchOf(line, 1), proverOf(t, line, nil)
	options.Ledger = meddler{act: func() { must(0, sketch.Add(line, []int64{-1, -1, -1, -1})) }}
	if result, err := verifier.Verify(t.Context(), ballQuestion, options, sketch); err == nil || !strings.Contains(err.Error(), "no points") {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestRefillTakesTheFilesInAnyOrder(t *testing.T) {
	rows := func() verifier.Input {
		return verifier.Input{Name: "data/rows.csv", Reader: strings.NewReader("x\n0\n3\n")}
	}
	changes := func(weight string) verifier.Input {
		return verifier.Input{Name: "data/changes.csv", Reader: strings.NewReader("x,w\n3,-1\n"), Weight: weight}
	}
	sketch := must(verifier.NewSketch(verifier.SketchOptions{}))
	must(sketch.Read(t.Context(), rows()))
	must(sketch.Read(t.Context(), changes("w")))
	if err := sketch.Refill(t.Context(), 0, changes(""), rows()); err != nil {
		t.Error(err)
	}
}
