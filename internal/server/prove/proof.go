// Package prove is the prover's side of a session. Each question has a file here
// and one of the same name in the verifier package.
package prove

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Data is where the prover finds its data sets. Its errors reach the verifier;
// a [protocol.Refusal] keeps its cause.
type Data interface {
	// Points returns the shards of the parts together, in order, for one question. The caller releases them.
	Points(ctx context.Context, parts []protocol.Part) (shards []shard.Shard, release func(), err error)
	// Open returns a file, for a matrix.
	Open(ctx context.Context, name string) (io.ReadCloser, error)
}

// A Hook is shown a pointer to each step of a proof before the step is used, and
// may change it. Dishonest provers are hooks.
type Hook func(step any)

// Config sets up a session.
type Config struct {
	Data Data
	// Hook is nil in an honest prover.
	Hook Hook
	// MaxBudget, unless 0, limits the time of a search whatever the verifier asks.
	MaxBudget time.Duration
	// Reserve, unless nil, is asked before a matrix question takes more memory. Its error ends the session.
	Reserve func(bytes int64) error
}

// A prover answers one kind of question. It reads the question's own values, and
// ends the verifier's turn. Serve sends whatever it leaves unsent.
type prover struct {
	prove func(*session) error
	// matrix questions have no summary, and no shards.
	matrix bool
	// rolls means that it needs no more of a census than the roll proves.
	rolls bool
}

var provers = map[string]prover{
	"ball":          {prove: covering(proveBall), rolls: true},
	"count":         {prove: proveCount, rolls: true},
	"box":           {prove: proveBox},
	"summary":       {prove: proveSummary},
	"rows":          {prove: proveRows},
	"refill":        {prove: proveRefill},
	"width":         {prove: covering(proveWidth), rolls: true},
	"kcenter":       {prove: covering(proveKCenter), rolls: true},
	"exact-kcenter": {prove: covering(proveExactKCenter), rolls: true},
	"kmeans":        {prove: proveKMeans, rolls: true},
	"kslab":         {prove: covering(proveKSlab), rolls: true},
	"within":        {prove: proveWithin, rolls: true},
	"claim":         {prove: proveClaim, rolls: true},
	"moments":       {prove: proveRegress},
	"nearest":       {prove: proveNearest, rolls: true},
	"pca":           {prove: provePCA},
	"product":       {prove: proveProduct, matrix: true},
	"eigen":         {prove: proveEigen, matrix: true},
}

// problems are the questions that a claim can be measured against.
var problems = []problem{
	claim.Ball: proveBall, claim.KCenter: proveKCenter, claim.ExactKCenter: proveExactKCenter, claim.Width: proveWidth, claim.KSlab: proveKSlab,
}

const (
	// maxVerifierBytes leaves room for claimed eigenvectors.
	maxVerifierBytes = 256 << 20
	// maxRequestBytes bounds what is held in memory before a data set is found.
	maxRequestBytes = 8 << 20
	waitInterval    = 5 * time.Second
)

// Serve answers one question on conn, and leaves it open. The verifier has been
// told of any error that it returns.
func Serve(ctx context.Context, conn protocol.Conn, config Config) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	s := &session{ctx: ctx, ch: protocol.NewChannel(ctx, conn, maxRequestBytes), config: config}

	var waiting sync.WaitGroup
	done := make(chan struct{})
	waiting.Go(func() { keepAlive(s.ch, done, cancel) })
	defer waiting.Wait()
	defer close(done)

	err := func() (err error) {
		defer bigslice.Catch(&err)
		bigslice.Guard()
		return s.answer()
	}()
	if err == nil {
		return s.ch.Flush()
	}
	if violation := (*protocol.Violation)(nil); errors.As(err, &violation) {
		err = protocol.Refuse(protocol.Unsupported, "the question is malformed: %v", violation)
	}
	_ = s.ch.Refuse(err) // the verifier may be gone
	return err
}

func keepAlive(ch *protocol.Channel, done <-chan struct{}, cancel context.CancelCauseFunc) {
	ticker := time.NewTicker(waitInterval)
	defer ticker.Stop()
	for {
		select {
		case <-done:
			return
		case <-ticker.C:
			if err := ch.Wait(); err != nil {
				cancel(err)
				return
			}
		}
	}
}
