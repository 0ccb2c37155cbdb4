package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/container"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

const (
	// The parts that are read may grow to freeBytes plus maxRatio times the file's size.
	freeBytes, maxRatio = 16 << 20, 100
	maxBytes            = 512 << 20 // of those parts together, which the library holds in memory
	maxNesting          = 32
	maxSheets           = 256     // that are searched for data
	maxElements         = 1 << 19 // in the parts other than sheets and strings
	maxStringElements   = 1 << 23

	workbookPart, linksPart = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
	stylesPart, stringsPart = "xl/styles.xml", "xl/sharedstrings.xml"
)

// A workbook hands the library only parts that it has walked through. The library passes
// over faults in XML, which would cut a sheet short, and has no limit on nesting.
type workbook struct {
	members       map[string]*zip.File
	walked        []*zip.File
	stored, plain uint64 // the bytes of the file, and of all that was read from it
	stringBytes   []int  // of each shared string

	Sheets []sheetEntry `xml:"sheets>sheet"`
	Links  []struct {
		ID     string `xml:"Id,attr"`
		Target string `xml:",attr"`
	} `xml:"Relationship"`
	Calculation struct {
		OnLoad bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	Link  string `xml:"id,attr"`
}

func errLimit(what string) error {
	return table.Problemf("the workbook %s; save the sheet as CSV", what).Because(usage.OverLimit)
}

func partName(name string) string { return strings.ToLower(strings.ReplaceAll(name, `\`, "/")) }

func openWorkbook(in *table.Input) (*workbook, error) {
	members, err := container.Members(in)
	if err != nil {
		return nil, err
	}
	w := &workbook{members: map[string]*zip.File{}, stored: uint64(in.File.Size())}
	for _, member := range members {
		w.members[partName(member.Name)] = member
	}
	for _, name := range []string{"_rels/.rels", workbookPart, linksPart, stylesPart} {
		if err := w.include(name, maxElements, nil); err != nil {
			return nil, err
		}
	}
	var start int64
	err = w.include(stringsPart, maxStringElements, func(token xml.Token, offset int64) error {
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "si" {
			w.stringBytes, start = append(w.stringBytes, int(offset-start)), offset
		}
		return nil
	})
	if err == nil {
		err = errors.Join(w.decode(workbookPart), w.decode(linksPart))
	}
	return w, err
}

func (w *workbook) decode(name string) error {
	if w.members[name] == nil {
		return errors.New("it lacks " + name)
	}
	in, err := container.Open(w.members[name])
	if err != nil {
		return err
	}
	return xml.NewDecoder(in.Stream()).Decode(w)
}

// include walks through a part, if the workbook has it, and keeps it for the library.
func (w *workbook) include(name string, elements int, visit func(token xml.Token, offset int64) error) error {
	if member := w.members[name]; member != nil {
		w.walked = append(w.walked, member)
		return w.walk(member, elements, visit)
	}
	return nil
}

// admit checks the size that a part states, and which it cannot outgrow.
func (w *workbook) admit(member *zip.File) error {
	if member.UncompressedSize64 > maxBytes-w.plain {
		return errLimit("is larger than the limit of 512 MiB once decompressed")
	}
	if w.plain+member.UncompressedSize64 > freeBytes+maxRatio*w.stored {
		return errLimit("expands by more than the limit of 100 times")
	}
	return nil
}

func (w *workbook) walk(member *zip.File, elements int, visit func(token xml.Token, offset int64) error) error {
	if err := w.admit(member); err != nil {
		return err
	}
	w.plain += member.UncompressedSize64
	in, err := container.Open(member)
	if err != nil {
		return err
	}
	for decoder, depth := xml.NewDecoder(in.Stream()), 0; ; {
		token, err := decoder.Token()
		switch token.(type) {
		case xml.StartElement:
			depth, elements = depth+1, elements-1
		case xml.EndElement:
			depth--
		}
		switch {
		case err == io.EOF: //nolint:errorlint // Token returns it bare
			return nil
		case depth > maxNesting || elements < 0:
			return errLimit("has more or deeper XML elements than the limit")
		case err == nil && visit != nil:
			err = visit(token, decoder.InputOffset())
		}
		if err != nil {
			return err
		}
	}
}

func (w *workbook) partOf(sheet sheetEntry) *zip.File {
	for _, link := range w.Links {
		if link.ID == sheet.Link {
			target := partName(link.Target)
			if !strings.HasPrefix(target, "/") {
				target = "/xl/" + target
			}
			return w.members[path.Clean(target)[1:]]
		}
	}
	return nil
}

// hasValues reads a sheet up to its first value.
func (w *workbook) hasValues(sheet sheetEntry) (bool, error) {
	found, part := errors.New("a value"), w.partOf(sheet)
	if part == nil {
		return false, errors.New("it lacks the sheet " + table.Quote(sheet.Name))
	}
	before := w.plain
	err := w.walk(part, maxBytes, func(token xml.Token, offset int64) error {
		if start, ok := token.(xml.StartElement); ok && slices.Contains([]string{"v", "is", "f"}, start.Name.Local) {
			w.plain = before + uint64(offset)
			return found
		}
		return nil
	})
	if errors.Is(err, found) {
		return true, nil
	}
	return false, err
}

// choose returns the sheet that the user named, or the only one that is neither empty nor hidden.
func (w *workbook) choose(want string) (chosen sheetEntry, notes []string, err error) {
	var all, filled, hidden []string
	for _, sheet := range w.Sheets {
		if all = append(all, table.Quote(sheet.Name)); want != "" && strings.EqualFold(sheet.Name, want) {
			return sheet, nil, nil
		}
	}
	if n, err := strconv.Atoi(want); err == nil && n >= 1 && n <= len(all) {
		return w.Sheets[n-1], nil, nil
	}
	if want != "" {
		return chosen, nil, table.Problemf("there is no `sheet` %s; the sheets are %s", table.Quote(want), table.List(all)).Because(usage.BadOption)
	}
	if len(all) > maxSheets {
		return chosen, nil, table.Problemf("the workbook has %d sheets; choose one with `sheet`", len(all)).Because(usage.Ambiguous)
	}
	for i, sheet := range w.Sheets {
		switch found, err := w.hasValues(sheet); {
		case err != nil:
			return chosen, nil, err
		case found && sheet.State != "" && sheet.State != "visible":
			hidden = append(hidden, all[i])
		case found:
			chosen, filled = sheet, append(filled, all[i])
		}
	}
	switch {
	case len(filled)+len(hidden) == 0:
		return chosen, nil, table.NoRows("the workbook is empty")
	case len(filled) != 1:
		return chosen, nil, table.Problemf("the workbook has data in the sheets %s; choose one with `sheet`", table.List(append(filled, hidden...))).Because(usage.Ambiguous)
	case hidden != nil:
		notes = []string{"read the sheet " + filled[0] + ", and not the hidden " + table.List(hidden) + "; `sheet` can choose another"}
	}
	return chosen, notes, nil
}

// repack copies the walked parts and a sheet, still compressed, into an archive of their own.
func (w *workbook) repack(sheet *zip.File) (io.Reader, error) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, member := range append(w.walked, sheet) {
		if err := archive.Copy(member); err != nil {
			return nil, err
		}
	}
	return &packed, archive.Close()
}
