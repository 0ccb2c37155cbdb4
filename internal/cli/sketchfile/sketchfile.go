// Package sketchfile keeps sketches on disk. A file is readable only by its
// owner, and is replaced whole, under a lock; so reading needs no lock.
package sketchfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/sketchproof/sketchproof/internal/cli/atomicfile"
	"github.com/sketchproof/sketchproof/internal/cli/ledger"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/oserr"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

// headBytes are enough to tell the kind of a file.
const headBytes = 64

// A File is the place of a sketch. It is also the [verifier.Ledger] for that sketch.
type File struct {
	Path    string
	Console *terminal.Console
}

// IsSketch reports whether path is a regular file that begins as a sketch does.
func IsSketch(path string) bool {
	found, _ := sniff(path)
	return found
}

func sniff(path string) (isSketch bool, err error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false, err
	}
	file, err := retrying(os.Open, path)
	if err != nil {
		return false, err
	}
	defer file.Close()
	return Begins(bufio.NewReader(file)), nil
}

// retrying opens a file that another process may be replacing.
func retrying[T any](open func(string) (T, error), path string) (opened T, err error) {
	err = oserr.Retry(func() (err error) {
		opened, err = open(path)
		return err
	})
	return opened, err
}

// Begins reports whether a stream begins as a sketch does. It consumes nothing.
func Begins(stream *bufio.Reader) bool {
	head, _ := stream.Peek(headBytes)
	_, err := sketch.Open(head)
	return !errors.Is(err, verifier.ErrNotSketch)
}

// Load returns the sketch, less the tickets that the ledger knows to be spent.
func (f File) Load() (verifier.Source, error) {
	source, err := f.read()
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(f.Path); err == nil && info.Mode().Perm()&0o044 != 0 && runtime.GOOS != "windows" {
		f.Console.Warn("other users can read %s, and a prover that sees it can forge proofs: run chmod 600 on it", f.Path)
	}
	if sketch, ok := source.(*verifier.Sketch); ok {
		for _, id := range sketch.Info().Tickets {
			spent, err := f.Spent(context.Background(), id)
			if err != nil {
				return nil, err
			}
			if spent {
				sketch.Discard(id)
			}
		}
	}
	return source, nil
}

func (f File) read() (verifier.Source, error) {
	if IsSeal(f.Path) {
		return nil, usage.Errorf(usage.BadSketch, "%s is a seal, which needs no tickets and takes no more rows: seal the data again when it changes", f.Path)
	}
	if found, err := sniff(f.Path); err == nil && !found {
		return nil, usage.Errorf(usage.BadSketch, "%s is not a sketch: make one with 'sketchproof sketch'", f.Path)
	}
	data, err := retrying(os.ReadFile, f.Path)
	if err != nil {
		return nil, usage.Errorf(usage.BadFile, "cannot open %s: %w", f.Path, atomicfile.Cause(err))
	}
	source, err := verifier.Open(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	return source, nil
}

// Create saves the sketch that build returns. Before it calls build, it makes
// sure that the path can be written and holds nothing but a sketch.
func (f File) Create(ctx context.Context, build func() (verifier.Source, error)) error {
	if info, err := os.Stat(f.Path); err == nil && (info.Size() > 0 || !info.Mode().IsRegular()) && !IsSketch(f.Path) {
		return usage.Errorf(usage.BadOption, "%s exists and is not a sketch, so it was left alone: choose another name for `output`", f.Path)
	}
	return f.locked(ctx, func() error {
		source, err := build()
		if err != nil {
			return err
		}
		if err := f.keepIfOtherData(source); err != nil {
			return err
		}
		return f.write(ctx, source)
	})
}

// keepIfOtherData saves a sketch from a forgotten `append`: its data may be gone.
func (f File) keepIfOtherData(replacement verifier.Source) error {
	source, _ := f.read()
	old, isPoints := source.(*verifier.Sketch)
	if !isPoints {
		return nil
	}
	if fresh, ok := replacement.(*verifier.Sketch); ok && fresh.Info().Checksum == old.Info().Checksum {
		return nil
	}
	folder, name := filepath.Split(f.Path)
	previous := File{Path: filepath.Join(folder, "."+name+".previous")}
	f.Console.Warn("%s was a sketch of other data, which is kept as %s (to add to a sketch, use `append`)", f.Path, previous.Path)
	return previous.write(context.Background(), old)
}

// Update lets change alter a sketch of points, and saves it if change says so.
func (f File) Update(ctx context.Context, change func(*verifier.Sketch) (save bool, err error)) error {
	return f.locked(ctx, func() error {
		source, err := f.read()
		if err != nil {
			return err
		}
		sketch, ok := source.(*verifier.Sketch)
		if !ok {
			return usage.Errorf(usage.BadSketch, "%s is a sketch of a matrix, which needs no tickets and takes no more rows", f.Path)
		}
		if save, err := change(sketch); err != nil || !save {
			return err
		}
		return f.write(ctx, sketch)
	})
}

func (f File) locked(ctx context.Context, work func() error) error {
	unlock, err := lock(ctx, f.Path, func() { f.Console.Note("waiting for another sketchproof to finish with %s", f.Path) })
	if err != nil {
		return err
	}
	defer unlock()
	return work()
}

func (f File) write(ctx context.Context, source verifier.Source) error {
	// Ctrl-C also ends the program that feeds a pipe, which looks like the end of the data.
	if err := ctx.Err(); err != nil {
		return err
	}
	data, err := source.MarshalBinary()
	if err != nil {
		return err
	}
	return atomicfile.Write(f.Path, data, atomicfile.OwnerOnly)
}

// Spent reports whether the user's ledger has the ticket.
func (File) Spent(_ context.Context, id string) (bool, error) {
	spent, err := ledger.Open()
	if err != nil {
		return false, err
	}
	return spent.Spent(id)
}

// Spend records the ticket in the user's ledger and removes it from the file.
// The ledger stops other copies of the sketch; the file stops users of other ledgers.
func (f File) Spend(ctx context.Context, id string) (first bool, err error) {
	spent, err := ledger.Open()
	if err != nil {
		return false, err
	}
	err = f.Update(ctx, func(sketch *verifier.Sketch) (save bool, err error) {
		if !sketch.Discard(id) {
			return false, nil
		}
		first, err = spent.Spend(id)
		return true, err
	})
	return first && err == nil, err
}
