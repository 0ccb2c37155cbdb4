package table

import (
	"bytes"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// headBytes is how much of a file detection looks at first, and
	// longHeadBytes how much when that leaves something unsettled.
	headBytes     = 64 << 10
	longHeadBytes = 1 << 20

	spreadsheetAdvice = "save the sheet as CSV (File > Save As > CSV UTF-8) and give that file"
	sketchAdvice      = "this is a sketch, which holds no rows and must be kept from the prover; give the data file"
	unpackAdvice      = "; decompress it first, or use gzip"
)

// foreignFormats are recognised only to say what to do about them.
var foreignFormats = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook; " + spreadsheetAdvice},
	{"\x28\xb5\x2f\xfd", "this file is compressed with zstd" + unpackAdvice},
	{"\xfd7zXZ\x00", "this file is compressed with xz" + unpackAdvice},
	{"BZh91AY", "this file is compressed with bzip2" + unpackAdvice},
	{"\x1f\x8b", "this file is compressed twice; decompress it first"},
	{"ARROW1\x00", "this is an Arrow or Feather file; export it as Parquet or CSV"},
	{"\x89HDF", "this is an HDF5 file; export the array as .npy or CSV"},
	{"%PDF-", "this is a PDF document; export the table as CSV"},
	{"<!DOCTYPE", "this is a web page or XML, not a table; download the raw data file"},
	{"<!doctype", "this is a web page, not a table; download the raw data file"},
	{"<html", "this is a web page, not a table; download the raw data file"},
	{"<?xml", "this is XML; export the table as CSV"},
	{"sketchproof sketch ", sketchAdvice},
	{"sketchproof matrix ", sketchAdvice},
	{"version https://git-lfs", "this is a Git LFS pointer; fetch the data with git lfs pull"},
}

// detect removes compression and encoding, and names the format. Content
// decides, not the file's name, so a renamed copy reads the same.
func detect(r io.Reader, s *settings) (*input, string, error) {
	in, err := newInput(r)
	if err == nil {
		err = in.peek(headBytes)
	}
	if err == nil && startsWith(in.head, "\x1f\x8b") {
		if in, err = in.gunzip(); err == nil {
			err = in.peek(headBytes)
		}
	}
	if err != nil {
		return nil, "", err
	}
	format := s.format
	if format == "" {
		format = binaryFormat(in.head)
	}
	if format == "npy" || format == "parquet" || format == "ply" {
		return in, format, nil
	}
	if err := refuseForeign(in.head); err != nil && format == "" {
		return nil, "", err
	}
	if in, err = decode(in, s.encoding); err != nil {
		return nil, "", err
	}
	switch {
	case in.ended && len(bytes.TrimSpace(in.head)) == 0:
		return nil, "", errEmpty()
	case format != "":
		return in, format, nil
	case looksBinary(in.head):
		return nil, "", problemf("this is not a data file of a known kind: give CSV, JSON, .npy, Parquet, PLY or Matrix Market, or name its --encoding")
	}
	return in, textFormat(in.head), nil
}

func startsWith(text []byte, prefix string) bool { return bytes.HasPrefix(text, []byte(prefix)) }

func binaryFormat(head []byte) string {
	switch {
	case startsWith(head, npyMagic):
		return "npy"
	case startsWith(head, "PAR1") && (len(head) == 4 || bytes.IndexByte(head, 0) >= 0 || head[4] == 0x15):
		return "parquet" // and not CSV with a column named PAR1
	case (startsWith(head, "ply\n") || startsWith(head, "ply\r")) && bytes.Contains(head, []byte("format ")):
		return "ply"
	}
	return ""
}

func textFormat(head []byte) string {
	head = bytes.TrimSpace(head)
	// JSON has no comments, but deserves an error that says it is JSON.
	for startsWith(head, "#") || startsWith(head, "//") || startsWith(head, "```") {
		_, next := lineEnd(head, 0)
		head = bytes.TrimSpace(head[next:])
	}
	if len(head) < 2 {
		return "csv"
	}
	banner := bytes.ToLower(head[:min(len(head), 16)])
	next := bytes.TrimSpace(head[1:])[0]
	switch {
	case head[0] == '%' && startsWith(bytes.TrimLeft(banner, "%"), "matrixmarket"):
		return "mtx"
	case head[0] == '{' && (next == '"' || next == '}'),
		head[0] == '[' && strings.IndexByte(`[]{"-0123456789`, next) >= 0,
		startsWith(banner, "[null"), startsWith(banner, "[nan"):
		return "json"
	}
	return "csv"
}

func refuseForeign(head []byte) error {
	if startsWith(head, "PK\x03\x04") {
		for _, part := range []string{"xl/", "[Content_Types].xml", "opendocument.spreadsheet"} {
			if bytes.Contains(head, []byte(part)) {
				return problemf("this is a spreadsheet (.xlsx or .ods); %s", spreadsheetAdvice)
			}
		}
		return problemf("this is a zip archive; extract the data file from it (an .npz holds .npy files) or, for an .xlsx, %s", spreadsheetAdvice)
	}
	for _, format := range foreignFormats {
		if startsWith(head, format.magic) {
			return problemf("%s", format.advice)
		}
	}
	return nil
}

// decode drops a byte-order mark and turns UTF-16 into UTF-8. Legacy code
// pages stay as they are: their digits and delimiters are ASCII.
func decode(in *input, encoding string) (*input, error) {
	switch {
	case startsWith(in.head, "\xef\xbb\xbf"):
		in.discard(3)
		return in, nil
	case startsWith(in.head, "\xff\xfe\x00\x00"), startsWith(in.head, "\x00\x00\xfe\xff"):
		return nil, problemf("this file is in UTF-32; save it as UTF-8")
	case encoding == "":
		encoding = detectUTF16(in.head)
	}
	if !strings.HasPrefix(encoding, "utf-16") {
		return in, nil
	}
	order := unicode.LittleEndian
	if encoding == "utf-16be" {
		order = unicode.BigEndian
	}
	decoded := &input{rest: transform.NewReader(in.stream(), unicode.UTF16(order, unicode.UseBOM).NewDecoder())}
	return decoded, decoded.peek(headBytes)
}

// detectUTF16 looks for a byte-order mark, or the zeros between ASCII characters.
func detectUTF16(head []byte) string {
	head = head[:min(len(head), 4096)]
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case startsWith(head, "\xff\xfe"):
		return "utf-16le"
	case startsWith(head, "\xfe\xff"):
		return "utf-16be"
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return "utf-16le"
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return "utf-16be"
	}
	return ""
}

func looksBinary(head []byte) bool {
	head = head[:min(len(head), 4096)]
	controls := 0
	for _, c := range head {
		if c < '\t' || c > '\r' && c < 0x1a {
			controls++
		}
	}
	return controls > 1+len(head)/32
}
