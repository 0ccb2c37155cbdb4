package table

import (
	"bytes"
	"errors"
)

const (
	unknownAdvice     = "this is not a data file of a known kind: give CSV, JSON, .npy, Parquet, PLY or Matrix Market, or name its --encoding"
	spreadsheetAdvice = "save the sheet as CSV (File > Save As > CSV UTF-8) and give that file"
	sketchAdvice      = "this is a sketch, which holds no rows and must be kept from the prover; give the data file"
	unpackAdvice      = "; decompress it first, or use gzip"
)

// ErrNeedsParquet means that the program does not import format/all.
var ErrNeedsParquet = errors.New("this is a Parquet file, and this build has no Parquet reader")

// binaryFlags are the options that only binary formats take.
var binaryFlags []Flag

// heavyFormats are recognised here, so that the first wasm file can leave out their readers.
var heavyFormats = map[string]func(head []byte, name string) bool{
	"parquet": func(head []byte, _ string) bool { // and not CSV with a column named PAR1
		return StartsWith(head, "PAR1") && (len(head) == 4 || bytes.IndexByte(head, 0) >= 0 || head[4] == 0x15)
	},
}

func init() {
	for name, detect := range heavyFormats {
		Register(Format{Name: name, Binary: true, Detect: detect, Open: func(*Input, *Settings) (*Contents, error) {
			return nil, &Problem{Text: ErrNeedsParquet.Error(), Err: ErrNeedsParquet}
		}})
	}
}

// foreignFormats are recognised only to say what to do about them.
var foreignFormats = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook; " + spreadsheetAdvice},
	{"\x28\xb5\x2f\xfd", "this file is compressed with zstd" + unpackAdvice},
	{"\xfd7zXZ\x00", "this file is compressed with xz" + unpackAdvice},
	{"BZh91AY", "this file is compressed with bzip2" + unpackAdvice},
	{"\x1f\x8b", "this file is compressed twice; decompress it first"},
	{"ARROW1\x00", "this is an Arrow or Feather file; export it as Parquet or CSV"},
	{"\x89HDF", "this is an HDF5 file; export the array as .npy or CSV"},
	{"%PDF-", "this is a PDF document; export the table as CSV"},
	{"<!DOCTYPE", "this is a web page or XML, not a table; download the raw data file"},
	{"<!doctype", "this is a web page, not a table; download the raw data file"},
	{"<html", "this is a web page, not a table; download the raw data file"},
	{"<?xml", "this is XML; export the table as CSV"},
	{"sketchproof sketch ", sketchAdvice},
	{"sketchproof matrix ", sketchAdvice},
	{"version https://git-lfs", "this is a Git LFS pointer; fetch the data with git lfs pull"},
}

func refuseForeign(head []byte) error {
	if StartsWith(head, "PK\x03\x04") {
		for _, part := range []string{"xl/", "[Content_Types].xml", "opendocument.spreadsheet"} {
			if bytes.Contains(head, []byte(part)) {
				return Problemf("this is a spreadsheet (.xlsx or .ods); %s", spreadsheetAdvice)
			}
		}
		return Problemf("this is a zip archive; extract the data file from it (an .npz holds .npy files) or, for an .xlsx, %s", spreadsheetAdvice)
	}
	for _, format := range foreignFormats {
		if StartsWith(head, format.magic) {
			return Problemf("%s", format.advice)
		}
	}
	return nil
}
