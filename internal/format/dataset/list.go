// Package dataset reads a file or a folder as one data set. The verifier and the prover both
// use it, so both see the same files and the same columns.
package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// MaxFiles limits a data set.
const MaxFiles = 100_000

// The errors of [List] about what a name holds.
var (
	ErrNoFiles    = errors.New("that folder holds no data files")
	ErrNotRegular = errors.New("it is not a regular file")
	ErrManyFiles  = fmt.Errorf("a data set may have at most %d files: join some of them", MaxFiles)
)

// A File is one part of a data set. It can be read alone.
type File struct {
	FS   fs.FS
	Path string
	Info fs.FileInfo
	// Keys come from the folders between the data set and the file. All its files have the same ones.
	Keys []table.Key
}

// List returns the file called name, or the data files at any depth under that folder, in the order of their names.
func List(in fs.FS, name string) (files []File, err error) {
	switch info, err := fs.Stat(in, name); {
	case err != nil:
		return nil, err
	case info.Mode().IsRegular():
		return []File{{FS: in, Path: name, Info: info}}, nil
	case !info.IsDir():
		return nil, ErrNotRegular
	}
	err = fs.WalkDir(in, name, func(member string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || member == name:
			return err
		case entry.IsDir() && isCompanion(entry.Name(), true):
			return fs.SkipDir
		case entry.IsDir() || isCompanion(entry.Name(), false):
			return nil
		case len(files) == MaxFiles:
			return ErrManyFiles
		}
		info, err := entry.Info() // which an object store knows from its listing
		if entry.Type()&fs.ModeSymlink != 0 {
			info, err = fs.Stat(in, member)
		}
		if err == nil && info.Mode().IsRegular() {
			files = append(files, File{FS: in, Path: member, Info: info})
		}
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case len(files) == 0:
		return nil, ErrNoFiles
	}
	return files, addKeys(files, name)
}

// IsMarker recognises the files that jobs write beside their parts, and that are never data.
func IsMarker(name string) bool {
	lower := strings.ToLower(name)
	return slices.Contains([]string{"_success", "_metadata", "_common_metadata", "_temporary", "_spark_metadata", "md5sums", "sha1sums", "sha256sums", "sha512sums"}, lower) ||
		slices.Contains([]string{".crc", ".md5", ".sha1", ".sha256", ".sha512"}, path.Ext(lower)) ||
		strings.HasPrefix(lower, "_started_") || strings.HasPrefix(lower, "_committed_") || strings.HasSuffix(lower, "_$folder$")
}

// isCompanion adds what people and their systems leave in a folder. A sketch holds secrets.
func isCompanion(name string, isFolder bool) bool {
	lower := strings.ToLower(name)
	extension := path.Ext(lower)
	if isFolder && lower[0] != '.' && strings.Contains(lower, "=") { // a key may start with _, and its value end in anything
		return extension == ".sketch"
	}
	return IsMarker(name) || lower[0] == '.' || lower[0] == '_' || lower == "thumbs.db" || lower == "desktop.ini" ||
		slices.Contains([]string{".sketch", ".seal", ".md"}, extension) || slices.Contains([]string{"readme", "license"}, strings.TrimSuffix(lower, extension))
}

// LoggedTable names the format of a folder in which only a log says which files are current, or returns "".
func LoggedTable(folder fs.FS) string {
	for pattern, format := range map[string]string{"_delta_log": "Delta Lake", ".hoodie": "Hudi", "metadata/*.metadata.json": "Iceberg"} {
		if found, _ := fs.Glob(folder, pattern); found != nil {
			return format
		}
	}
	return ""
}

// addKeys makes Hive's key=value folders columns. A file that is under no folder of some key lacks that value.
func addKeys(files []File, root string) error {
	const hiveNull, mostKeys = "__HIVE_DEFAULT_PARTITION__", 32
	var keys []table.Key
	values := make([]map[string]string, len(files))
	for i, file := range files {
		below := file.Path
		if root != "." {
			below = below[len(root)+1:]
		}
		values[i] = map[string]string{}
		for folder := range strings.SplitSeq(path.Dir(below), "/") {
			name, value, isKey := strings.Cut(folder, "=")
			if name, value = unescape(name), unescape(value); !isKey || name == "" {
				continue
			}
			at := slices.IndexFunc(keys, func(k table.Key) bool { return k.Name == name })
			if at < 0 {
				if at, keys = len(keys), append(keys, table.Key{Name: name, Kind: table.EmptyField}); at == mostKeys {
					return fmt.Errorf("its folders name more than %d keys, as in key=value: rename those that are not columns", mostKeys)
				}
			}
			if value == hiveNull {
				value = ""
			}
			values[i][name] = value
			if _, kind := number.Parse([]byte(value), '.'); kind == number.Text {
				keys[at].Kind = table.TextField
			} else if kind != number.Missing && keys[at].Kind == table.EmptyField {
				keys[at].Kind = table.NumberField
			}
		}
	}
	for i := range files {
		for _, key := range keys {
			key.Value = values[i][key.Name]
			files[i].Keys = append(files[i].Keys, key)
		}
	}
	return nil
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	return strings.TrimSpace(strings.ToValidUTF8(text, "\ufffd"))
}
