package table

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// decode drops a byte-order mark and turns UTF-16 into UTF-8. Legacy code
// pages stay as they are: their digits and delimiters are ASCII.
func decode(in *Input, encoding string) (*Input, error) {
	switch {
	case StartsWith(in.Head, "\xef\xbb\xbf"):
		in.Discard(3)
		return in, nil
	case StartsWith(in.Head, "\xff\xfe\x00\x00"), StartsWith(in.Head, "\x00\x00\xfe\xff"):
		return nil, Problemf("this file is in UTF-32; save it as UTF-8")
	case encoding == "":
		encoding = detectUTF16(in.Head)
	}
	if !strings.HasPrefix(encoding, "utf-16") {
		return in, nil
	}
	order := unicode.LittleEndian
	if encoding == "utf-16be" {
		order = unicode.BigEndian
	}
	decoded := &Input{Name: in.Name, rest: transform.NewReader(in.Stream(), unicode.UTF16(order, unicode.UseBOM).NewDecoder())}
	return decoded, decoded.Peek(HeadBytes)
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
	case StartsWith(head, "\xff\xfe"):
		return "utf-16le"
	case StartsWith(head, "\xfe\xff"):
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

// DecodeText turns a name or a previewed cell into valid UTF-8.
func (s *Settings) DecodeText(text []byte) string {
	text = number.Trim(text)
	page := windows1252
	switch {
	case s.Encoding == "windows-1250":
		page = windows1250
	case s.Encoding == "windows-1251":
		page = windows1251
	case s.Encoding == "utf-8" || s.Encoding != "windows-1252" && utf8.Valid(text):
		return strings.ToValidUTF8(string(text), "\ufffd")
	}
	var decoded strings.Builder
	for _, c := range text {
		if c < utf8.RuneSelf {
			decoded.WriteByte(c)
		} else {
			decoded.WriteRune(page[c-utf8.RuneSelf])
		}
	}
	return decoded.String()
}
