package store

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func buildTiny(ctx context.Context, _ Job) (Indexed, error) {
	builder := index.NewBuilder()
	builder.Add(1, []float64{1, 2, 3}, nil)
	ix, err := builder.Build(ctx)
	return resident{ix}, err
}

// cacheFor returns a cache with room for n tiny indexes, and the size of one.
func cacheFor(t *testing.T, n int64) (*cache, int64) {
	t.Helper()
	ix, err := buildTiny(t.Context(), Job{})
	must(t, err)
	return newStore(nil, nil, n*ix.Bytes(), slog.New(slog.DiscardHandler)).cache, ix.Bytes()
}

func hold(t *testing.T, c *cache, key, version byte) (release func()) {
	t.Helper()
	_, release, err := c.get(t.Context(), hash{key}, hash{version}, buildTiny)
	must(t, err)
	return release
}

func TestOneBuildServesAllWhoStay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, size := cacheFor(t, 1)
		finish := make(chan struct{})
		slow := func(ctx context.Context, _ Job) (Indexed, error) {
			<-finish
			return buildTiny(ctx, Job{})
		}
		impatient, leave := context.WithCancel(t.Context())
		var askers sync.WaitGroup
		for _, ctx := range []context.Context{impatient, t.Context(), t.Context()} {
			askers.Go(func() {
				if _, _, err := c.get(ctx, hash{}, hash{}, slow); !errors.Is(err, ctx.Err()) {
					t.Errorf("got %v, want %v", err, ctx.Err())
				}
			})
			synctest.Wait()
		}
		leave()
		synctest.Wait()
		close(finish)
		askers.Wait()
		if c.stats.Builds != 1 || c.stats.Bytes != size {
			t.Errorf("got %+v, want 1 build of %d bytes", c.stats, size)
		}
	})
}

func TestBuildStopsWhenTheLastAskerLeaves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, size := cacheFor(t, 1)
		ctx, leave := context.WithCancel(t.Context())
		_, _, err := c.get(ctx, hash{}, hash{}, func(ctx context.Context, job Job) (Indexed, error) {
			_ = job.Reserve(size)
			leave()
			<-ctx.Done()
			return nil, ctx.Err()
		})
		synctest.Wait()
		if !errors.Is(err, context.Canceled) || c.stats.Bytes != 0 {
			t.Errorf("error %v, and %d bytes are still held", err, c.stats.Bytes)
		}
		hold(t, c, 0, 0)()
	})
}

func TestLeastRecentlyUsedIsEvicted(t *testing.T) {
	c, size := cacheFor(t, 2)
	for _, key := range []byte{1, 2, 1, 3, 1} {
		hold(t, c, key, 0)()
	}
	if want := (Stats{Bytes: 2 * size, Builds: 3, Hits: 2, Evictions: 1}); c.stats != want || c.entries[hash{2}] != nil {
		t.Errorf("got %+v, want %+v and no index 2", c.stats, want)
	}
}

func TestIndexInUseIsNotEvicted(t *testing.T) {
	c, _ := cacheFor(t, 1)
	release := hold(t, c, 1, 0)
	_, _, err := c.get(t.Context(), hash{2}, hash{}, buildTiny)
	wantRefusal(t, err, protocol.Busy, "in use")
	release()
	hold(t, c, 2, 0)()
}

func TestOutdatedIndexCountsUntilItsSessionEnds(t *testing.T) {
	c, size := cacheFor(t, 2)
	releaseOld := hold(t, c, 1, 1)
	hold(t, c, 1, 2)()
	during := c.stats.Bytes
	releaseOld()
	if during != 2*size || c.stats.Bytes != size {
		t.Errorf("held %d bytes and then %d, with indexes of %d", during, c.stats.Bytes, size)
	}
}

func TestPanicInABuildIsAnError(t *testing.T) {
	c, _ := cacheFor(t, 1)
	_, _, err := c.get(t.Context(), hash{}, hash{}, func(context.Context, Job) (Indexed, error) { panic("bug") })
	if err == nil {
		t.Error("no error")
	}
	hold(t, c, 0, 0)()
}

func TestThoseWhoWaitAreToldOfTheBuild(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, _ := cacheFor(t, 1)
		var told []string
		ctx := Watching(t.Context(), func(status string) { told = append(told, status) })
		_, _, err := c.get(ctx, hash{}, hash{}, func(ctx context.Context, job Job) (Indexed, error) {
			for _, status := range []string{"reading", "sorting"} {
				job.Report(status)
				time.Sleep(1200 * time.Millisecond)
			}
			return buildTiny(ctx, job)
		})
		if err != nil || !slices.Equal(told, []string{"reading", "sorting"}) {
			t.Errorf("told %q, with error %v", told, err)
		}
	})
}
