package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

const (
	unknownAdvice = "this is not a data file of a known kind: give CSV, JSON, .xlsx, .npy, Parquet, Arrow, PLY or Matrix Market, or name its `encoding`"
	sketchAdvice  = "a sketch, which holds no rows and must be kept from the prover; give the data file"
	unpackAdvice  = "; decompress it first, or use gzip or zstd"
	tableAdvice   = "; export the table as Parquet or CSV"
	arrayAdvice   = "; save the array as .npy"
	pointsAdvice  = "; export the points as PLY or CSV"
)

// ErrNeedsParquet means that the program does not import format/all, which reads Parquet and more.
var ErrNeedsParquet = errors.New("this build reads only the lighter formats")

func errNotBuiltIn(format string) error {
	return &Problem{Text: fmt.Sprintf("the file's format is %s, and %v", format, ErrNeedsParquet), Err: ErrNeedsParquet}
}

// binaryFlags are the options that only binary formats take.
var binaryFlags = []Flag{
	{"sheet", "which sheet of a workbook to read, by name or by number from 1", nil},
	{"array", "which array of an .npz file to read, by name", nil},
}

// heavyFormats are recognised here, so that the first wasm file can leave out their readers.
var heavyFormats = map[string]func(head []byte, name string) bool{
	"parquet": func(head []byte, _ string) bool { // and not CSV with a column named PAR1
		return StartsWith(head, "PAR1") && (len(head) == 4 || bytes.IndexByte(head, 0) >= 0 || head[4] == 0x15)
	},
	"arrow": func(head []byte, _ string) bool {
		return StartsWith(head, "ARROW1\x00") || StartsWith(head, "\xff\xff\xff\xff") && len(head) > 8 && head[7] == 0
	},
	"xlsx": named(".xlsx", isZip), "npz": named(".npz", isZip), // as the Unpacker found
	"fvecs": named(".fvecs", startsWithWidth), "ivecs": named(".ivecs", startsWithWidth), "bvecs": named(".bvecs", startsWithWidth),
}

func named(extension string, fits func(head []byte) bool) func([]byte, string) bool {
	return func(head []byte, name string) bool { return Stem(name, extension) != name && fits(head) }
}

func isZip(head []byte) bool { return packingOf(head) == "zip" }

func startsWithWidth(head []byte) bool { return len(head) >= 4 && head[3] == 0 }

func init() {
	for name, detect := range heavyFormats {
		Register(Format{Name: name, Binary: true, Detect: detect, Open: func(*Input, *Settings) (*Contents, error) { return nil, errNotBuiltIn(name) }})
	}
}

// foreignFormats are recognised only to say what to do about them.
var foreignFormats = []struct {
	is     func(head []byte) bool
	advice string
}{
	{prefix("\xd0\xcf\x11\xe0"), "an old Excel workbook (.xls), or one with a password; save it as .xlsx without a password, or as CSV"},
	{prefix("\xfd7zXZ\x00"), "compressed with xz" + unpackAdvice},
	{func(head []byte) bool { return StartsWith(head, "BZh") && holds(head, 4, "1AY&SY") }, "compressed with bzip2" + unpackAdvice},
	{prefix("\x04\x22\x4d\x18"), "compressed with LZ4" + unpackAdvice},
	{prefix("\xff\x06\x00\x00sNaPpY"), "compressed with Snappy" + unpackAdvice},
	{prefix("7z\xbc\xaf"), "a 7-Zip archive; extract the data file"},
	{prefix("Rar!\x1a"), "a RAR archive; extract the data file"},
	{func(head []byte) bool { return holds(head, 257, "ustar") && holds(head, 99, "\x00") }, "a tar archive; extract the data file"},
	{prefix("MATLAB 5.0 MAT", "MATLAB 7.3 MAT"), "a MATLAB file" + arrayAdvice + " or CSV"},
	{prefix("\x89HDF"), "an HDF5 file" + arrayAdvice + " or CSV"},
	{prefix("CDF\x01", "CDF\x02", "CDF\x05"), "a NetCDF file" + arrayAdvice + " or CSV"},
	{prefix("SIMPLE  =  "), "a FITS file" + tableAdvice},
	{func(head []byte) bool { return holds(head, 4, "\x00\x00\x00\x00{") }, "a safetensors file" + arrayAdvice},
	{prefix("\x80\x02", "\x80\x03", "\x80\x04\x95", "\x80\x05\x95"), "a Python pickle, which can run code when it is read" + arrayAdvice + ", or the table as Parquet"},
	{binaryPrefix("GGUF"), "a GGUF model" + arrayAdvice},
	{binaryPrefix("ORC"), "an ORC file" + tableAdvice},
	{binaryPrefix("PARE"), "an encrypted Parquet file; write it without encryption"},
	{binaryPrefix("FEA1"), "a Feather file of version 1; write it again as version 2, or as Parquet"},
	{prefix("Obj\x01"), "an Avro file" + tableAdvice},
	{prefix("SQLite format 3\x00"), "an SQLite database or GeoPackage" + tableAdvice},
	{func(head []byte) bool { return holds(head, 8, "DUCK") && holds(head, 13, "\x00\x00") }, "a DuckDB database" + tableAdvice},
	{prefix("X\n\x00\x00\x00", "RDX2\nX", "RDX3\nX"), "an R data file (.rds or .RData)" + tableAdvice},
	{prefix("<stata_dta>"), "a Stata file" + tableAdvice},
	{prefix("$FL2@(#)", "$FL3@(#)"), "an SPSS file" + tableAdvice},
	{func(head []byte) bool { return holds(head, 12, "\xc2\xea\x81\x60") }, "a SAS data set" + tableAdvice},
	{binaryPrefix("LASF"), "a LAS or LAZ point cloud" + pointsAdvice},
	{binaryPrefix("ASTM-E57"), "an E57 point cloud" + pointsAdvice},
	{binaryPrefix("glTF"), "a glTF model" + pointsAdvice},
	{prefix("\x00\x00\x27\x0a"), "a shapefile; export it as GeoParquet, GeoJSON or CSV"},
	{prefix("fgb\x03"), "a FlatGeobuf file; export it as GeoParquet, GeoJSON or CSV"},
	{prefix("\x89PNG", "\xff\xd8\xff", "II*\x00", "MM\x00*"), "an image (PNG, JPEG or TIFF)" + arrayAdvice},
	{prefix("%PDF-"), "a PDF document; export the table as CSV"},
	{prefix("sketchproof sketch ", "sketchproof matrix "), sketchAdvice},
	{prefix("version https://git-lfs"), "a Git LFS pointer; fetch the data with git lfs pull"},
	{repeatsWidth, "perhaps a file of vectors, whose type only its name shows; give `format=fvecs`, `format=ivecs` or `format=bvecs`"},
	{isBinarySTL, "a binary STL mesh" + pointsAdvice},
}

func holds(head []byte, at int, text string) bool {
	return at < len(head) && StartsWith(head[at:], text)
}

func prefix(magics ...string) func([]byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return StartsWith(head, magic) })
	}
}

// binaryPrefix is for letters that could also start a column's name.
func binaryPrefix(magic string) func([]byte) bool {
	return func(head []byte) bool {
		return StartsWith(head, magic) && slices.ContainsFunc(head[:min(len(head), 128)], func(c byte) bool { return c < '\t' })
	}
}

func repeatsWidth(head []byte) bool {
	if !holds(head, 2, "\x00\x00") {
		return false
	}
	width := int(binary.LittleEndian.Uint16(head))
	return width > 0 && (holds(head, 4+4*width, string(head[:4])) || holds(head, 4+width, string(head[:4])))
}

// isBinarySTL looks for a count at byte 80, and then triangles of 50 bytes that end in two zeros.
func isBinarySTL(head []byte) bool {
	if !holds(head, 132, "\x00\x00") {
		return false
	}
	size := 84 + 50*int64(binary.LittleEndian.Uint32(head[80:]))
	return size == int64(len(head)) || size > HeadBytes && head[83] == 0 && holds(head, 182, "\x00\x00") && !holds(head, 128, "\x00\x00\x00\x00")
}

func refuseForeign(head []byte) error {
	for _, format := range foreignFormats {
		if format.is(head) {
			return Problemf("this is %s", format.advice)
		}
	}
	return nil
}
