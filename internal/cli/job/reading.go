package job

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/cli/atomicfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/format/dataset"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

// standard is the value of Scale that is no file.
const standard = "standard"

// Reading says how to read data files.
type Reading struct {
	observeLabelled func(columns int, values []float64, weights []int64, labels []string)

	Columns []string
	Weight  string
	Dialect map[string]string

	Where []string
	// Scale is "standard", the path of a JSON file, or empty.
	Scale     string
	Label     string
	LabelRows bool
}

// input has all but the data.
func (r Reading) input() (in verifier.Input, err error) {
	in = verifier.Input{
		Columns: r.Columns, Weight: r.Weight, Dialect: r.Dialect,
		Where: r.Where, Standardize: r.Scale == standard, Label: r.Label, LabelRows: r.LabelRows,
	}
	if r.Scale != "" && r.Scale != standard {
		in.Scale, err = readScaling(r.Scale)
	}
	return in, err
}

func readScaling(path string) (s verifier.Scaling, err error) {
	const mostBytes = 4 << 20
	const form = `{"mean": […], "scale": […]}`
	file, err := os.Open(path)
	if err != nil {
		return s, usage.Errorf(usage.BadOption, "`scale` takes %s, or a file that holds %s, and cannot open %s: %w", standard, form, path, atomicfile.Cause(err))
	}
	defer file.Close()
	var given struct{ Mean, Scale []*float64 } // a null would otherwise be 0
	decoder := json.NewDecoder(io.LimitReader(file, mostBytes))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&given); err != nil || decoder.More() || len(given.Mean) == 0 || slices.Contains(slices.Concat(given.Mean, given.Scale), nil) {
		return s, usage.Errorf(usage.BadOption, "for `scale`, %s must hold %s and nothing else, with a number for each column in both lists", path, form)
	}
	for _, mean := range given.Mean {
		s.Mean = append(s.Mean, *mean)
	}
	for _, scale := range given.Scale {
		s.Scale = append(s.Scale, *scale)
	}
	return s, nil
}

// checkUnused refuses settings that a saved sketch or seal can no longer follow.
func (r Reading) checkUnused(path string, source verifier.Source) error {
	held, kind := contentsOf(source)
	sameColumns := len(r.Columns) == 0 || slices.EqualFunc(r.Columns, held.Columns, strings.EqualFold)
	if !sameColumns || r.Weight != "" || len(r.Dialect) > 0 {
		return fmt.Errorf("%s is a %s, so its data is already read: leave out --columns, --weight and the file options, or %[2]s the file again with them", path, kind)
	}
	in, err := r.input()
	if err != nil {
		return err
	}
	return held.Follows(in)
}

// contentsOf returns what a sketch or a seal says of its table. A matrix has no columns there.
func contentsOf(source verifier.Source) (_ sketch.Contents, kind string) {
	switch saved := source.(type) {
	case *verifier.Sketch:
		return (*sketch.Points)(saved).Snapshot(), "sketch"
	case *verifier.Seal:
		return (*sketch.Seal)(saved).Snapshot(), "seal"
	}
	return sketch.Contents{}, "sketch"
}

// withoutMarkers drops the _SUCCESS and the checksums that a shell's * brings along with the parts.
func withoutMarkers(paths []string) []string {
	data := slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return dataset.IsMarker(filepath.Base(path)) })
	if len(data) == 0 {
		return paths
	}
	return data
}

// folderSize is 0 for a folder that cannot be listed, since reading it says why.
func folderSize(path string) (total int64) {
	files, _ := dataset.List(os.DirFS(path), ".")
	for _, file := range files {
		total += file.Info.Size()
	}
	return total
}

// folderName is a path that ends in the folder's own name, which . and .. do not.
func folderName(path string) string {
	if base := filepath.Base(path); base == "." || base == ".." {
		if whole, err := filepath.Abs(path); err == nil {
			return whole
		}
	}
	return path
}

// A countedFolder opens files that count towards a progress bar.
type countedFolder struct {
	fs.FS
	progress *terminal.Progress
}

func (f countedFolder) Open(name string) (fs.File, error) {
	opened, err := f.FS.Open(name)
	if file, ok := opened.(*os.File); ok && err == nil {
		return countedFile{file, f.progress}, nil
	}
	return opened, err
}

func (f countedFolder) ReadDir(name string) ([]fs.DirEntry, error) { return fs.ReadDir(f.FS, name) }
