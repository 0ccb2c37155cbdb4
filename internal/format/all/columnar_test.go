package all

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/parquet-go/parquet-go"
)

func TestParquetAndArrowReadAlike(t *testing.T) {
	for _, extension := range []string{".parquet", ".arrow"} {
		checkFixtures(t,
			reading{"times" + extension, "", points, "x,y", `"wait" (duration values), "month" (period values)`},
			reading{"kinds" + extension, "", []float64{9, 1, 2, 1, 2, 2, 9, 3, 0.25, 5, 6, 4}, "code,half,price,v.1,v.2,pos.x", `"tags" (maps)`},
			reading{"kinds" + extension, "columns=price", []float64{-1.1, 2, 3, 0.25}, "", ""},
			reading{"kinds" + extension, "columns=tags", nil, "", "holds maps"},
			reading{"spark" + extension, "", []float64{0, 0, 5, 1, 2, 3, 0, 0, 0}, "", ""},
			reading{"spark" + extension, "columns=features.values.3,1", []float64{5, 0, 3, 1, 0, 0}, "", ""})
	}
}

func TestParquetColumns(t *testing.T) {
	five := []float64{1.5, 2, 3, 4.25, 5, 7, 8, 1, 2, 9}
	checkFixtures(t,
		reading{"map_column.parquet", "", nil, "", `"m" (maps)`},
		reading{"polars_map.parquet", "", nil, "", `"m" (maps)`},
		reading{"duration.parquet", "", []float64{0, 0, 6, 8, 3, 3}, "x,y", `"wait" (duration values)`},
		reading{"duration.parquet", "columns=wait", []float64{1e9, 2e9, 5e9}, "", ""},
		reading{"times.parquet", "columns=month", []float64{600, 601, 602}, "", ""},
		reading{"spark_ml_dense.parquet", "", five, "", ""},
		reading{"geoparquet_points.parquet", "", five, "longitude,latitude", `"id"`},
		reading{"geoparquet_points.parquet", "columns=id", []float64{1, 2, 3, 4, 5}, "", ""},
		reading{"text_only.parquet", "", nil, "", `"name" (string values)`},
		reading{"nulls.parquet", "", points, "x,y", `empty: "untyped", "typed", "lists.1"`},
		reading{"nulls.parquet", "columns=x,typed", nil, "", `("typed") is null in every row`})
}

func TestGeometries(t *testing.T) {
	checkFixtures(t,
		reading{"geo_native.parquet", "", points, "longitude,latitude", `"id"`},
		reading{"geo_native.parquet", "columns=geometry.x,geometry.y", points, "", ""},
		reading{"geo.arrow", "", points, "longitude,latitude", `"id"`},
		reading{"geo_interleaved.arrow", "", points, "x,y", ""},
		reading{"geo_projected.parquet", "", points, "x,y", `"bbox.xmin"`},
		reading{"geo_clash.parquet", "", points, "point.longitude,point.latitude", ""},
		reading{"geo_z.parquet", "", []float64{1.5, 2, 0, 3, 4.25, 1, 5.125, 7, 2}, "x,y,z", ""},
		reading{"geo_polygons.parquet", "", nil, "", "a polygon, not a point"},
		reading{"geo_polygons.parquet", "columns=id", []float64{1, 2, 3}, "", ""})
}

func written[Row any](rows []Row, options ...parquet.WriterOption) []byte {
	var out bytes.Buffer
	if err := parquet.Write(&out, rows, options...); err != nil {
		panic(err)
	}
	return out.Bytes()
}

func wkb(order binary.AppendByteOrder, code uint32, coordinates ...float64) []byte {
	data := order.AppendUint32([]byte{order.AppendUint16(nil, 1)[0]}, code)
	if code&(1<<29) != 0 {
		data = order.AppendUint32(data, 4326)
	}
	for _, x := range coordinates {
		data = order.AppendUint64(data, math.Float64bits(x))
	}
	return data
}

func withGeometries(geometries ...[]byte) []byte {
	type row struct {
		G []byte `parquet:"g,optional"`
	}
	var rows []row
	for _, g := range geometries {
		rows = append(rows, row{g})
	}
	return written(rows, parquet.KeyValueMetadata("geo", `{"primary_column": "g", "columns": {"g": {"encoding": "WKB"}}}`))
}

func TestWellKnownBinary(t *testing.T) {
	little, big := binary.LittleEndian, binary.BigEndian
	reading{values: points}.check(t, withGeometries(nil, wkb(little, 1, math.NaN(), math.NaN()),
		wkb(big, 1, 1.5, 2), wkb(little, 2001, 3, 4.25, 99), wkb(little, 1|1<<29, 5.125, 7)))
	reading{values: points}.check(t, withGeometries(wkb(little, 1|1<<31, 1.5, 2, 3), wkb(big, 3001, 4.25, 5.125, 7, 99)))
	reading{text: "row 2"}.check(t, withGeometries(wkb(little, 1, 1, 2), wkb(little, 1001, 1, 2, 3)))
	reading{text: "damaged"}.check(t, withGeometries(wkb(little, 1, 1)))
}

func TestRepeatedFields(t *testing.T) {
	type bare struct{ V []float64 }
	reading{values: points, columns: "V.1,V.2"}.check(t, written([]bare{{points[:2]}, {}, {points[2:4]}, {points[4:]}}))
	type measure struct {
		Name   string
		Amount float64
	}
	type labelled struct{ M []measure }
	reading{text: "labelled values"}.check(t, written([]labelled{{[]measure{{"a", 1}, {"b", 2}}}}))
}

func TestSparkVectorsMustFit(t *testing.T) {
	type vector struct {
		Type    int32     `parquet:"type"`
		Size    int32     `parquet:"size"`
		Indices []int32   `parquet:"indices,list"`
		Values  []float64 `parquet:"values,list"`
	}
	type row struct{ V vector }
	for _, bad := range []vector{
		{0, 2, []int32{2}, []float64{1}}, {0, 2, []int32{1, 1}, []float64{1, 1}}, {0, 2, []int32{0, 1}, []float64{1}},
		{0, 2, nil, []float64{1}}, {0, 3, nil, nil}, {2, 0, nil, []float64{1, 2}},
	} {
		reading{text: "row 2"}.check(t, written([]row{{vector{Size: 2}}, {bad}}))
	}
	checkBomb(t, "wide", written([]row{{vector{Size: math.MaxInt32}}}), "limit of 65536 columns")
}

// arrowStream repeats a batch of one column of zeros.
func arrowStream(rows, batches int) []byte {
	column := array.NewFloat64Data(array.NewData(arrow.PrimitiveTypes.Float64, rows, []*memory.Buffer{nil, memory.NewBufferBytes(make([]byte, 8*rows))}, nil, 0, 0))
	schema := arrow.NewSchema([]arrow.Field{{Name: "x", Type: column.DataType()}}, nil)
	var out bytes.Buffer
	w := ipc.NewWriter(&out, ipc.WithSchema(schema), ipc.WithZstd())
	for range batches {
		_ = w.Write(array.NewRecordBatch(schema, []arrow.Array{column}, int64(rows)))
	}
	_ = w.Close()
	return out.Bytes()
}

func TestArrowFilesAndStreams(t *testing.T) {
	checkFixtures(t, reading{"polars.arrow", "", points, "v.1,v.2", ""}, reading{"polars.arrows", "", points, "v.1,v.2", ""})
	checkFixtures(t,
		reading{"runs.arrow", "", []float64{1.5, 1.5, 7, 7}, "x", ""},
		reading{"int128.arrow", "", nil, "", `"big" has integers of 128 bits`})
	stream, file := arrowStream(2, 3), fixture(t, "polars.arrow")
	reading{values: make([]float64, 6)}.check(t, stream)
	reading{values: make([]float64, 6), text: "no end mark"}.check(t, stream[:len(stream)-8])
	reading{text: "truncated"}.check(t, stream[:len(stream)-16])
	reading{text: "truncated"}.check(t, file[:len(file)-1])
	reading{text: "more data follows"}.check(t, slices.Concat(stream, stream))
}

// nestedSchema is a stream with records inside records, in which all of a record's fields are the same bytes.
func nestedSchema(depth, fields int) []byte {
	b := flatbuffers.NewBuilder(0)
	b.StartObject(0)
	inner := b.EndObject()
	for level := range depth + 1 {
		b.StartVector(4, fields, 4)
		for range fields {
			b.PrependUOffsetT(inner)
		}
		children, slot := b.EndVector(fields), 5
		if level == depth {
			slot = 1 // of the schema
		}
		b.StartObject(6)
		b.PrependUOffsetTSlot(slot, children, 0)
		inner = b.EndObject()
	}
	b.StartObject(3)
	b.PrependByteSlot(1, 1, 0)
	b.PrependUOffsetTSlot(2, inner, 0)
	b.Finish(b.EndObject())
	return append(binary.LittleEndian.AppendUint32([]byte("\xff\xff\xff\xff"), uint32(len(b.FinishedBytes()))), b.FinishedBytes()...)
}

func TestArrowBombs(t *testing.T) {
	const rows = 12345
	stated := func(n uint64) []byte { return append(binary.LittleEndian.AppendUint64(nil, n), "\x28\xb5\x2f\xfd"...) }
	stream := arrowStream(rows, 1)
	checkBomb(t, "a large buffer", bytes.Replace(stream, stated(8*rows), stated(1<<30), 1), "needs more memory")
	checkBomb(t, "a buffer larger than it says", bytes.Replace(stream, stated(8*rows), stated(8), 1), "damaged")
	checkBomb(t, "more rows than values", bytes.ReplaceAll(stream, stated(rows)[:8], stated(1 << 20)[:8]), "damaged")
	checkBomb(t, "many batches of zeros", bytes.ReplaceAll(arrowStream(rows, 40), stated(rows)[:8], stated(1 << 20)[:8]), "values for each of its bytes")
	checkBomb(t, "a deep schema", nestedSchema(1000, 1), "deeper than the limit")
	checkBomb(t, "shared fields", nestedSchema(40, 2), "too many columns")
	checkBomb(t, "a long list of fields", bytes.Replace(nestedSchema(0, 77), []byte{77, 0, 0, 0}, []byte{77, 0, 0, 77}, 1), "damaged")
}

func FuzzArrow(f *testing.F) {
	fuzz(f, "data", nil, fixture(f, "kinds.arrow"), fixture(f, "spark.arrow"), fixture(f, "polars.arrows"), fixture(f, "geo_interleaved.arrow"), fixture(f, "runs.arrow"))
}

func FuzzColumns(f *testing.F) {
	fuzz(f, "data", nil, fixture(f, "kinds.parquet"), fixture(f, "spark.parquet"), fixture(f, "geo_z.parquet"))
}

func FuzzWKB(f *testing.F) {
	fuzz(f, "data", func(g []byte) []byte { return withGeometries(g) }, wkb(binary.BigEndian, 3001, 1, 2, 3, 4))
}
