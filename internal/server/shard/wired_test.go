package shard_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"errors"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/server/sealtree"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// wired is a shard that shares no memory with its caller: every value goes through gob.
type wired struct {
	inner   shard.Shard
	encoder *gob.Encoder
	decoder *gob.Decoder
	// calls counts down, and the one that reaches 0 fails.
	calls int
}

var errLost = errors.New("the shard is lost")

func wire(inner shard.Shard) *wired {
	var buffer bytes.Buffer
	return &wired{inner: inner, encoder: gob.NewEncoder(&buffer), decoder: gob.NewDecoder(&buffer)}
}

func carry[T any](w *wired, value T) (T, error) {
	var received struct{ Value T }
	if err := w.encoder.Encode(&struct{ Value T }{value}); err != nil {
		return value, err
	}
	err := w.decoder.Decode(&received)
	return received.Value, err
}

func call[A, R any](ctx context.Context, w *wired, method func(context.Context, A) (R, error), argument A) (result R, err error) {
	if w.calls--; w.calls == 0 {
		return result, errLost
	}
	if argument, err = carry(w, argument); err != nil {
		return result, err
	}
	result, failure := method(ctx, argument)
	result, err = carry(w, result)
	return result, cmp.Or(failure, err)
}

func (w *wired) Describe(ctx context.Context) (shard.Info, error) {
	return call(ctx, w, func(ctx context.Context, _ int) (shard.Info, error) { return w.inner.Describe(ctx) }, 0)
}

func (w *wired) Place(ctx context.Context, place shard.Place) error {
	_, err := call(ctx, w, func(ctx context.Context, p shard.Place) (int, error) { return 0, w.inner.Place(ctx, p) }, place)
	return err
}

func (w *wired) Moments(ctx context.Context) ([]matrix.Exact, error) {
	return call(ctx, w, func(ctx context.Context, _ int) ([]matrix.Exact, error) { return w.inner.Moments(ctx) }, 0)
}

func (w *wired) Rows(ctx context.Context, span shard.Span) (shard.Batch, error) {
	return call(ctx, w, w.inner.Rows, span)
}

func (w *wired) Farthest(ctx context.Context, gauge shard.Gauge) ([]shard.Far, error) {
	return call(ctx, w, w.inner.Farthest, gauge)
}

func (w *wired) Sift(ctx context.Context, sieve shard.Sieve) ([][]float64, error) {
	return call(ctx, w, w.inner.Sift, sieve)
}

func (w *wired) Assign(ctx context.Context, a shard.Assignment) (shard.Totals, error) {
	return call(ctx, w, w.inner.Assign, a)
}

func (w *wired) Partition(ctx context.Context, goal shard.Goal) (shard.Partition, error) {
	return call(ctx, w, w.inner.Partition, goal)
}

func (w *wired) Count(ctx context.Context, box boxes.Box) (int64, error) {
	return call(ctx, w, w.inner.Count, box)
}

func (w *wired) Histograms(ctx context.Context, b shard.Binning) ([]shard.Bin, error) {
	return call(ctx, w, w.inner.Histograms, b)
}

func (w *wired) Cut(ctx context.Context, cutting shard.Cutting) ([]sealtree.Piece, error) {
	return call(ctx, w, w.inner.Cut, cutting)
}

func (w *wired) Begin(ctx context.Context, sum shard.Sum) (shard.Share, error) {
	return call(ctx, w, w.inner.Begin, sum)
}

func (w *wired) Bind(ctx context.Context, challenges []field.Element) (shard.Share, error) {
	return call(ctx, w, w.inner.Bind, challenges)
}

func (w *wired) DescribeRoll(ctx context.Context) (shard.RollInfo, error) {
	return call(ctx, w, func(ctx context.Context, _ int) (shard.RollInfo, error) { return w.inner.DescribeRoll(ctx) }, 0)
}

func (w *wired) Search(ctx context.Context, search near.Search) (shard.Found, error) {
	return call(ctx, w, w.inner.Search, search)
}

func (w *wired) RoundedSums(ctx context.Context, centers [][]float64) ([]matrix.Exact, error) {
	return call(ctx, w, w.inner.RoundedSums, centers)
}

func (w *wired) CallRoll(ctx context.Context, c shard.Call) (shard.Page, error) {
	return call(ctx, w, w.inner.CallRoll, c)
}

func (w *wired) NextPage(ctx context.Context) (shard.Page, error) {
	return call(ctx, w, func(ctx context.Context, _ int) (shard.Page, error) { return w.inner.NextPage(ctx) }, 0)
}
