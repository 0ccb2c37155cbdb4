package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

func encoded(t testing.TB, v any) []byte {
	t.Helper()
	data, err := thrift.Marshal(new(thrift.CompactProtocol), v)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func withFooter(pages, footer []byte) []byte {
	return slices.Concat([]byte("PAR1"), pages, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte("PAR1"))
}

func varints(values ...uint64) (data []byte) {
	for _, v := range values {
		data = binary.AppendUvarint(data, v)
	}
	return data
}

// A craftedPage is the only page of a file with one row of integers, or of decimals if length is set.
type craftedPage struct {
	body         []byte
	size, values int32 // as declared; by default the body's length, and 1
	encoding     format.Encoding
	codec        format.CompressionCodec
	optional     bool
	levels       []byte // makes it a page of version 2
	length       int32
	checksum     int32
	columns      int  // that share the page
	dictionary   bool // the header also poses as a dictionary's
}

func (p craftedPage) file(t testing.TB) []byte {
	body, values := slices.Concat(p.levels, p.body), max(p.values, 1)
	header := format.PageHeader{CompressedPageSize: int32(len(body)), UncompressedPageSize: int32(len(body)), CRC: p.checksum}
	if p.size != 0 {
		header.UncompressedPageSize = p.size
	}
	if p.levels == nil {
		header.DataPageHeader = thrift.New(format.DataPageHeader{NumValues: values, Encoding: p.encoding, DefinitionLevelEncoding: format.RLE})
	} else {
		header.Type = format.DataPageV2
		header.DataPageHeaderV2 = thrift.New(format.DataPageHeaderV2{NumValues: values, NumRows: 1, Encoding: p.encoding, DefinitionLevelsByteLength: int32(len(p.levels))})
	}
	if p.dictionary {
		header.DictionaryPageHeader = thrift.New(format.DictionaryPageHeader{NumValues: 1, Encoding: format.RLE})
	}
	page := append(encoded(t, &header), body...)
	column := format.SchemaElement{Type: thrift.New(format.Int64), RepetitionType: thrift.New(format.Required)}
	if p.optional {
		column.RepetitionType.V = format.Optional
	}
	if p.length != 0 {
		column.Type.V, column.TypeLength = format.FixedLenByteArray, thrift.New(p.length)
		column.LogicalType.Value = &format.DecimalType{Precision: 2}
	}
	schema := []format.SchemaElement{{Name: "root", NumChildren: thrift.New(int32(max(p.columns, 1)))}}
	group := format.RowGroup{NumRows: 1}
	for i := range max(p.columns, 1) {
		column.Name = fmt.Sprint("x", i)
		schema = append(schema, column)
		group.Columns = append(group.Columns, format.ColumnChunk{MetaData: format.ColumnMetaData{
			Type: column.Type.V, Codec: p.codec, NumValues: 1, DataPageOffset: 4, TotalCompressedSize: int64(len(page)),
			Encoding: []format.Encoding{p.encoding}, PathInSchema: []string{column.Name},
		}})
	}
	return withFooter(page, encoded(t, &format.FileMetaData{Schema: schema, NumRows: 1, RowGroups: []format.RowGroup{group}}))
}

func compressed(t testing.TB, codec format.CompressionCodec, data []byte) []byte {
	t.Helper()
	out, err := parquet.LookupCompressionCodec(codec).Encode(nil, data)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

var (
	seven  = binary.LittleEndian.AppendUint64(nil, 7)
	codecs = []format.CompressionCodec{format.Snappy, format.Gzip, format.Brotli, format.Zstd, format.Lz4Raw}
)

// sevens are intact files that hold the number 7.
func sevens(t testing.TB) []craftedPage {
	block := compressed(t, format.Lz4Raw, seven)
	pages := []craftedPage{
		{body: seven},
		{body: seven, encoding: format.ByteStreamSplit},
		{body: append([]byte{2, 0, 0, 0, 2, 1}, seven...), optional: true},
		{body: seven, levels: []byte{2, 1}, optional: true},
		{body: varints(128, 4, 1, 14), encoding: format.DeltaBinaryPacked},
		{body: varints(128, 4, 1, 0, 128, 4, 1, 2, 7), encoding: format.DeltaByteArray, length: 1},
		{body: block, codec: format.Lz4, size: 8},
		{body: append([]byte{0, 0, 0, 8, 0, 0, 0, byte(len(block))}, block...), codec: format.Lz4, size: 8},
	}
	for _, codec := range codecs {
		pages = append(pages, craftedPage{body: compressed(t, codec, seven), codec: codec, size: 8})
	}
	return pages
}

func TestEncodingsAndCodecs(t *testing.T) {
	for _, page := range sevens(t) {
		if got, _, _, err := readPart(bytes.NewReader(page.file(t)), 0, 1); err != nil || !slices.Equal(got, []float64{7}) {
			t.Errorf("%+v: got %v, %v", page, got, err)
		}
	}
}

func TestALP(t *testing.T) {
	var out bytes.Buffer
	w := parquet.NewWriter(&out, parquet.NewSchema("", parquet.Group{"x": parquet.Encoded(parquet.Leaf(parquet.DoubleType), &parquet.ALP)}))
	if err := errors.Join(w.Write(map[string]any{"x": 7.25}), w.Close()); err != nil {
		t.Fatal(err)
	}
	if got, _, _, err := readPart(&out, 0, 1); err != nil || !slices.Equal(got, []float64{7.25}) {
		t.Errorf("got %v, %v", got, err)
	}
}

// longListName has a name that is short enough once, but not for each item of its list.
func longListName(t *testing.T) []byte {
	var out bytes.Buffer
	name := strings.Repeat("n", 1<<16)
	w := parquet.NewWriter(&out, parquet.NewSchema("", parquet.Group{name: parquet.Repeated(parquet.Leaf(parquet.DoubleType))}))
	if err := errors.Join(w.Write(map[string]any{name: make([]float64, 2000)}), w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestSmallFilesCannotAskForMuchMemory(t *testing.T) {
	const many, plenty = 1 << 27, 48 << 20
	longRun := append(varints(2*many), 1)
	nested := slices.Repeat([]format.SchemaElement{{Name: "g", NumChildren: thrift.New[int32](1)}}, 5000)
	longName := append([]format.SchemaElement{{Name: strings.Repeat("n", 1<<20), NumChildren: thrift.New[int32](100)}}, make([]format.SchemaElement, 100)...)
	// 2¹⁶ prefixes, each a byte longer than the last, then as many suffixes of one byte.
	growing := slices.Concat(varints(1<<16, 1, 1<<16, 0, 2, 0), varints(1<<16, 1, 1<<16, 2, 0, 0), make([]byte, 1<<16))
	type fault struct {
		file []byte
		want string
	}
	faults := map[string]fault{
		"levels":           {craftedPage{body: slices.Concat([]byte{byte(len(longRun)), 0, 0, 0}, longRun, seven), optional: true}.file(t), "larger than the limit"},
		"levels, v2":       {craftedPage{body: seven, levels: longRun, optional: true}.file(t), "larger than the limit"},
		"many runs":        {craftedPage{body: seven, levels: bytes.Repeat(append(varints(2<<20), 1), 128), optional: true}.file(t), "larger than the limit"},
		"indices":          {craftedPage{body: append([]byte{0}, varints(many+1)...), encoding: format.RLEDictionary}.file(t), "larger than the limit"},
		"runs of numbers":  {craftedPage{body: varints(many), encoding: format.RLE}.file(t), "cannot have the encoding"},
		"differences":      {craftedPage{body: varints(128, 4, many, 0), encoding: format.DeltaBinaryPacked}.file(t), "larger than the limit"},
		"suffixes":         {craftedPage{body: varints(128, 4, 1, 0, 128, 4, many, 0), encoding: format.DeltaByteArray, length: 1}.file(t), "larger than the limit"},
		"prefixes":         {craftedPage{body: growing, encoding: format.DeltaByteArray, length: 1}.file(t), "far larger than its values"},
		"ALP":              {craftedPage{body: binary.LittleEndian.AppendUint32([]byte{0, 0, 15}, many), encoding: format.ALP}.file(t), "larger than the limit"},
		"wide values":      {craftedPage{body: seven, encoding: format.ByteStreamSplit, length: 1 << 14, values: 1 << 17}.file(t), "far larger than its values"},
		"over budget":      {craftedPage{body: seven, encoding: format.ByteStreamSplit, length: 32, values: maxPageValues}.file(t), "need more memory"},
		"checksum":         {craftedPage{body: seven, checksum: 1}.file(t), "checksum"},
		"few values":       {craftedPage{body: seven[:7]}.file(t), "fewer values"},
		"no dictionary":    {craftedPage{body: []byte{1, 2, 0}, encoding: format.RLEDictionary}.file(t), "not in its dictionary"},
		"false dictionary": {craftedPage{body: varints(0, 2), encoding: format.RLEDictionary, dictionary: true}.file(t), "out of place"},
		"long list name":   {longListName(t), "too great a length"},
		"deep footer":      {withFooter(seven, bytes.Repeat([]byte{0xfc}, 1<<20)), "nested too deeply"},
		"many records":     {withFooter(nil, slices.Concat([]byte{0xf9, 0xfc}, varints(maxFooterRecords), make([]byte, maxFooterRecords+1))), "too many columns"},
		"deep schema":      {withFooter(nil, encoded(t, &format.FileMetaData{Schema: nested})), "deeper than the limit"},
		"long names":       {withFooter(nil, encoded(t, &format.FileMetaData{Schema: longName})), "too great a length"},
	}
	zeros := make([]byte, plenty)
	for _, codec := range codecs {
		faults[codec.String()] = fault{craftedPage{body: compressed(t, codec, zeros), codec: codec, size: 8}.file(t), "damaged"}
	}
	for name, c := range faults {
		var err error
		allocated := allocatedBy(func() { _, _, _, err = readPart(bytes.NewReader(c.file), 0, 1) })
		if err == nil || !strings.Contains(err.Error(), c.want) || allocated >= plenty {
			t.Errorf("%s: got %.200v after allocating %d bytes; want %q", name, err, allocated, c.want)
		}
	}
}

func TestColumnsShareOneBudget(t *testing.T) {
	const columns = 3
	data := craftedPage{body: seven, columns: columns}.file(t)
	f, err := open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	pages := (&pass{file: f, budget: (columns - 1) * (8 + indexBytes)}).opener()
	for i := range columns {
		if _, err := pages(i, 0)(); errors.Is(err, errOverBudget) != (i == 2) {
			t.Fatalf("column %d: %v", i, err)
		}
	}
	if _, err := pages(0, 0)(); err != nil {
		t.Errorf("a column cannot use its share again: %v", err)
	}
}
