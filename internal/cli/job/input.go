// Package job does the work of the command's subcommands: it joins files, saved
// sketches and provers to the verifier.
package job

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/cli/atomicfile"
	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/verifier"
)

// standardInput is the path that stands for it.
const standardInput = "-"

// read opens data files, and shows a progress bar while use reads them.
func (r Reading) read(ctx context.Context, console *terminal.Console, paths []string, use func([]verifier.Input) error) error {
	settings, err := r.input()
	if err != nil {
		return err
	}
	total, err := totalSize(paths)
	if err != nil {
		return err
	}
	if settings.Standardize && total > 0 {
		total *= 2
	}
	label := "Reading " + filepath.Base(paths[0])
	if len(paths) > 1 {
		label = fmt.Sprintf("Reading %d files", len(paths))
	}
	progress := console.Progress(label, total)
	defer progress.Stop()

	inputs := make([]verifier.Input, len(paths))
	for i, path := range paths {
		inputs[i] = settings
		if info, err := os.Stat(path); err == nil && info.IsDir() && path != standardInput {
			inputs[i].Name, inputs[i].Folder = folderName(path), countedFolder{os.DirFS(path), progress}
			continue
		}
		reader, err := open(ctx, path, progress)
		if err != nil {
			return err
		}
		defer reader.Close()
		inputs[i].Name, inputs[i].Reader = path, reader
	}
	return use(inputs)
}

// totalSize refuses what is not a data file. The size is negative if it is not known.
func totalSize(paths []string) (total int64, err error) {
	known := true
	for i, path := range paths {
		info, err := os.Stat(path)
		if path == standardInput {
			info, err = os.Stdin.Stat()
		}
		switch {
		case err != nil:
			return 0, cannotOpen(path, err)
		case info.IsDir():
			total += folderSize(path)
			continue
		case sketchfile.IsSketch(path):
			return 0, fmt.Errorf("%s is a sketch, where a data file is needed", path)
		case sketchfile.IsSeal(path):
			return 0, fmt.Errorf("%s is a seal, where a data file is needed", path)
		case sketchfile.IsProof(path):
			return 0, fmt.Errorf("%s is a saved proof, where a data file is needed: 'sketchproof check' checks it", path)
		case !info.Mode().IsRegular() && slices.Index(paths, path) < i:
			return 0, errors.New("a pipe can be read only once: save it to a file")
		}
		total, known = total+info.Size(), known && info.Mode().IsRegular()
	}
	if !known {
		return -1, nil
	}
	return total, nil
}

func cannotOpen(path string, err error) error {
	return fmt.Errorf("cannot open %s: %w", path, atomicfile.Cause(err))
}

func open(ctx context.Context, path string, progress *terminal.Progress) (io.ReadCloser, error) {
	if path == standardInput {
		// A read of standard input cannot be interrupted, but a read of this pipe can.
		reader, writer := io.Pipe()
		context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
		go func() {
			stream := bufio.NewReaderSize(countedFile{os.Stdin, progress}, 1<<20)
			err := errors.New("it is a sketch, which must be given by its path, so that spent tickets can be removed")
			if sketchfile.BeginsPublic(stream) {
				err = errors.New("it is a seal or a saved proof, which must be given by its path")
			} else if !sketchfile.Begins(stream) {
				_, err = stream.WriteTo(writer)
			}
			writer.CloseWithError(err)
		}()
		return reader, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, cannotOpen(path, err)
	}
	return countedFile{file, progress}, nil
}

// A countedFile keeps the random access that parallel and Parquet reading need.
type countedFile struct {
	file     *os.File
	progress *terminal.Progress
}

func (f countedFile) Read(p []byte) (int, error) {
	n, err := f.file.Read(p)
	f.progress.Add(n)
	return n, err
}

func (f countedFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.file.ReadAt(p, offset)
	f.progress.Add(n)
	return n, err
}

func (f countedFile) Seek(offset int64, whence int) (int64, error) {
	return f.file.Seek(offset, whence)
}

func (f countedFile) Stat() (os.FileInfo, error) { return f.file.Stat() }

func (f countedFile) Close() error { return f.file.Close() }

// addPoints reads files into a sketch, and tells the user what was left out.
func (r Reading) addPoints(ctx context.Context, console *terminal.Console, sketch *verifier.Sketch, paths []string, observe func(int, []float64, []int64)) error {
	paths = withoutMarkers(paths)
	for i, path := range paths {
		if slices.ContainsFunc(paths[:i], func(earlier string) bool { return sameFile(earlier, path) }) {
			console.Warn("%s is given twice, so its rows count twice", path)
		}
	}
	var reports []verifier.Report
	err := r.read(ctx, console, paths, func(inputs []verifier.Input) (err error) {
		for i := range inputs {
			inputs[i].Observe, inputs[i].ObserveLabelled = observe, r.observeLabelled
		}
		reports, err = sketch.ReadAll(ctx, inputs...)
		return err
	})
	for i, report := range reports {
		for _, note := range report.Notes {
			console.Note("%s: %s", filepath.Clean(folderName(paths[i])), note)
		}
		if report.SkippedRows > 0 {
			console.Warn("%s: skipped %d of %d rows for a missing value", paths[i], report.SkippedRows, report.Rows+report.SkippedRows)
		}
	}
	if err != nil && len(paths) > 1 && r.Weight != "" && strings.Contains(err.Error(), "no column "+strconv.Quote(r.Weight)) {
		return fmt.Errorf("%w\n--weight applies to every file: sketch those without it first, then add the others with 'sketchproof sketch --append --weight'", err)
	}
	return err
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}
