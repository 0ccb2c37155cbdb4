package table

import "maps"

// ReleasedDialects lists ways to read a file as the first release did, for a
// sketch that it made of a file which is now refused, or read otherwise. Each
// extends the sketch's own dialect. The sketch's checksum shows which is right.
func ReleasedDialects(dialect map[string]string) (dialects []map[string]string) {
	for _, d := range []map[string]string{
		{"format": "csv", "quotes": "yes"},
		{"format": "csv", "quotes": "yes", "row-names": "yes"},
		{"format": "csv", "quotes": "yes", "header": "no"},
		{"format": "json"},
		{"format": "json", "header": "no"},
	} {
		given := maps.Clone(dialect)
		maps.DeleteFunc(given, func(_, value string) bool { return value == "" || value == "auto" })
		maps.Copy(d, given)
		dialects = append(dialects, d)
	}
	return dialects
}
