package table

import (
	"testing"

	"golang.org/x/text/encoding/charmap"
)

func TestCodePagesMatchTheLibrary(t *testing.T) {
	for name, page := range map[string]*charmap.Charmap{
		"windows-1250": charmap.Windows1250, "windows-1251": charmap.Windows1251, "windows-1252": charmap.Windows1252,
	} {
		s := Settings{Encoding: name}
		for c := range 256 {
			if got, want := s.DecodeText([]byte{'a', byte(c), 'z'}), string([]rune{'a', page.DecodeByte(byte(c)), 'z'}); got != want {
				t.Errorf("%s: %#x is %q, want %q", name, c, got, want)
			}
		}
	}
}
