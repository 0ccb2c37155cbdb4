package bigslice

import (
	"os"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/edsrzf/mmap-go"
)

// A Pool gives out memory up to an allowance, and mapped temporary files beyond it.
type Pool struct {
	dir  string
	left atomic.Int64
}

// ScratchPattern matches the names of a pool's files. Where the system allows, they have none.
const ScratchPattern = "scratch-*.tmp"

// NewPool returns a pool whose files lie in dir.
func NewPool(dir string, memoryBytes int64) *Pool {
	p := &Pool{dir: dir}
	p.left.Store(memoryBytes)
	return p
}

// A Space holds arrays that are freed together. A nil one leaves them to the collector.
type Space struct {
	pool *Pool

	mu     sync.Mutex
	memory int64
	files  []mapping
}

type mapping struct {
	region mmap.MMap
	path   string // empty once it is removed
}

// Space returns an empty space, which is nil if the pool is.
func (p *Pool) Space() *Space {
	if p == nil {
		return nil
	}
	return &Space{pool: p}
}

// In is [Make] for a type without pointers, valid until the space is freed.
// Allocation has no error path, so it panics if the disk is full: see [Catch].
func In[T any](s *Space, n int) []T {
	const small = 1 << 20
	bytes := int64(n) * int64(unsafe.Sizeof(*new(T)))
	if s == nil || bytes < small {
		return Make[T](n)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pool.left.Add(-bytes) >= 0 {
		s.memory += bytes
		return Make[T](n)
	}
	s.pool.left.Add(bytes)
	m, err := mapScratch(s.pool.dir, bytes)
	if err != nil {
		panic(diskFailure{err})
	}
	s.files = append(s.files, m)
	return View[T](m.region)
}

func mapScratch(dir string, bytes int64) (m mapping, err error) {
	file, err := os.CreateTemp(dir, ScratchPattern)
	if err != nil {
		return m, err
	}
	if err = allocate(file, bytes); err == nil {
		m.region, err = mmap.Map(file, mmap.RDWR, 0)
	}
	_ = file.Close() // the mapping outlives it
	if os.Remove(file.Name()) != nil {
		m.path = file.Name()
	}
	return m, err
}

// fill takes a file's blocks now, since a write to a mapping cannot report a full disk.
func fill(file *os.File, bytes int64) (err error) {
	zeros := make([]byte, 1<<20)
	for ; bytes > 0 && err == nil; bytes -= int64(len(zeros)) {
		_, err = file.Write(zeros[:min(bytes, int64(len(zeros)))])
	}
	return err
}

// Free ends the life of every array in the space.
func (s *Space) Free() {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range s.files {
		if _ = m.region.Unmap(); m.path != "" {
			_ = os.Remove(m.path)
		}
	}
	s.pool.left.Add(s.memory)
	s.memory, s.files = 0, nil
}
