// Package store gives the prover its data: files, and a cache of their indexes.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/sketchproof/sketchproof/internal/format/dataset"
)

// What a client may be told about a data set, for errors.Is.
var (
	ErrBadName  = errors.New("not a valid data set name")
	ErrNotFound = errors.New("no data set")
	ErrExists   = errors.New("already exists")
	ErrFull     = errors.New("the data folder is full")
)

const (
	maxNameBytes     = 1024
	maxFileNameBytes = 255
)

// Folder is the data folder. Each file and each sub-folder in it is a data set.
// No name, and no symbolic link, reaches outside it.
type Folder struct {
	files    fs.FS
	root     *os.Root // nil if the folder takes no uploads
	maxBytes int64

	mu        sync.Mutex // guards the counts, and the step that gives an upload its name
	incoming  int64      // bytes set aside for uploads under way
	published int64      // bytes of all finished uploads
}

// Dataset is one entry of the folder.
type Dataset struct {
	Name  string `json:"name"`
	Bytes int64  `json:"bytes"`
}

// OpenFolder opens dir. Uploads may fill it up to maxBytes.
func OpenFolder(dir string, maxBytes int64) (*Folder, error) {
	info, err := os.Stat(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the data folder %s does not exist: create it, or name another", dir)
	}
	if err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file: name the folder that holds it", dir)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot open the data folder: %w", err)
	}
	return &Folder{files: root.FS(), root: root, maxBytes: maxBytes}, nil
}

// Close releases the folder.
func (f *Folder) Close() error {
	if f.root == nil {
		return nil
	}
	return f.root.Close()
}

// ReadOnly returns a folder of files that are not on this machine. It must be sent no uploads.
func ReadOnly(files fs.FS) *Folder { return &Folder{files: files} }

// List returns the data sets at the top of the folder, by name.
func (f *Folder) List() ([]Dataset, error) {
	entries, err := fs.ReadDir(f.files, ".")
	if err != nil {
		return nil, fmt.Errorf("cannot list the data folder: %w", withoutPath(err))
	}
	datasets := []Dataset{}
	for _, entry := range entries {
		files, err := f.resolve(entry.Name())
		if err != nil {
			continue // hidden, empty or out of reach: not a data set
		}
		dataset := Dataset{Name: entry.Name()}
		for _, file := range files {
			dataset.Bytes += file.Info.Size()
		}
		datasets = append(datasets, dataset)
	}
	return datasets, nil
}

func (f *Folder) resolve(name string) ([]dataset.File, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	_, err := fs.Stat(f.files, name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w named %s", ErrNotFound, name)
	}
	if err != nil {
		if link, linkErr := fs.Lstat(f.files, name); linkErr == nil && link.Mode()&fs.ModeSymlink != 0 {
			return nil, fmt.Errorf("%q is a symbolic link that is absolute or leaves the data folder: use a hard link or a copy", name)
		}
		return nil, fmt.Errorf("cannot read data set %q: %w", name, withoutPath(err))
	}
	return expand(f.files, name)
}

// expand lists the file called name, or the data files under that folder.
func expand(in fs.FS, name string) ([]dataset.File, error) {
	files, err := dataset.List(in, name)
	switch {
	case errors.Is(err, dataset.ErrNoFiles), errors.Is(err, dataset.ErrNotRegular):
		return nil, fmt.Errorf("%w named %q: %w", ErrNotFound, name, err)
	case err != nil:
		return nil, fmt.Errorf("cannot read data set %q: %w", name, withoutPath(err))
	}
	return files, nil
}

// isHidden covers our temporary files, and sketches, which hold a verifier's secrets.
func isHidden(element string) bool {
	return strings.HasPrefix(element, ".") || strings.EqualFold(path.Ext(element), ".sketch")
}

func checkName(name string) error {
	if len(name) > maxNameBytes {
		return fmt.Errorf("%w: it is longer than %d bytes", ErrBadName, maxNameBytes)
	}
	if !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return fmt.Errorf("%q is %w: it holds a character that cannot be printed", name, ErrBadName)
	}
	if !fs.ValidPath(name) || !filepath.IsLocal(name) || strings.Contains(name, `\`) {
		return fmt.Errorf("%q is %w: name a file or folder inside the data folder", name, ErrBadName)
	}
	for element := range strings.SplitSeq(name, "/") {
		if isHidden(element) {
			return fmt.Errorf("%q is %w: names that start with a dot or end in .sketch are hidden", name, ErrBadName)
		}
		if len(element) > maxFileNameBytes {
			return fmt.Errorf("%w: a file's name has at most %d bytes", ErrBadName, maxFileNameBytes)
		}
	}
	return nil
}

// withoutPath keeps the server's own paths out of what a client is told.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		return linkError.Err
	}
	return err
}
