package table

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// Settings is Options, checked. A zero field is left to detection.
type Settings struct {
	Options
	Limits
	// Given holds the values of Dialect in their usual spelling.
	Given  map[string]string
	Matrix bool // a missing value is an error

	format, Header, Quotes, Comments, Encoding string
	Delimiter, Mark                            byte
	SkipLines                                  int
	missingText                                string
	MissingValue                               float64 // NaN, which equals nothing, unless missingText is a number
	PadShortRows, RoundIntegers                bool
	conditions                                 []Condition
}

var (
	delimiters = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|', "space": ' '}
	marks      = map[string]byte{"point": '.', "comma": ','}
	// synonyms are what people type for the values of DialectFlags.
	synonyms = map[string]string{
		",": "comma", ";": "semicolon", "\t": "tab", `\t`: "tab", "|": "pipe", " ": "space", ".": "point", "dot": "point",
		"true": "yes", "false": "no", "on": "yes", "off": "no", "none": "no", "tsv": "csv", "jsonl": "json", "utf8": "utf-8",
		"latin1": "windows-1252", "cp1250": "windows-1250", "cp1251": "windows-1251", "cp1252": "windows-1252",
	}
)

// NewSettings checks the options.
func NewSettings(o Options, matrix bool) (*Settings, error) {
	given := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(o.Dialect)) {
		value, err := checkFlag(name, o.Dialect[name])
		if err != nil {
			return nil, err
		}
		given[name] = value
	}
	s := &Settings{
		Options: o, Limits: TableLimits, Given: given, Matrix: matrix,
		format: given["format"], Header: given["header"], Quotes: given["quotes"], Comments: given["comments"], Encoding: given["encoding"],
		Delimiter: delimiters[given["delimiter"]], Mark: marks[given["decimal"]],
		missingText: strings.TrimSpace(given["missing"]), MissingValue: math.NaN(),
		PadShortRows: given["short-rows"] == "missing", RoundIntegers: given["big-integers"] == "round",
	}
	if matrix {
		s.Limits = matrixLimits
	}
	var err error
	if s.conditions, err = CheckReading(o.Reading); err != nil {
		return nil, err
	}
	if text := given["skip-lines"]; text != "" {
		if s.SkipLines, err = strconv.Atoi(text); err != nil || s.SkipLines < 0 {
			return nil, usage.Errorf(usage.BadOption, "`skip-lines` takes a number of lines, not %s", Quote(text))
		}
	}
	for _, mark := range []byte{s.Mark, '.', ','} {
		if v, kind := number.Parse([]byte(s.missingText), mark); mark != 0 && kind >= number.Finite {
			s.MissingValue = v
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
			return "", usage.Errorf(usage.BadOption, "`%s` takes one of %s, not %s", name, strings.Join(flag.Values, ", "), Quote(value))
		}
		return usual, nil
	}
	switch {
	case name != Symmetrize:
	case value == "yes":
		return "", usage.Errorf(usage.BadOption, "`symmetrize` is for a matrix, not for points: leave it out")
	case value == "no" || value == "auto":
		return "", nil
	}
	return "", usage.Errorf(usage.BadOption, "unknown file setting %s", Quote(name))
}

// Parse is number.Parse with the user's own spelling of a missing value.
func (s *Settings) Parse(cell []byte, mark byte) (float64, number.Kind) {
	v, kind := number.Parse(cell, mark)
	if kind == number.Text && string(number.Trim(cell)) == s.missingText || kind != number.Text && v == s.MissingValue {
		return math.NaN(), number.Missing
	}
	return v, kind
}
