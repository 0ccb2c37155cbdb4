package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"io"
	"path"
	"strings"

	"github.com/sketchproof/sketchproof/internal/usage"
)

const maxBuffered = 256 << 20 // bytes of a stream whose format needs random access

// An Unpacker returns what is inside a compressed file or an archive. For an archive that
// is a format of its own, it returns the input, with that format's extension on its name.
type Unpacker func(*Input) (*Input, error)

// Unpackers has gzip, and what package container adds.
var Unpackers = map[string]Unpacker{"gzip": gunzip}

var packings = map[string]string{
	"\x1f\x8b": "gzip", "PK\x03\x04": "zip", "PK\x05\x06": "zip",
	"\x28\xb5\x2f\xfd": "zstd", "\x50\x2a\x4d\x18": "zstd", // pzstd starts with a frame to skip
}

func packingOf(head []byte) string {
	for magic, name := range packings {
		if StartsWith(head, magic) {
			return name
		}
	}
	return ""
}

// unpack removes one layer of compression, and reads the head of what is inside.
// More layers would multiply what a small file can grow to.
func unpack(in *Input, _ *Settings) (*Input, error) {
	for layers := 0; ; layers++ {
		if err := in.Peek(HeadBytes); err != nil {
			return nil, err
		}
		packing := packingOf(in.Head)
		if packing == "" {
			return in, nil
		}
		if Unpackers[packing] == nil {
			return nil, errNotBuiltIn(packing)
		}
		inner, err := Unpackers[packing](in)
		switch {
		case err != nil || inner == in:
			return inner, err
		case layers > 0:
			return nil, Problemf("this file is compressed twice; decompress it first")
		}
		in = inner
	}
}

// Inner makes the Input of a stream that was inside another.
func Inner(name string, r io.Reader) *Input { return &Input{Name: name, rest: r} }

// Stem drops a name's extension if it is one of some.
func Stem(name string, extensions ...string) string {
	for _, extension := range extensions {
		if strings.EqualFold(path.Ext(name), extension) {
			return name[:len(name)-len(extension)]
		}
	}
	return name
}

// FormatNamed returns a format, so that another can hand it what it holds.
func FormatNamed(name string) *Format { return formatNamed(name) }

func gunzip(in *Input) (*Input, error) {
	members := &gzipMembers{stored: bufio.NewReaderSize(in.Stream(), HeadBytes)}
	if err := members.next(); err != nil {
		return nil, ReadFailure(err)
	}
	return Inner(Stem(in.Name, ".gz"), members), nil
}

// gzipMembers joins the members of a gzip file, and passes over the zeros with which
// tapes and block stores pad them.
type gzipMembers struct {
	stored *bufio.Reader
	member gzip.Reader
	err    error
}

func (g *gzipMembers) Read(p []byte) (n int, _ error) {
	for n == 0 && g.err == nil && len(p) > 0 {
		if n, g.err = g.member.Read(p); g.err == io.EOF { //nolint:errorlint // Read returns it bare
			g.err = g.next()
		}
	}
	return n, g.err
}

func (g *gzipMembers) next() error {
	for {
		b, err := g.stored.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 {
			_ = g.stored.UnreadByte() // cannot fail after a read
			err = g.member.Reset(g.stored)
			g.member.Multistream(false)
			return err
		}
	}
}

// RandomAccess returns the whole file, from memory if it is a stream. Nothing
// may have been discarded.
func (in *Input) RandomAccess() (*io.SectionReader, error) {
	for in.File == nil {
		if len(in.Head) > maxBuffered {
			return nil, Problemf("this format cannot be streamed, and the input is over %d MiB; give it as an uncompressed file", maxBuffered>>20).Because(usage.OverLimit)
		}
		if err := in.Peek(min(2*len(in.Head)+1, maxBuffered+1)); err != nil {
			return nil, err
		}
		if in.Ended {
			in.File = io.NewSectionReader(bytes.NewReader(in.Head), 0, int64(len(in.Head)))
		}
	}
	return in.File, nil
}
