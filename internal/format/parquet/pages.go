package parquet

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/sketchproof/sketchproof/internal/format/columnar"
)

const (
	maxPageBytes  = 256 << 20
	maxPageValues = maxPageBytes / 8
)

var (
	errLargePage = columnar.OverLimit("a Parquet page is larger than the limit of %d MiB or %d values; write the file with smaller row groups",
		maxPageBytes>>20, maxPageValues)
	errOverBudget = columnar.OverLimit("the Parquet pages of these columns need more memory than the limit of 1 GiB plus four times the file's size; " +
		"write the file with smaller row groups, or choose fewer `columns`")
)

// A pass is what the columns of one reading share.
type pass struct {
	*file
	round      bool
	budget     int64  // the memory that their pages may still take
	compressed []byte // the last page, as stored
}

func (f *file) pass(round bool) func(leaf, group int) columnar.Pages {
	return (&pass{file: f, round: round, budget: 1<<30 + 4*f.stored.Size()}).opener()
}

func (p *pass) opener() func(leaf, group int) columnar.Pages {
	chunks := map[int]*chunk{} // each keeps its memory for the next group
	return func(leaf, group int) columnar.Pages {
		c := chunks[leaf]
		if c == nil {
			c = &chunk{pass: p, column: p.columns[leaf]}
			chunks[leaf] = c
		}
		meta := &p.stored.Metadata().RowGroups[group].Columns[c.Index()].MetaData
		c.codec, c.at, c.end, c.dictionary = meta.Codec, 0, 0, nil
		if meta.NumValues != 0 {
			if c.at = meta.DataPageOffset; meta.DictionaryPageOffset != 0 {
				c.at = meta.DictionaryPageOffset
			}
			c.end = c.at + meta.TotalCompressedSize
		}
		return c.next
	}
}

// A chunk reads one column in one row group.
type chunk struct {
	*pass
	column
	codec      format.CompressionCodec
	at, end    int64 // of the pages not yet read
	dictionary *columnar.Page

	forData, forDictionary decoder
}

// next returns the next page of values, or io.EOF.
func (c *chunk) next() (*columnar.Page, error) {
	for c.at != c.end {
		header, err := c.read()
		if err != nil {
			return nil, err
		}
		if header.Type != format.DictionaryPage {
			return c.forData.decode(c, header)
		}
		if c.dictionary, err = c.forDictionary.decode(c, header); err != nil {
			return nil, err
		}
	}
	return nil, io.EOF
}

// read returns the next page's header, and leaves its body in compressed.
func (c *chunk) read() (*format.PageHeader, error) {
	if c.at < 0 || c.end < c.at || c.end > c.stored.Size() {
		return nil, errors.New("a column lies outside the file")
	}
	header, length, err := c.pageHeader(c.at, c.end)
	if err != nil {
		return nil, fmt.Errorf("a page has no header: %v", err) //nolint:errorlint // its io.EOF is not the column's end
	}
	c.at += int64(length)
	storedBytes, plainBytes := int(header.CompressedPageSize), int(header.UncompressedPageSize)
	isDictionary := header.Type == format.DictionaryPage
	switch {
	case max(storedBytes, plainBytes) > maxPageBytes || entriesOf(header) > maxPageValues:
		return nil, errLargePage
	case min(storedBytes, plainBytes, entriesOf(header)) < 0 || int64(storedBytes) > c.end-c.at:
		return nil, errors.New("a page lies outside its column")
	case header.DictionaryPageHeader.Valid != isDictionary || isDictionary && c.dictionary != nil:
		return nil, errors.New("a dictionary is out of place")
	}
	c.compressed = slices.Grow(c.compressed[:0], storedBytes)[:storedBytes]
	if err := fillAt(c.stored, c.at, c.compressed); err != nil {
		return nil, err
	}
	if c.at += int64(storedBytes); header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(c.compressed) {
		return nil, errors.New("a page fails its checksum")
	}
	return header, nil
}

// entriesOf counts a page's values, null or not.
func entriesOf(header *format.PageHeader) int {
	switch header.Type {
	case format.DictionaryPage:
		return int(header.DictionaryPageHeader.V.NumValues)
	case format.DataPage:
		return int(header.DataPageHeader.V.NumValues)
	case format.DataPageV2:
		return int(header.DataPageHeaderV2.V.NumValues)
	default:
		return -1
	}
}

// pageHeader tries a short read first: only long statistics make a header long.
func (f *file) pageHeader(at, end int64) (header *format.PageHeader, length int, err error) {
	for _, size := range []int64{256, 1 << 20} {
		var window []byte
		if window, err = readAt(f.stored, at, min(size, end-at)); err != nil {
			return nil, 0, err
		}
		header = new(format.PageHeader)
		if length, err = decodeThrift(window, header); err == nil {
			return header, length, nil
		}
	}
	return nil, 0, err
}
