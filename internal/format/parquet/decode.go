package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sketchproof/sketchproof/internal/format/columnar"
)

// A decoder holds one page. It measures each part before the library decodes it: the
// library allocates whatever a page declares, and Go cannot recover from a failed allocation.
type decoder struct {
	size, held int64 // the bytes of this page, and the most of any, which the budget has lent
	entries    int

	plain   []byte
	levels  [2][]byte // of repetition and definition
	values  values
	indices []int32
}

func (d *decoder) reserve(c *chunk, size int64) error {
	d.size += size
	// No number takes this much. Without the limit, pages could cost time and yield no rows.
	if c.Leaves[c.Index()].Type == columnar.Number && d.size > 64<<10+256*int64(d.entries) {
		return errors.New("a page is far larger than its values")
	}
	more := max(d.size-d.held, 0)
	if more > c.budget {
		return errOverBudget
	}
	c.budget, d.held = c.budget-more, d.held+more
	return nil
}

func (d *decoder) decode(c *chunk, header *format.PageHeader) (*columnar.Page, error) {
	d.size, d.entries = 0, entriesOf(header)
	if err := d.reserve(c, int64(header.UncompressedPageSize)); err != nil {
		return nil, err
	}
	levels, data, encoding, err := d.split(c, header)
	if err != nil {
		return nil, err
	}
	page, present := &columnar.Page{Entries: d.entries}, d.entries
	if header.Type != format.DictionaryPage {
		if page.Marks, present, err = d.marks(c, levels); err != nil {
			return nil, err
		}
	}
	if c.Type().Kind() == parquet.Boolean && present > 0 {
		return page, d.booleans(c, encoding, data, page, present)
	}
	width := widthOf(c.Type())
	size, err := valueBytes(encoding, data, int64(d.entries), int64(width))
	if err == nil {
		err = d.reserve(c, size)
	}
	if err != nil || present == 0 {
		return page, err
	}
	if encoding == legacyDictionary || encoding == format.RLEDictionary {
		return page, d.lookUp(c.dictionary, data, page, present)
	}
	decoded := values{data: data, width: width}
	if encoding != format.Plain || width == 0 {
		all, err := c.Type().Decode(c.Type().NewValues(d.values.data[:0], d.values.offsets[:0]), data, parquet.LookupEncoding(encoding))
		if err != nil {
			return nil, err
		}
		decoded.data, decoded.offsets = all.Data()
		d.values = decoded
	}
	if decoded.count() < present {
		return nil, errFewValues
	}
	page.Number, page.Bytes = numbers(c.Type(), decoded, c.round), decoded.at
	if c.Type().Kind() == parquet.Double && annotation(c.Type()) == nil {
		page.Doubles = decoded.data
	}
	return page, nil
}

var errFewValues = errors.New("a page has fewer values than its header says")

// split decompresses a page, and returns its parts.
func (d *decoder) split(c *chunk, header *format.PageHeader) (levels [2][]byte, data []byte, encoding format.Encoding, err error) {
	s, codec := scanner{c.compressed}, c.codec
	if v2 := &header.DataPageHeaderV2.V; header.Type == format.DataPageV2 { // which compresses only its values
		levels, encoding = [2][]byte{s.take(int64(v2.RepetitionLevelsByteLength)), s.take(int64(v2.DefinitionLevelsByteLength))}, v2.Encoding
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			codec = format.Uncompressed
		}
	}
	d.plain = slices.Grow(d.plain[:0], int(header.UncompressedPageSize))[:header.UncompressedPageSize]
	if s.data, err = decompress(codec, s.data, d.plain); err != nil {
		return levels, nil, 0, fmt.Errorf("a page cannot be decompressed: %v", err) //nolint:errorlint // its io.EOF is not the column's end
	}
	if stated := header.DictionaryPageHeader.V.Encoding; stated != format.Plain && stated != legacyDictionary {
		return levels, nil, 0, fmt.Errorf("a dictionary has the encoding %s", stated)
	}
	if v1 := &header.DataPageHeader.V; header.Type == format.DataPage { // where each kind of level follows its length
		for kind, stated := range []format.Encoding{v1.RepetitionLevelEncoding, v1.DefinitionLevelEncoding} {
			if c.maxLevels()[kind] == 0 {
				continue
			}
			if stated != format.RLE || len(s.data) < 4 {
				return levels, nil, 0, errors.New("a page has no run-length encoded levels")
			}
			levels[kind] = s.take(int64(binary.LittleEndian.Uint32(s.take(4))))
		}
		encoding = v1.Encoding
	}
	return levels, s.data, encoding, nil
}

func (c column) maxLevels() [2]byte {
	return [2]byte{byte(c.MaxRepetitionLevel()), byte(c.MaxDefinitionLevel())}
}

// marks decodes the levels, and counts the entries that have a value.
func (d *decoder) marks(c *chunk, encoded [2][]byte) (marks []columnar.Mark, present int, err error) {
	most := c.maxLevels()
	for kind, levels := range encoded {
		if most[kind] == 0 {
			continue
		}
		runs := rle.Encoding{BitWidth: bits.Len8(most[kind])}
		count, err := countRuns(levels, runs.BitWidth)
		if err == nil {
			err = d.reserve(c, count)
		}
		if err == nil {
			d.levels[kind], err = runs.DecodeLevels(d.levels[kind][:0], levels)
		}
		if err != nil {
			return nil, 0, err
		}
		if len(d.levels[kind]) < d.entries {
			return nil, 0, io.ErrUnexpectedEOF
		}
	}
	if most[1] == 0 {
		return nil, d.entries, nil
	}
	marks = d.levels[1][:d.entries]
	if present = bytes.Count(marks, most[1:]); present == d.entries && most[0] == 0 {
		return nil, present, nil
	}
	for i, level := range marks {
		var mark columnar.Mark
		if level != most[1] {
			mark = columnar.Missing
		}
		if level < c.itemLevel {
			mark |= columnar.NoItem
		}
		if most[0] > 0 && d.levels[0][i] > 0 {
			mark |= columnar.Continues
		}
		marks[i] = mark
	}
	return marks, present, nil
}

func (d *decoder) lookUp(dictionary *columnar.Page, data []byte, page *columnar.Page, present int) (err error) {
	if d.indices, err = parquet.RLEDictionary.DecodeInt32(d.indices[:0], data); err != nil {
		return err
	}
	if len(data) > 0 && data[0] == 0 { // indices of no bits need not be written
		d.indices = slices.Grow(d.indices[:0], present)[:present]
		clear(d.indices)
	}
	if len(d.indices) < present {
		return errFewValues
	}
	indices := d.indices[:present]
	if dictionary == nil || slices.Min(indices) < 0 || int(slices.Max(indices)) >= dictionary.Entries {
		return errors.New("a value is not in its dictionary")
	}
	page.Number = func(i int) (float64, error) { return dictionary.Number(int(indices[i])) }
	page.Bytes = func(i int) []byte { return dictionary.Bytes(int(indices[i])) }
	return nil
}
