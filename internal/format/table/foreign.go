package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

const (
	exportTable  = "export the table as CSV"
	exportPoints = "export the points as PLY or CSV"
	exportPlaces = "export the places as GeoJSON or CSV"
	rawFile      = "download the raw data file"
)

// foreignTexts are not read, and would give the wrong numbers as CSV. A file is
// one if it starts with one of the starts, after any comments, and its head
// holds the mark. Letter case does not matter.
var foreignTexts = []struct{ name, advice, starts, mark string }{
	{"a web page (HTML)", rawFile, "<", "<html"},
	{"a web page (HTML)", rawFile, "<!doctype html|<table", ""},
	{"KML", exportPlaces, "<", "<kml"},
	{"GPX", exportPlaces, "<", "<gpx"},
	{"VTK XML", exportPoints, "<", "<vtkfile"},
	{"XML", exportTable, "<?xml|<!doctype|<!--", ""},
	{"XML", exportTable, "<", "</"},
	{"XML", exportTable, "<", "/>"},
	{"a PCD point cloud", exportPoints, "version |fields ", "\ndata "},
	{"an ASCII STL mesh", exportPoints, "solid", "facet normal"},
	{"a VTK file", exportPoints, "", "# vtk datafile"},
	{"a VRML scene", exportPoints, "", "#vrml v"},
	{"a Gmsh mesh", exportPoints, "$meshformat", ""},
	{"a Medit mesh", exportPoints, "meshversionformatted", ""},
	{"a DXF drawing", exportPoints, "0\n|999\n", "\nsection\n"},
	{"a LAMMPS dump", exportPoints, "item: ", "\nitem: atoms"},
	{"a PDB structure", exportPoints, "header |title |remark |cryst1 |model |compnd |atom  |hetatm", "\natom      "},
	{"a CIF structure", exportPoints, "data_", "\nloop_"},
	{"a MOL or SDF molecule", exportPoints, "", " v2000\n  "},
	{"a TSPLIB instance", "keep the coordinates alone, as CSV", "name|type|comment|dimension", "\nnode_coord_section"},
	{"an ARFF table", exportTable, "@relation|%", "\n@attribute"},
	{"an ESRI ASCII grid", exportTable, "ncols", "\ncellsize"},
	{"a FITS file", exportTable, "simple  =", ""},
	{"a DIMACS graph", exportTable, "c |c\n|p ", "p edge "},
	{"an SQL dump", exportTable, "--|/*|create table|insert into|pragma |begin", "insert into"},
	{"an RTF document", exportTable, `{\rtf`, ""},
	{"WKT geometry", exportPlaces, "point (|point(|point z|multipoint|linestring|polygon (|polygon(", ""},
}

// refuseForeignText names a text format that is not read, unless the user skips its heading.
func refuseForeignText(head []byte, skipLines int) error {
	for ; skipLines > 0 && len(head) > 0; skipLines-- {
		_, next := LineEnd(head, 0)
		head = head[next:]
	}
	refuse := func(name, advice string) error {
		return Problemf("this is %s, which is not read; %s, or give `format=csv` if it is a table after all", name, advice)
	}
	text := bytes.ToLower(bytes.ReplaceAll(head[:min(len(head), HeadBytes)], []byte("\r"), nil))
	start := AfterComments(text)
	for _, f := range foreignTexts {
		starts := slices.ContainsFunc(strings.Split(f.starts, "|"), func(s string) bool { return StartsWith(start, s) })
		if starts && bytes.Contains(text, []byte(f.mark)) {
			return refuse(f.name, f.advice)
		}
	}
	switch {
	case isOFF(start):
		return refuse("an OFF mesh", exportPoints)
	case isLIBSVM(start):
		return refuse("LIBSVM (SVMlight) data", "load it with sklearn.datasets.load_svmlight_file and save it as .npy")
	}
	return nil
}

// isOFF looks for a keyword such as OFF or CNOFF, and then three counts.
func isOFF(text []byte) bool {
	rest, found := bytes.CutPrefix(bytes.TrimLeft(text, "stcn4"), []byte("off"))
	rest = AfterComments(rest)
	end, _ := LineEnd(rest, 0)
	counts := SplitWords(nil, rest[:end], 3)
	return found && len(counts) == 3 && IsCount(slices.Concat(counts...))
}

// isLIBSVM looks for lines such as "1 3:0.5 7:2", which are not all times of day.
func isLIBSVM(text []byte) (found bool) {
	const mostLines, mostWords = 50, 8
	for at, lines := 0, 0; at < len(text) && lines < mostLines; lines++ {
		end, next := LineEnd(text, at)
		line, _, _ := bytes.Cut(text[at:end], []byte("#"))
		for i, word := range SplitWords(nil, line, mostWords) {
			index, value, isPair := bytes.Cut(word, []byte(":"))
			_, kind := number.Parse(value, '.')
			switch {
			case isPair && kind == number.Finite && bytes.IndexByte(value, ',') < 0 && (IsCount(index) || string(index) == "qid"):
				found = found || len(index) > 2 || len(value) != 2 || !IsCount(value) || value[0] > '5'
			case i > 0 || len(bytes.Trim(word, "+-.,e0123456789")) > 0:
				return false
			}
		}
		at = next
	}
	return found
}
