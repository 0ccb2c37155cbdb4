// Package ledger records spent tickets in the user's configuration folder, so
// that a restored copy of a sketch cannot use one again.
package ledger

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/sketchproof/sketchproof/internal/cli/atomicfile"
)

// ConfigVariable names the environment variable that moves the configuration folder.
const ConfigVariable = "SKETCHPROOF_CONFIG"

// Version 1 of the ledger is a folder with one empty file for each spent ticket, named by its ID.
const folderName = "spent-tickets-v1"

// A Ledger is a folder of spent tickets. Any number of processes may share it.
type Ledger struct{ folder string }

// Open returns the user's ledger. Nothing is created before a ticket is spent.
func Open() (Ledger, error) {
	config := os.Getenv(ConfigVariable)
	if config == "" {
		base, err := os.UserConfigDir()
		if err != nil {
			return Ledger{}, hint(fmt.Errorf("there is no folder for the ledger of spent tickets: %w", err))
		}
		config = filepath.Join(base, "sketchproof")
	}
	return Ledger{filepath.Join(config, folderName)}, nil
}

// Spent reports whether a ticket is recorded.
func (l Ledger) Spent(id string) (bool, error) {
	_, err := os.Lstat(filepath.Join(l.folder, id))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, hint(err)
}

// Spend records a ticket durably. Exclusive creation lets only one caller be the first.
func (l Ledger) Spend(id string) (first bool, err error) {
	if err := makeFolder(l.folder); err != nil {
		return false, hint(err)
	}
	entry, err := os.OpenFile(filepath.Join(l.folder, id), os.O_WRONLY|os.O_CREATE|os.O_EXCL, atomicfile.OwnerOnly)
	if errors.Is(err, fs.ErrExist) {
		return false, nil
	}
	if err == nil {
		err = errors.Join(atomicfile.SyncAndClose(entry), atomicfile.SyncFolder(l.folder))
	}
	return err == nil, hint(err)
}

// makeFolder is os.MkdirAll, made durable.
func makeFolder(path string) error {
	parent := filepath.Dir(path)
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || parent == path {
		return err
	}
	if err := makeFolder(parent); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return atomicfile.SyncFolder(parent)
}

func hint(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w (set %s to a folder that you can write to, and keep it)", err, ConfigVariable)
}
