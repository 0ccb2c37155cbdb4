package container

import (
	"archive/zip"
	"errors"
	"io"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// maxDirectory bounds the list of an archive's members, which is held in memory.
const maxDirectory = 4 << 20

var errLargeDirectory = errors.New("its list of files is too long")

type limitedReaderAt struct {
	io.ReaderAt
	left int
}

func (l *limitedReaderAt) ReadAt(p []byte, at int64) (int, error) {
	if l.left -= len(p); l.left < 0 {
		return 0, errLargeDirectory
	}
	return l.ReaderAt.ReadAt(p, at)
}

// Members lists the files of a zip archive, without folders and what macOS and Windows add.
func Members(in *table.Input) ([]*zip.File, error) {
	at, err := in.RandomAccess()
	if err != nil {
		return nil, err
	}
	limited := &limitedReaderAt{at, maxDirectory}
	archive, err := zip.NewReader(limited, at.Size())
	switch {
	case errors.Is(err, errLargeDirectory):
		return nil, table.Problemf("the zip archive lists too many files; extract the data file").Because(usage.OverLimit)
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // nothing is extracted
		return nil, table.Problemf("the zip archive is damaged or truncated (%v); copy or export it again", err)
	}
	limited.left = math.MaxInt
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.UncompressedSize64 > freeBytes+maxRatio*uint64(at.Size()) }) {
		return nil, table.ReadFailure(errBomb)
	}
	return slices.DeleteFunc(archive.File, func(f *zip.File) bool {
		name := path.Base(f.Name)
		return strings.HasSuffix(f.Name, "/") || strings.HasPrefix(name, "._") || name == ".DS_Store" || name == "Thumbs.db"
	}), nil
}

// Open returns a member, which fails if it outgrows its stated size or its checksum is wrong.
func Open(member *zip.File) (*table.Input, error) {
	if member.Flags&1 != 0 {
		return nil, table.Problemf("%s has a password; extract it first", table.Quote(member.Name))
	}
	r, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, table.Problemf("%s is compressed with a method other than Deflate; extract it first", table.Quote(member.Name))
	}
	if err != nil {
		return nil, table.ReadFailure(err)
	}
	in := table.Inner(member.Name, r) // closing it would only return a buffer to a pool
	return in, in.Peek(table.HeadBytes)
}

// foreignMembers mark formats that are zip archives.
var foreignMembers = map[string]string{
	"workbook.bin": "a binary Excel workbook (.xlsb); save it as .xlsx or CSV",
	"content.xml":  "an OpenDocument spreadsheet (.ods) or text; save the sheet as .xlsx or CSV",
	"Document.iwa": "a Numbers spreadsheet; export it as .xlsx or CSV",
	"document.xml": "a Word document; save the table as CSV",
	"data.pkl":     "a PyTorch file, which holds a pickle; save the array as .npy",
	"doc.kml":      "a KMZ file; export the points as GeoJSON or CSV",
}

func openZip(in *table.Input) (*table.Input, error) {
	members, err := Members(in)
	if err != nil {
		return nil, err
	}
	var names []string
	arrays := 0
	for _, member := range members {
		if strings.EqualFold(strings.ReplaceAll(member.Name, `\`, "/"), "xl/workbook.xml") {
			in.Name += ".xlsx"
			return in, nil
		}
		if advice, ok := foreignMembers[path.Base(member.Name)]; ok {
			return nil, table.Problemf("this is %s", advice)
		}
		if names = append(names, table.Quote(member.Name)); strings.HasSuffix(member.Name, ".npy") {
			arrays++
		}
	}
	switch {
	case len(members) == 0:
		return nil, table.NoRows("the zip archive is empty")
	case arrays == len(members):
		in.Name += ".npz"
		return in, nil
	case len(members) > 1:
		return nil, table.Problemf("the zip archive holds %d files (%s); extract it, and give the data file or its folder", len(members), table.List(names)).Because(usage.Ambiguous)
	}
	return Open(members[0])
}
