package table

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// settings is Options, checked. A zero field is left to detection.
type settings struct {
	Options
	limits
	matrix bool // a missing value is an error

	format, header, comments, encoding string
	delimiter, mark                    byte
	skipLines                          int
	missingText                        string
	missingValue                       float64 // NaN, which equals nothing, unless missingText is a number
	padShortRows, roundIntegers        bool
}

var (
	delimiters = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|', "space": ' '}
	marks      = map[string]byte{"point": '.', "comma": ','}
	// synonyms are what people type for the values of DialectFlags.
	synonyms = map[string]string{
		",": "comma", ";": "semicolon", "\t": "tab", `\t`: "tab", "|": "pipe", " ": "space", ".": "point", "dot": "point",
		"true": "yes", "false": "no", "tsv": "csv", "jsonl": "json", "utf8": "utf-8",
		"latin1": "windows-1252", "cp1250": "windows-1250", "cp1251": "windows-1251", "cp1252": "windows-1252",
	}
)

func newSettings(o Options, matrix bool) (*settings, error) {
	given := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(o.Dialect)) {
		value, err := checkFlag(name, o.Dialect[name])
		if err != nil {
			return nil, err
		}
		given[name] = value
	}
	s := &settings{
		Options: o, limits: tableLimits, matrix: matrix,
		format: given["format"], header: given["header"], comments: given["comments"], encoding: given["encoding"],
		delimiter: delimiters[given["delimiter"]], mark: marks[given["decimal"]],
		missingText: strings.TrimSpace(given["missing"]), missingValue: math.NaN(),
		padShortRows: given["short-rows"] == "missing", roundIntegers: given["big-integers"] == "round",
	}
	if matrix {
		s.limits = matrixLimits
	}
	if text := given["skip-lines"]; text != "" {
		var err error
		if s.skipLines, err = strconv.Atoi(text); err != nil || s.skipLines < 0 {
			return nil, fmt.Errorf("--skip-lines takes a number of lines, not %s", quote(text))
		}
	}
	for _, mark := range []byte{s.mark, '.', ','} {
		if v, kind := number.Parse([]byte(s.missingText), mark); mark != 0 && kind >= number.Finite {
			s.missingValue = v
			break
		}
	}
	return s, nil
}

// checkFlag returns the usual spelling of a flag's value, or "" for "auto".
func checkFlag(name, value string) (string, error) {
	for _, flag := range DialectFlags {
		switch {
		case flag.Name != name:
			continue
		case value == "" || value == "auto":
			return "", nil
		case flag.Values == nil:
			return value, nil
		}
		usual := strings.ToLower(value)
		if synonym, ok := synonyms[usual]; ok {
			usual = synonym
		}
		if !slices.Contains(flag.Values, usual) {
			return "", fmt.Errorf("--%s takes one of %s, not %s", name, strings.Join(flag.Values, ", "), quote(value))
		}
		return usual, nil
	}
	return "", fmt.Errorf("unknown file setting %s", quote(name))
}

// parse is number.Parse with the user's own spelling of a missing value.
func (s *settings) parse(cell []byte, mark byte) (float64, number.Kind) {
	v, kind := number.Parse(cell, mark)
	if kind == number.Text && string(number.Trim(cell)) == s.missingText || kind != number.Text && v == s.missingValue {
		return math.NaN(), number.Missing
	}
	return v, kind
}
