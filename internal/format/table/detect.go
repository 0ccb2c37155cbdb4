package table

import (
	"bytes"
	"io"
	"slices"
)

// Detection looks at HeadBytes of a file, and at LongHeadBytes when that leaves something unsettled.
const (
	HeadBytes     = 64 << 10
	LongHeadBytes = 1 << 20
)

// StartsWith is bytes.HasPrefix for a string.
func StartsWith(text []byte, prefix string) bool { return bytes.HasPrefix(text, []byte(prefix)) }

// A Format is a kind of file. Its package registers it when it is imported.
type Format struct {
	// Name is a value of the "format" option.
	Name string
	// Binary formats see the stored bytes, and the others text in UTF-8 or a legacy code page.
	Binary bool
	// Detect recognises the head of a file. Content should decide, so that a
	// renamed copy reads the same; the name is for formats that have no mark.
	Detect func(head []byte, name string) bool
	Open   func(*Input, *Settings) (*Contents, error)
	// OpenMatrix, if there is one, reads the file when no columns are chosen.
	OpenMatrix func(*Matrix, *Input, *Settings) error
}

// formats is sorted by name.
var formats []*Format

// Register adds a format, or gives one of heavyFormats its reader.
func Register(f Format) {
	if known := formatNamed(f.Name); known != nil {
		known.Open, known.OpenMatrix = f.Open, f.OpenMatrix
		return
	}
	names := &DialectFlags[0].Values
	at, _ := slices.BinarySearch(*names, f.Name)
	*names, formats = slices.Insert(*names, at, f.Name), slices.Insert(formats, at, &f)
}

func formatNamed(name string) *Format {
	return findFormat(func(f *Format) bool { return f.Name == name })
}

func findFormat(match func(*Format) bool) *Format {
	if i := slices.IndexFunc(formats, match); i >= 0 {
		return formats[i]
	}
	return nil
}

// detect removes compression and encoding, and finds the format. Text of no other format is CSV.
func detect(name string, r io.Reader, s *Settings) (*Input, *Format, error) {
	in, err := newInput(name, r)
	if err == nil {
		in, err = unpack(in, s)
	}
	if err != nil {
		return nil, nil, err
	}
	recognise := func(binary bool) *Format {
		return findFormat(func(f *Format) bool { return f.Binary == binary && f.Detect != nil && f.Detect(in.Head, in.Name) })
	}
	format := formatNamed(s.format)
	if format == nil {
		format = recognise(true)
	}
	if format != nil && format.Binary {
		return in, format, nil
	}
	if err := refuseForeign(in.Head); err != nil && format == nil {
		return nil, nil, err
	}
	if in, err = decode(in, s.Encoding); err != nil {
		return nil, nil, err
	}
	switch {
	case in.Ended && len(bytes.TrimSpace(in.Head)) == 0:
		return nil, nil, errEmpty()
	case format != nil:
		return in, format, nil
	}
	// A mark of a foreign format may stand in the text of a record.
	if format = recognise(false); format != nil {
		return in, format, nil
	}
	if err := refuseForeignText(in.Head, s.SkipLines); err != nil {
		return nil, nil, err
	}
	if looksBinary(in.Head) {
		return nil, nil, Problemf(unknownAdvice)
	}
	return in, formatNamed("csv"), nil
}

// AfterComments returns text from its first line that is neither blank nor a comment.
func AfterComments(text []byte) []byte {
	text = bytes.TrimSpace(text)
	for StartsWith(text, "#") || StartsWith(text, "//") || StartsWith(text, "```") {
		_, next := LineEnd(text, 0)
		text = bytes.TrimSpace(text[next:])
	}
	return text
}
