package parquet

import (
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	maxPageBytes  = 256 << 20
	maxPageValues = maxPageBytes / 8
)

var errLargePage = fmt.Errorf("a Parquet page is larger than the limit of %d MiB or %d values; write the file with smaller row groups",
	maxPageBytes>>20, maxPageValues)

// checkPages reads the page headers of one column of one row group, because
// the library allocates whatever they declare.
func (f *file) checkPages(group, leaf int) error {
	meta := &f.stored.Metadata().RowGroups[group].Columns[leaf].MetaData
	at := meta.DataPageOffset
	if meta.DictionaryPageOffset != 0 {
		at = meta.DictionaryPageOffset
	}
	if meta.NumValues == 0 {
		return nil
	}
	if at < 0 || meta.TotalCompressedSize < 0 || meta.TotalCompressedSize > f.stored.Size()-at {
		return errors.New("a column lies outside the file")
	}
	for end := at + meta.TotalCompressedSize; at < end; {
		header, length, err := f.pageHeader(at, end)
		if err != nil {
			return err
		}
		values := max(header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues, header.DictionaryPageHeader.V.NumValues)
		if max(header.UncompressedPageSize, header.CompressedPageSize) > maxPageBytes || values > maxPageValues {
			return errLargePage
		}
		at += int64(length) + int64(max(header.CompressedPageSize, 0))
	}
	return nil
}

// pageHeader tries a short read first: only long statistics make a header long.
func (f *file) pageHeader(at, end int64) (header *format.PageHeader, length int, err error) {
	for _, size := range []int64{256, 1 << 20} {
		window := make([]byte, min(size, end-at))
		if n, err := f.stored.ReadAt(window, at); n < len(window) {
			return nil, 0, err
		}
		header = new(format.PageHeader)
		r := new(thrift.CompactProtocol).NewReaderFromBytes(window)
		if err = thrift.NewDecoder(r).Decode(header); err == nil {
			return header, r.BytesRead(), nil
		}
	}
	return nil, 0, err
}
