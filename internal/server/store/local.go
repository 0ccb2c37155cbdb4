package store

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"

	"github.com/sketchproof/sketchproof/internal/format/dataset"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/memshard"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Local is the data of a prover that runs in the verifier's own process.
type Local struct {
	*Store
	preloaded func() []shard.Shard
	rows      *rolled.Table // preloaded too
}

// NewLocal returns a store of the given files or folders, by data set name.
func NewLocal(paths map[string]string) *Local {
	s := newStore(localPaths(paths), InMemory, math.MaxInt64, slog.New(slog.DiscardHandler))
	s.SearchesApart = true
	return &Local{Store: s}
}

// Preload makes ix the answer to every call of Points, so that nothing is read twice.
func (l *Local) Preload(ix *index.Index) {
	l.preloaded = func() []shard.Shard { return memshard.Whole(ix) }
}

// PreloadSums does the same for one question that needs only the moments.
func (l *Local) PreloadSums(sums *memshard.Summed) {
	l.preloaded = func() []shard.Shard { return []shard.Shard{sums} }
}

// Points returns the preloaded index, or else that of the parts.
func (l *Local) Points(ctx context.Context, parts []protocol.Part) ([]shard.Shard, func(), error) {
	if l.preloaded != nil {
		return l.preloaded(), func() {}, nil
	}
	return l.Store.Points(ctx, parts)
}

type localPaths map[string]string

func (paths localPaths) resolve(name string) ([]dataset.File, error) {
	path, ok := paths[name]
	if !ok {
		return nil, fmt.Errorf("%w named %q among the files given", ErrNotFound, name)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	return expand(os.DirFS(filepath.Dir(path)), filepath.Base(path))
}

// Dial returns a verifier.Options.Dial that runs a prover in this process.
// Closing the connection stops that prover, and waits for it.
func Dial(config prove.Config) func(context.Context) (protocol.Conn, error) {
	return func(ctx context.Context) (protocol.Conn, error) {
		verifierEnd, proverEnd := protocol.Pipe()
		ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
		done := make(chan struct{})
		go func() {
			defer close(done)
			defer proverEnd.Close()
			_ = prove.Serve(ctx, proverEnd, config) // the verifier has been sent the error
		}()
		return &localConn{Conn: verifierEnd, cancel: cancel, done: done}, nil
	}
}

type localConn struct {
	protocol.Conn
	cancel context.CancelFunc
	done   <-chan struct{}
}

func (c *localConn) Close() error {
	c.cancel()
	<-c.done
	return c.Conn.Close()
}
