package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

var jsonForms = map[string]string{
	"lines":         "{\"x\":1.5,\"y\":-2}\n\n{\"y\":4,\"n\":\"a\\\"}\",\"x\":1234.25}\r\n{\"\\u0078\":\"5\",\"y\":6.5,\"ok\":true}",
	"records":       `[{"x":1.5,"y":-2},{"x":1234.25,"y":4},{"x":null,"y":1},{"x":NaN,"y":1},{"y":1},{"x":5,"y":65e-1}]`,
	"indented":      "\ufeff{\n \"x\": 1.5,\n \"y\": -2\n}\n{\n \"x\": 1234.25,\n \"y\": 4\n}\n{\n \"x\": 5,\n \"y\": 6.5\n}\n",
	"rows":          "[\n [1.5, -2],\n [1234.25, 4],\n [5, 6.5]\n]\n",
	"rows, header":  `[["x","y"],[1.5,-2],[1234.25,4],[5,6.5]]`,
	"lines of rows": "[1.5,-2]\n[1234.25,4]\n[5,6.5]\n",
	"nested":        `[{"p":{"x":1.5},"v":[-2]},{"p":{"x":1234.25},"v":[4]},{"p":{"x":5},"v":[6.5]}]`,
}

func TestJSON(t *testing.T) {
	for name, data := range jsonForms {
		t.Run(name, func(t *testing.T) {
			got := expectRows(t, data, table.Options{}, cleanRows)
			expectRows(t, data, table.Options{Columns: got.schema.Selection}, cleanRows)
		})
	}
	expectRows(t, "{\"id\":1,\"v\":[2,3]}\n{\"id\":4,\"v\":[5,6]}", columns("v"), [][]float64{{2, 3}, {5, 6}})
	for data, want := range map[string]string{
		`[]`:                              "no rows",
		`[{"x":1},{"x":2}`:                "truncated",
		`[{"x":1},`:                       "truncated",
		"{\"x\":1}\n{\"x\":2":             "line 2: the file is truncated",
		"{\"x\":1}\n{\"x\" 2}":            "line 2: invalid JSON",
		`[{"x":1}] 5`:                     "nothing after",
		`[{"x":1},[2]]`:                   "all objects, or all arrays",
		"// note\n[1,2,3]\n":              "no comments",
		`{"x":1,}`:                        "a comma stands before",
		`[[1,2],[3]]`:                     "`short-rows=",
		`[[1,2],[3,4,5]]`:                 "the row has 3 values",
		`[{"x":1,"x":2}]`:                 "twice",
		`[{"x":1},{"x":Infinity}]`:        "infinite",
		`[{"x":"1,234"}]`:                 "`decimal=",
		`[{"x":9007199254740993}]`:        "`big-integers=",
		`{"x":{"0":1,"1":2},"y":{"0":3}}`: "wraps its data",
		`{"data":[{"x":1},{"x":2}]}`:      "wraps its data",
		`[{"x":1},{"x":[2,3]},{"x":"a"}]`: "not a number",
	} {
		t.Run(data, func(t *testing.T) { expectRefusal(t, data, table.Options{}, want) })
	}
}

func encode(order binary.ByteOrder, values ...any) string {
	var data []byte
	for _, v := range values {
		data, _ = binary.Append(data, order, v)
	}
	return string(data)
}

func npy(descr, fortran, shape string, values any) string {
	order := binary.ByteOrder(binary.LittleEndian)
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, shape)
	return "\x93NUMPY\x01\x00" + encode(binary.LittleEndian, uint16(len(dict))) + dict + encode(order, values)
}

var cleanNPY = npy("<f8", "False", "3, 2", []float64{1.5, -2, 1234.25, 4, 5, 6.5})

func TestNPY(t *testing.T) {
	if got := expectRows(t, cleanNPY, table.Options{}, cleanRows); !slices.Equal(got.schema.Preview[2], []string{"5", "6.5"}) {
		t.Errorf("preview %q", got.schema.Preview)
	}
	expectRows(t, npy(">f4", "True", "3, 2", []float32{1.5, 1234.25, 5, -2, 4, 6.5}), table.Options{}, cleanRows)
	expectRows(t, npy("<f2", "False", "3,", []uint16{0x3e00, 0x8001, 0x7e00}), table.Options{}, [][]float64{{1.5}, {-0x1p-24}})
	expectRows(t, npy(">i2", "False", "1, 2", []int16{-300, 7}), table.Options{Weight: "1"}, [][]float64{{7, -300}})
	expectRows(t, npy("|u1", "False", "1, 2", []uint8{255, 0}), columns("2", "1"), [][]float64{{0, 255}})
	expectRows(t, npy("<i8", "False", "1,", []int64{math.MinInt64}), table.Options{}, [][]float64{{-0x1p63}})

	values := make([]float64, 30_000)
	want := make([][]float64, len(values)/2)
	for i := range want {
		values[i], values[len(want)+i] = float64(i), float64(-i)
		want[i] = []float64{float64(i), float64(-i)}
	}
	expectRows(t, npy("<f8", "True", "15000, 2", values), table.Options{}, want)
	values[29_000] = math.Inf(1)

	for want, data := range map[string]string{
		"row 14001, column 2: the value is infinite": npy("<f8", "True", "15000, 2", values),
		"row 2, column 1: float64 cannot hold":       npy("<u8", "False", "2,", []uint64{1, 1<<53 + 1}),
		"truncated":                                  cleanNPY[:len(cleanNPY)-1],
		"more data follows":                          cleanNPY + cleanNPY,
		"complex":                                    npy("<c16", "False", "1,", []float64{1, 2}),
		"3 dimensions":                               npy("<f8", "False", "1, 1, 1", []float64{1}),
		"astype":                                     npy("|O", "False", "1,", []byte{1}),
		"empty":                                      npy("<f8", "False", "0, 2", []float64{}),
		"no file holds":                              npy("<f8", "False", "4611686018427387904, 4", []float64{}),
	} {
		expectRefusal(t, data, table.Options{}, want)
		expectRefusal(t, gzipped(data), table.Options{}, want)
	}
}

func ply(format string, body string) string {
	return "ply\nformat " + format + " 1.0\ncomment by hand\nelement camera 1\nproperty list uchar short view\n" +
		"element vertex 3\nproperty float x\nproperty list uchar int near\nproperty double y\n" +
		"element face 1\nproperty list uchar int vertex_indices\nend_header\n" + body
}

func plyBody(order binary.ByteOrder) string {
	return encode(order, uint8(1), int16(9), float32(1.5), uint8(0), -2.0, float32(1234.25), uint8(1), int32(9), 4.0,
		float32(5), uint8(0), 6.5, uint8(0))
}

var (
	textPLY   = ply("ascii", "1 9\n1.5 0 -2\n1234.25 1 9 4\n5 0 6.5\n3 0 1 2\n")
	binaryPLY = ply("binary_little_endian", plyBody(binary.LittleEndian))
)

func TestPLY(t *testing.T) {
	for _, data := range []string{textPLY, strings.ReplaceAll(textPLY, "\n", "\r\n"), binaryPLY, ply("binary_big_endian", plyBody(binary.BigEndian))} {
		expectRows(t, data, table.Options{}, cleanRows)
	}
	if got := expectRows(t, strings.TrimSuffix(textPLY, "\n3 0 1 2\n"), table.Options{}, cleanRows); !got.noted("cut short") {
		t.Errorf("notes %q", got.schema.Notes)
	}
	for want, data := range map[string]string{
		"ends after 2 of its 3 vertices": binaryPLY[:len(binaryPLY)-3],
		"ends after 1 of its 3 vertices": ply("ascii", "0\n1 0 2\n"),
		"do not match":                   ply("ascii", "0\n1 0 2\n1 0\n"),
		`row 2, column 3 ("y"): "z"`:     ply("ascii", "0\n1 0 2\n1 0 z\n"),
		"no end_header":                  textPLY[:40],
		"more data follows":              strings.Replace(textPLY, "face 1", "face 0", 1),
		"not a line of a PLY header":     strings.Replace(textPLY, "double", "quad", 1),
	} {
		expectRefusal(t, data, table.Options{}, want)
	}
}

func TestParquetNeedsItsPackage(t *testing.T) {
	if _, err := table.Open("data", strings.NewReader("PAR1\x15\x00"), table.Options{}); !errors.Is(err, table.ErrNeedsParquet) {
		t.Errorf("got %v", err)
	}
}
