package parquet

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

const (
	maxPageBytes  = 256 << 20
	maxPageValues = maxPageBytes / 8
)

var (
	errLargePage = limitError(fmt.Sprintf("a Parquet page is larger than the limit of %d MiB or %d values; write the file with smaller row groups",
		maxPageBytes>>20, maxPageValues))
	errOverBudget = limitError("the Parquet pages of these columns need more memory than the limit of 1 GiB plus four times the file's size; " +
		"write the file with smaller row groups, or choose fewer --columns")
)

// A budget bounds the decoded pages that a cursor's columns hold together.
type budget struct {
	left    int64
	scratch []byte
}

func (f *file) newBudget() *budget { return &budget{left: 1<<30 + 4*f.stored.Size()} }

// checkedPages reads one column of one row group, and measures each page before the library
// decodes it. The library allocates whatever a page declares, in its header or inside it,
// and Go cannot recover from a failed allocation.
type checkedPages struct {
	file    *file
	column  *parquet.Column
	pages   parquet.Pages
	at, end int64 // of the pages not yet measured

	budget           *budget
	dictionary, page int64 // their shares of the budget
}

func (f *file) openPages(group int, column *parquet.Column, b *budget) (*checkedPages, error) {
	meta := &f.stored.Metadata().RowGroups[group].Columns[column.Index()].MetaData
	p := &checkedPages{file: f, column: column, budget: b}
	if meta.NumValues != 0 {
		if p.at = meta.DataPageOffset; meta.DictionaryPageOffset != 0 {
			p.at = meta.DictionaryPageOffset
		}
		if p.at < 0 || meta.TotalCompressedSize < 0 || meta.TotalCompressedSize > f.stored.Size()-p.at {
			return nil, errors.New("a column lies outside the file")
		}
		p.end = p.at + meta.TotalCompressedSize
	}
	p.pages = f.stored.RowGroups()[group].ColumnChunks()[column.Index()].Pages()
	return p, nil
}

// next returns the next page of values, or io.EOF. The one before must have been released.
func (p *checkedPages) next() (parquet.Page, error) {
	p.budget.left, p.page = p.budget.left+p.page, 0
	for p.at < p.end {
		header, size, err := p.measure()
		switch {
		case errors.Is(err, io.EOF): // not the column's end
			return nil, io.ErrUnexpectedEOF
		case err != nil:
			return nil, err
		case size > p.budget.left:
			return nil, errOverBudget
		}
		if p.budget.left -= size; header.Type != format.DictionaryPage {
			p.page = size
			return p.pages.ReadPage()
		}
		p.dictionary += size
	}
	return nil, io.EOF
}

func (p *checkedPages) close() {
	p.budget.left += p.dictionary + p.page
	_ = p.pages.Close() // it only returns buffers to a pool
}

// measure passes over a page, and returns the memory that it takes once decoded.
func (p *checkedPages) measure() (*format.PageHeader, int64, error) {
	header, length, err := p.file.pageHeader(p.at, p.end)
	if err != nil {
		return nil, 0, err
	}
	p.at += int64(length)
	storedBytes, plainBytes := int64(header.CompressedPageSize), int64(header.UncompressedPageSize)
	values := int64(max(header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues, header.DictionaryPageHeader.V.NumValues))
	isDictionary := header.Type == format.DictionaryPage
	switch {
	case max(storedBytes, plainBytes) > maxPageBytes || values > maxPageValues:
		return nil, 0, errLargePage
	case min(storedBytes, plainBytes) < 0 || storedBytes > p.end-p.at:
		return nil, 0, errors.New("a page lies outside its column")
	case header.DictionaryPageHeader.Valid != isDictionary || isDictionary && p.dictionary > 0:
		return nil, 0, errors.New("a dictionary is out of place")
	}
	stored, err := readAt(p.file.stored, p.at, storedBytes)
	if err != nil {
		return nil, 0, err
	}
	p.at += storedBytes
	p.budget.scratch = slices.Grow(p.budget.scratch[:0], int(plainBytes))
	meter := pageMeter{column: p.column, room: p.budget.scratch[:plainBytes]}
	size, err := meter.measure(header, stored)
	// No number takes this much. Without the limit, pages could cost time and yield no rows.
	if size += plainBytes; err == nil && size > 64<<10+256*values {
		err = errors.New("a page is far larger than its values")
	}
	return header, size, err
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
