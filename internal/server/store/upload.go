package store

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/sketchproof/sketchproof/internal/oserr"
)

const (
	// partialPrefix starts the name of an upload under way. The dot hides it.
	partialPrefix = ".sketchproof-v1-upload-"
	// maxDatasets stops tiny uploads from using up the disk's inodes.
	maxDatasets = 10_000
)

// Put stores content as the data set called name, and reports whether the
// folder changed. The data set appears whole or not at all. One that exists
// with other content is ErrExists, unless replace is set.
func (f *Folder) Put(name string, content io.Reader, replace bool) (changed bool, err error) {
	if err := checkName(name); err != nil {
		return false, err
	}
	if strings.Contains(name, "/") {
		return false, fmt.Errorf("%q is %w for an upload: leave out the folder", name, ErrBadName)
	}
	existing, err := f.root.Lstat(name)
	switch {
	case err == nil && !replace:
		return false, f.requireSame(name, content)
	case err == nil && existing.IsDir():
		return false, fmt.Errorf("%q %w as a folder: choose another name", name, ErrExists)
	}

	partial := partialPrefix + rand.Text()
	defer func() { _ = f.root.Remove(partial) }() // RemovePartialUploads gets what this misses
	room, err := f.newReservation()
	if err != nil {
		return false, err
	}
	defer func() { room.release(changed) }()
	if err := f.write(partial, io.TeeReader(content, room)); err != nil {
		return false, uploadError(name, err)
	}
	err = f.publish(partial, name, replace)
	if errors.Is(err, fs.ErrExist) { // another upload got there first
		return false, f.requireSameFile(name, partial)
	}
	if err != nil {
		return false, uploadError(name, err)
	}
	f.syncNames()
	return true, nil
}

// RemovePartialUploads deletes what a killed server left behind.
func (f *Folder) RemovePartialUploads() error {
	partials, err := fs.Glob(f.root.FS(), partialPrefix+"*")
	for _, partial := range partials {
		err = errors.Join(err, f.root.Remove(partial))
	}
	return err
}

func uploadError(name string, err error) error {
	if oserr.DiskFull(err) {
		err = fmt.Errorf("%w: its disk has no space left", ErrFull)
	}
	return fmt.Errorf("cannot store %q: %w", name, withoutPath(err))
}

func (f *Folder) write(name string, content io.Reader) error {
	out, err := f.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	if _, err = io.Copy(out, content); err == nil {
		if err = out.Sync(); oserr.Unsupported(err) {
			err = nil
		}
	}
	if closeErr := out.Close(); err == nil {
		return closeErr
	}
	return err
}

func (f *Folder) publish(partial, name string, replace bool) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !replace {
		// Unlike a rename, a link fails if the name is taken, even by another process.
		if err := f.root.Link(partial, name); err == nil {
			return nil
		}
		if _, err := f.root.Lstat(name); err == nil {
			return fs.ErrExist
		}
		// This file system has no hard links.
	}
	return oserr.Retry(func() error { return f.root.Rename(partial, name) })
}

// syncNames makes a new name survive a power cut, where the system can sync a folder.
func (f *Folder) syncNames() {
	if dir, err := f.root.Open("."); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}

func (f *Folder) requireSameFile(name, partial string) error {
	content, err := f.root.Open(partial)
	if err != nil {
		return uploadError(name, err)
	}
	defer content.Close()
	return f.requireSame(name, content)
}

func (f *Folder) requireSame(name string, content io.Reader) error {
	offered, size, err := digest(content)
	if err != nil {
		return uploadError(name, err)
	}
	conflict := fmt.Errorf("%q %w with other content: choose another name, or replace it", name, ErrExists)
	if info, err := f.root.Stat(name); err != nil || !info.Mode().IsRegular() || info.Size() != size {
		return conflict
	}
	existing, err := f.root.Open(name)
	if err != nil {
		return uploadError(name, err)
	}
	defer existing.Close()
	held, _, err := digest(existing)
	if err != nil {
		return uploadError(name, err)
	}
	if !bytes.Equal(held, offered) {
		return conflict
	}
	return nil
}

func digest(content io.Reader) (sum []byte, size int64, err error) {
	hash := sha256.New()
	size, err = io.Copy(hash, content)
	return hash.Sum(nil), size, err
}

// reservation counts the bytes of one upload against the folder's limit.
type reservation struct {
	folder *Folder
	stored int64 // the folder's size, less folder.published, when the upload began
	bytes  int64
}

func (f *Folder) newReservation() (*reservation, error) {
	f.mu.Lock()
	room := &reservation{folder: f, stored: -f.published}
	f.mu.Unlock()
	datasets, err := f.List()
	if err != nil {
		return nil, err
	}
	if len(datasets) >= maxDatasets {
		return nil, fmt.Errorf("%w: it has %d data sets, so some must be removed first", ErrFull, len(datasets))
	}
	for _, dataset := range datasets {
		room.stored += dataset.Bytes
	}
	return room, nil
}

func (r *reservation) Write(chunk []byte) (int, error) {
	f, size := r.folder, int64(len(chunk))
	f.mu.Lock()
	defer f.mu.Unlock()
	if r.stored+f.published+f.incoming+size > f.maxBytes {
		return 0, fmt.Errorf("%w: it may hold %s, so remove a data set or raise `max-data`", ErrFull, humanize.IBytes(uint64(f.maxBytes)))
	}
	r.bytes += size
	f.incoming += size
	return len(chunk), nil
}

// release ends the upload. Uploads still under way go on counting it if it was kept.
func (r *reservation) release(kept bool) {
	r.folder.mu.Lock()
	defer r.folder.mu.Unlock()
	r.folder.incoming -= r.bytes
	if kept {
		r.folder.published += r.bytes
	}
}
