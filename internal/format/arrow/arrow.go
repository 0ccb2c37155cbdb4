// Package arrow teaches package table to read Arrow's IPC files, which are also
// Feather's, and its streams. Import it for that effect.
package arrow

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/sketchproof/sketchproof/internal/format/columnar"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

const (
	formatName = "Arrow"
	magic      = "ARROW1"
	// maxBatches bounds the list of them.
	maxBatches = 1 << 22
	// Compression and runs let a small file state any number of values.
	freeValues, valuesPerByte = 1 << 25, 64
)

var errOverBudget = columnar.OverLimit("a batch of the Arrow file needs more memory than the limit of 256 MiB plus 16 times the file's size; " +
	"write it in smaller batches, or without compression")

var errManyValues = columnar.OverLimit("the Arrow file expands to more than the limit of %d values for each of its bytes; "+
	"if it is really data, write it without compression or runs", valuesPerByte)

func init() { table.Register(table.Format{Name: "arrow", Open: open}) }

type file struct {
	*io.SectionReader
	groups []int64
	values int64 // in all batches
	schema *arrow.Schema
	load   func(group int) (arrow.RecordBatch, error)

	batch arrow.RecordBatch // the last one loaded
	group int
	notes []string
}

func open(in *table.Input, s *table.Settings) (*table.Contents, error) {
	at, err := in.RandomAccess()
	if err != nil {
		return nil, err
	}
	f := &file{SectionReader: at}
	if err := f.open(table.StartsWith(in.Head, magic)); err != nil {
		return nil, err
	}
	leaves := leavesOf(f.schema)
	store := &columnar.Store{Format: formatName, Groups: f.groups, Notes: f.notes}
	for _, l := range leaves {
		store.Leaves = append(store.Leaves, l.Leaf)
	}
	store.Metadata = func(key string) string {
		value, _ := f.schema.Metadata().GetValue(key)
		return value
	}
	store.Pass = func(round bool) func(leaf, group int) columnar.Pages {
		return func(leaf, group int) columnar.Pages { return leaves[leaf].pages(f.batchAt(group), round) }
	}
	return columnar.Open(store, s)
}

func (f *file) open(hasFooter bool) (err error) {
	defer columnar.Guard(formatName, &err)
	if hasFooter {
		return f.openFile()
	}
	return f.openStream()
}

func (f *file) batchAt(group int) arrow.RecordBatch {
	if f.batch == nil || f.group != group {
		f.batch = nil
		batch, err := f.load(group)
		if err != nil {
			panic(err) // as the library does, for columnar.Guard
		}
		f.batch, f.group = batch, group
	}
	return f.batch
}

func (f *file) options() []ipc.Option {
	return []ipc.Option{ipc.WithAllocator(&budget{memory.NewGoAllocator(), 256<<20 + 16*f.Size()}), ipc.WithBodySizeLimit(f.Size())}
}

func (f *file) read(at, length int64) []byte {
	if at < 0 || length < 0 || length > f.Size()-at {
		panic(io.ErrUnexpectedEOF)
	}
	if length > columnar.MaxNameBytes {
		panic(columnar.ErrLargeSchema(formatName))
	}
	data := make([]byte, length)
	if n, err := f.ReadAt(data, at); n < len(data) {
		panic(err)
	}
	return data
}

// message checks the message at some place, counts its rows, and returns where
// the next one starts, or -1 for the mark that ends a stream.
func (f *file) message(at int64) (next int64) {
	length := binary.LittleEndian.Uint32(f.read(at, 4))
	if at += 4; length == math.MaxUint32 { // which writers before version 0.15 left out
		length, at = binary.LittleEndian.Uint32(f.read(at, 4)), at+4
	}
	if length == 0 {
		return -1
	}
	rows, values, bodyBytes := checkMessage(f.read(at, int64(length)))
	if at += int64(length); bodyBytes < 0 || bodyBytes > f.Size()-at {
		panic(io.ErrUnexpectedEOF)
	}
	if f.values += values; f.values > freeValues+valuesPerByte*f.Size() {
		panic(errManyValues)
	}
	if rows >= 0 {
		f.groups = append(f.groups, rows)
	}
	if len(f.groups) > maxBatches {
		panic(columnar.ErrLargeSchema(formatName))
	}
	return at + bodyBytes
}

func (f *file) openFile() error {
	end := f.Size() - int64(4+len(magic))
	trailer := f.read(end, f.Size()-end)
	if string(trailer[4:]) != magic {
		return errors.New("it does not end in a footer")
	}
	length := int64(binary.LittleEndian.Uint32(trailer))
	total := int64(0)
	for _, at := range checkFooter(f.read(end-length, length)) {
		next := f.message(at)
		if total += next - at; next < 0 || total > f.Size() {
			return errors.New("its batches overlap")
		}
	}
	r, err := ipc.NewFileReader(f.SectionReader, f.options()...)
	if err != nil {
		return err
	}
	if f.schema, f.load = r.Schema(), r.RecordBatch; r.NumRecords() != len(f.groups) {
		return errors.New("its footer lists other batches than it holds")
	}
	return nil
}

func (f *file) openStream() error {
	at := int64(0)
	for last := at; at < f.Size(); last = at {
		if at = f.message(at); at < 0 {
			if f.Size()-last > 8 {
				return table.Problemf("more data follows the Arrow stream; if several were joined, give each as a file")
			}
			break
		}
	}
	if at >= 0 {
		f.notes = []string{"the Arrow stream has no end mark: if it was cut short, batches are missing"}
	}
	var r *ipc.Reader
	next := 0
	restart := func() (err error) {
		next = 0
		r, err = ipc.NewReader(io.NewSectionReader(f, 0, f.Size()), f.options()...)
		return err
	}
	if err := restart(); err != nil {
		return err
	}
	// Dictionaries come between the batches, so a stream is read from its start.
	f.schema, f.load = r.Schema(), func(group int) (batch arrow.RecordBatch, err error) {
		if group < next {
			err = restart()
		}
		for ; next <= group && err == nil; next++ {
			batch, err = r.Read()
		}
		return batch, err
	}
	return nil
}

// A budget stops the library, which allocates whatever a compressed buffer declares.
type budget struct {
	memory.Allocator
	left int64
}

func (b *budget) Allocate(size int) []byte {
	if size < 0 || int64(size) > b.left {
		panic(errOverBudget)
	}
	b.left -= int64(size)
	return b.Allocator.Allocate(size)
}

func (b *budget) Reallocate(size int, old []byte) []byte {
	grown := b.Allocate(size)
	copy(grown, old)
	b.Free(old)
	return grown
}

func (b *budget) Free(data []byte) { b.left += int64(len(data)) }
