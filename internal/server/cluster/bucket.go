package cluster

import (
	"context"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sketchproof/sketchproof/internal/server/store"
)

// IsBucket reports whether a data folder is a URL, which Python reads for us.
func IsBucket(data string) bool { return strings.Contains(data, "://") }

// OpenFolder opens the data: a folder that every node has, or a bucket.
func (l Link) OpenFolder(data string, maxBytes int64) (*store.Folder, error) {
	if IsBucket(data) {
		return store.ReadOnly(bucket{l}), nil
	}
	return store.OpenFolder(data, maxBytes)
}

// A bucket is the file system behind a link.
type bucket struct{ link Link }

// An entry describes an object, or a folder of them.
type entry struct {
	Base     string `json:"name"`
	Bytes    int64  `json:"bytes"`
	Modified int64  `json:"modified"` // in nanoseconds
	Folder   bool   `json:"folder"`
}

func (e entry) Name() string       { return e.Base }
func (e entry) Size() int64        { return e.Bytes }
func (e entry) ModTime() time.Time { return time.Unix(0, e.Modified) }
func (e entry) IsDir() bool        { return e.Folder }
func (entry) Sys() any             { return nil }

func (e entry) Mode() fs.FileMode {
	if e.Folder {
		return fs.ModeDir | 0o555
	}
	return 0o444
}

func (b bucket) ask(request header) (header, []byte, error) {
	if !fs.ValidPath(request.Path) {
		return header{}, nil, fs.ErrInvalid
	}
	reply, body, err := b.link.exchange(context.Background(), request, nil)
	if err != nil {
		err = &fs.PathError{Op: request.Op, Path: request.Path, Err: err}
	}
	return reply, body, err
}

func (b bucket) Stat(name string) (fs.FileInfo, error) {
	reply, _, err := b.ask(header{Op: "stat", Path: name})
	if err != nil {
		return nil, err
	}
	found := reply.Entries[0]
	found.Base = path.Base(name)
	return found, nil
}

func (b bucket) ReadDir(name string) (entries []fs.DirEntry, err error) {
	reply, _, err := b.ask(header{Op: "list", Path: name})
	slices.SortFunc(reply.Entries, func(a, b entry) int { return strings.Compare(a.Base, b.Base) })
	for _, e := range reply.Entries {
		entries = append(entries, fs.FileInfoToDirEntry(e))
	}
	return entries, err
}

func (b bucket) Open(name string) (fs.File, error) {
	info, err := b.Stat(name)
	if err != nil {
		return nil, err
	}
	return object{io.NewSectionReader(&blocks{bucket: b, name: name, size: info.Size()}, 0, info.Size()), info}, nil
}

type object struct {
	*io.SectionReader
	info fs.FileInfo
}

func (o object) Stat() (fs.FileInfo, error) { return o.info, nil }
func (object) Close() error                 { return nil }

const (
	blockBytes = 4 << 20
	// blocksKept serves a reader that takes turns among the columns of a file.
	blocksKept = 16
)

// blocks reads an object in requests large enough to be worth their delay.
type blocks struct {
	bucket bucket
	name   string
	size   int64

	mu     sync.Mutex
	recent []block
}

type block struct {
	start int64
	fetch func() ([]byte, error)
}

func (b *blocks) at(start int64) block {
	b.mu.Lock()
	defer b.mu.Unlock()
	found := block{start, sync.OnceValues(func() ([]byte, error) {
		length := min(blockBytes, b.size-start)
		_, content, err := b.bucket.ask(header{Op: "read", Path: b.name, Offset: start, Length: length})
		if err == nil && int64(len(content)) != length {
			err = io.ErrUnexpectedEOF
		}
		return content, err
	})}
	if i := slices.IndexFunc(b.recent, func(kept block) bool { return kept.start == start }); i >= 0 {
		found = b.recent[i]
		b.recent = slices.Delete(b.recent, i, i+1)
	} else if len(b.recent) == blocksKept {
		b.recent = slices.Delete(b.recent, 0, 1)
	}
	b.recent = append(b.recent, found)
	return found
}

// ReadAt is called only for a range inside the object.
func (b *blocks) ReadAt(into []byte, offset int64) (n int, err error) {
	for n < len(into) {
		next := offset + int64(n)
		content, err := b.at(next - next%blockBytes).fetch()
		if err != nil {
			return n, err
		}
		n += copy(into[n:], content[next%blockBytes:])
	}
	return n, nil
}
