package all

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

const pointsCSV = "x,y\n1.5,2\n3,4.25\n5.125,7\n"

func gzipped(data string) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(data))
	_ = w.Close()
	return out.Bytes()
}

func zstdOf(data string) []byte {
	w, _ := zstd.NewWriter(nil)
	return w.EncodeAll([]byte(data), nil)
}

func TestContainers(t *testing.T) {
	padding := make([]byte, 5000)
	for name, data := range map[string][]byte{
		"padded gzip":    slices.Concat(gzipped(pointsCSV[:9]), padding, gzipped(pointsCSV[9:]), padding),
		"zstd frames":    slices.Concat([]byte("\x50\x2a\x4d\x18\x01\x00\x00\x00?"), zstdOf(pointsCSV[:9]), zstdOf(pointsCSV[9:])),
		"zip from macOS": zipped("d/", "", "d/p.csv", pointsCSV, "__MACOSX/d/._p.csv", "\x00", "d/.DS_Store", "\x00"),
		"Parquet in zip": zipped("p", string(fixture(t, "times.parquet"))),
		"xlsx in zip":    zipped("p", string(fixture(t, "report.xlsx"))),
		"npz in zstd":    zstdOf(string(fixture(t, "one.npz"))),
		"fvecs in zip":   zipped("p.fvecs", string(fvecs(2, points))),
		"p.fvecs.zst":    zstdOf(string(fvecs(2, points))),
	} {
		reading{name: name, values: points}.check(t, data)
	}
	archive, frame := zipped("p.csv", pointsCSV), zstdOf(pointsCSV)
	for want, data := range map[string][]byte{
		"cannot read":      append(gzipped(pointsCSV), "\x00\x00 and more text"...),
		"truncated: it":    frame[:len(frame)-5],
		"or truncated":     archive[:len(archive)-5],
		"checksum":         bytes.ReplaceAll(archive, archive[len(archive)-57:][:4], []byte("oops")),
		`"a.csv", "b.csv"`: zipped("a.csv", pointsCSV, "b.csv", pointsCSV),
		"is empty":         zipped(),
		"compressed twice": zipped("p.zip", string(archive)),
	} {
		reading{name: want, text: want}.check(t, data)
	}
}

// zstdRuns is a frame of blocks that each repeat one byte 128 Ki times.
func zstdRuns(windowLog, repeated byte, blocks int) []byte {
	return append([]byte{0x28, 0xb5, 0x2f, 0xfd, 0, (windowLog - 10) << 3}, bytes.Repeat([]byte{2, 0, 0x10, repeated}, blocks)...)
}

func TestContainerBombs(t *testing.T) {
	checkBomb(t, "endless blank lines", append(zstdOf(pointsCSV), zstdRuns(17, '\n', 1<<16)...), "more than the limit of 500 times")
	stating := func(size uint32) []byte { // in the directory's only record
		data := zipped("p.csv", pointsCSV)
		binary.LittleEndian.PutUint32(data[bytes.Index(data, []byte("PK\x01\x02"))+24:], size)
		return data
	}
	checkBomb(t, "a large member", stating(1<<31), "more than the limit of 500 times")
	checkBomb(t, "a member larger than it says", stating(9), "cannot read")
	checkBomb(t, "a large window", zstdRuns(31, '1', 1), "window is over the limit")
	checkBomb(t, "one long line", zipped("p.csv", strings.Repeat("1", 16<<20)), "longer than the limit")
	var many []string
	for i := range 100 {
		many = append(many, fmt.Sprint(i, strings.Repeat("n", 60000), "/"), "")
	}
	checkBomb(t, "a long directory", zipped(many...), "too many files")
	checkBomb(t, "a lying shape", edited(fixture(t, "one.npz"), "arr_0.npy", "(3, 2), }          ", "(30000000000, 2), }"), "truncated")
	checkBomb(t, "a lying width.fvecs", []byte("\xff\xff\xff\x00\x00\x00\x00\x00"), "limit of 65536")
}

func fvecs(width int32, values []float64) (data []byte) {
	for i, v := range values {
		if i%int(width) == 0 {
			data, _ = binary.Append(data, binary.LittleEndian, width)
		}
		data, _ = binary.Append(data, binary.LittleEndian, float32(v))
	}
	return data
}

func TestVectorFiles(t *testing.T) {
	data := fvecs(2, points)
	reading{name: "p.FVECS", values: points}.check(t, data)
	reading{name: "p", options: "format=fvecs columns=2", values: []float64{2, 4.25, 7}}.check(t, data)
	reading{name: "p", text: "`format=fvecs`"}.check(t, data)
	reading{name: "p.fvecs", text: "truncated"}.check(t, data[:len(data)-1])
	reading{name: "p.fvecs", text: "the vector's length is 3"}.check(t, append(data, fvecs(3, points)...))
	reading{name: "p.ivecs", values: []float64{-2}}.check(t, []byte("\x01\x00\x00\x00\xfe\xff\xff\xff"))
	reading{name: "p.bvecs", values: []float64{254, 1}}.check(t, []byte("\x02\x00\x00\x00\xfe\x01"))
}

func TestArchivesOfArrays(t *testing.T) {
	checkFixtures(t,
		reading{"one.npz", "", points, "", ""},
		reading{"two.npz", "array=X", points, "", ""},
		reading{"two.npz", "", nil, "", "\"X\", \"y\"; choose one with `array`"},
		reading{"two.npz", "array=z", nil, "", "there is no `array`"},
		reading{"csr.npz", "", nil, "", "sparse matrix"})
}

func TestMatrices(t *testing.T) {
	sparse := []float64{0, 1.5, 0, 0, 2, 3}
	for name, want := range map[string][]float64{
		"one.npz": points, "report.xlsx": points, "polars.arrow": points, "csr.npz": sparse, "csc.npz": sparse, "coo.npz": sparse,
	} {
		if got, err := readMatrix(name, fixture(t, name)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	csr := fixture(t, "csr.npz")
	for fault, data := range map[string][]byte{
		"another layout":     fixture(t, "dia.npz"),
		"a column too large": edited(csr, "indices.npy", "\n\x01", "\n\x02"),
		"too few entries":    edited(csr, "indptr.npy", "\x03\x00\x00\x00", "\x04\x00\x00\x00"),
		"too many entries":   edited(csr, "indptr.npy", "\x03\x00\x00\x00", "\x02\x00\x00\x00"),
		"falling counts":     edited(csr, "indptr.npy", "\x01\x00\x00\x00\x01", "\x02\x00\x00\x00\x01"),
	} {
		if _, err := readMatrix("m", data); err == nil || !strings.Contains(err.Error(), "sparse matrix") {
			t.Errorf("%s: got %v", fault, err)
		}
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for name, data := range map[string]string{
		"LAS or LAZ": "LASF\x00\x00", "HDF5": "\x89HDF\r\n\x1a\n", "safetensors": "\x50\x00\x00\x00\x00\x00\x00\x00{\"w\":", "ORC": "ORC\x0a\x00",
		"Avro": "Obj\x01\x04", ".xls": "\xd0\xcf\x11\xe0", "pickle": "\x80\x04\x95", "SQLite": "SQLite format 3\x00", "bzip2": "BZh61AY&SY",
		"tar": "p.csv" + strings.Repeat("\x00", 252) + "ustar", "STL": "solid" + strings.Repeat(" ", 75) + "\x01" + strings.Repeat("\x00", 53),
		".ods": string(zipped("mimetype", "", "content.xml", "")), "PyTorch": string(zipped("m/data.pkl", "", "m/version", "")),
	} {
		reading{name: name, text: name}.check(t, []byte(data))
	}
	for _, name := range []string{"ORCID", "LASF", "PARENT", "FEA1"} {
		reading{values: points}.check(t, []byte(name+pointsCSV))
	}
}

func FuzzContainers(f *testing.F) {
	fuzz(f, "data", nil, append(gzipped(pointsCSV), 0), zstdOf(pointsCSV), zipped("p", pointsCSV), fixture(f, "one.npz"))
}

func FuzzVectors(f *testing.F) { fuzz(f, "p.fvecs", nil, fvecs(2, points)) }

func FuzzSparse(f *testing.F) {
	csr := fixture(f, "csr.npz")
	const counts = "\x00\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00\x03\x00\x00\x00"
	fuzz(f, "m", func(data []byte) []byte { return edited(csr, "indptr.npy", counts, string(data)) }, []byte(counts))
}
