package table

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// A Key is a column that a file has from the name of its folder, as in year=2024.
type Key struct {
	Name, Value string
	// Kind is NumberField if the default choice takes it.
	Kind FieldKind
}

// A chosenKey has a slot in the finished row.
type chosenKey struct {
	slot  int
	value float64
}

func (s *Settings) isKey(name string) bool {
	return slices.ContainsFunc(s.Keys, func(k Key) bool { return foldName(k.Name) == foldName(name) })
}

// withKeys appends to a file's fields those keys that it does not store itself.
func withKeys(stored []Field, all []Key) (fields []Field, keys []Key) {
	fields = slices.Clip(stored)
	for _, key := range all {
		if !slices.ContainsFunc(stored, func(f Field) bool { return foldName(f.Name) == foldName(key.Name) }) {
			field := Field{Name: key.Name, Kind: key.Kind}
			if key.Kind == TextField {
				field.Example = "the names of folders"
			}
			fields, keys = append(fields, field), append(keys, key)
		}
	}
	return fields, keys
}

// takeKeys sets the chosen keys aside, and returns the chosen columns that the file stores.
func (r *Reader) takeKeys(s *Settings, keys []Key, chosen []int, weight int) (stored []int, err error) {
	width := len(r.contents.Fields)
	if weight >= width {
		return nil, Problemf("the `weight` must be a column of the files, not a folder's name").Because(usage.BadOption)
	}
	for slot, column := range chosen {
		if column < width {
			stored = append(stored, column)
			continue
		}
		key := keys[column-width]
		v, kind := s.Parse([]byte(key.Value), '.')
		switch {
		case kind == number.Missing:
			r.keyMissing = true
		case kind == number.Text || math.IsInf(v, 0):
			return nil, Problemf("the folder's %s is %s, which is not a number; leave it out of `columns`", Quote(key.Name), Quote(key.Value)).Because(usage.BadOption)
		case kind == number.BigInteger && !s.RoundIntegers:
			return nil, ErrBigInteger(key.Value)
		}
		r.chosenKeys = append(r.chosenKeys, chosenKey{slot, v})
	}
	if stored == nil && r.chosenKeys != nil {
		return nil, Problemf("the `columns` must include one that the files hold, and not only the names of folders").Because(usage.BadOption)
	}
	return stored, nil
}
