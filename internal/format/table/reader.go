package table

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/usage"
)

// Contents is what the head of a file shows.
type Contents struct {
	Fields  []Field
	Preview [][]string
	Notes   []string
	// ByPosition is set when a copy may lack the names, which came from a comment.
	ByPosition bool
	// Rows is -1 unless the format states it.
	Rows int64
	// Read delivers one part of the rows, and returns further notes.
	Read func(ctx context.Context, j *Job) (notes []string, err error)
}

// Job is one pass over a file, or over a part of it.
type Job struct {
	*Plan
	Part, Parts int
	Sinks       []*Sink // one for each worker
}

// Reader reads one file, once.
type Reader struct {
	name     string
	contents *Contents
	plan     *Plan
	schema   Schema
	used     bool

	chosenKeys []chosenKey
	keyMissing bool // in a chosen column, so that every row is skipped
}

// Open detects the form of a file and chooses its columns. The name appears in
// errors. If r is also an io.ReaderAt and an io.Seeker, it can be read in parts.
func Open(name string, r io.Reader, o Options) (*Reader, error) {
	t, err := open(name, r, o)
	if err == nil {
		err = t.checkChoice()
	}
	if err != nil {
		return nil, inFile(name, err)
	}
	return t, nil
}

// Preview describes a file, even one that has no numeric column. If the choice
// of columns is at fault, it returns the other facts along with the error.
func Preview(name string, r io.Reader, o Options) (Schema, error) {
	o.Dialect = maps.Clone(o.Dialect)
	delete(o.Dialect, Symmetrize)
	t, err := open(name, r, o)
	if t == nil {
		return Schema{}, inFile(name, err)
	}
	return t.schema, inFile(name, err)
}

func open(name string, r io.Reader, o Options) (*Reader, error) {
	s, err := NewSettings(o, false)
	if err != nil {
		return nil, err
	}
	in, format, err := detect(name, r, s)
	if err != nil {
		return nil, err
	}
	return openTable(name, in, format, s)
}

func openTable(name string, in *Input, format *Format, s *Settings) (*Reader, error) {
	// A format must not look for the keys among its own columns.
	asked := s.Columns
	if s.Keys != nil {
		s.Columns = slices.DeleteFunc(slices.Clone(asked), s.isKey)
	}
	c, err := format.Open(in, s)
	if s.Columns = asked; err != nil {
		return nil, err
	}
	t := &Reader{name: name, contents: c, schema: Schema{Format: format.Name, Preview: c.Preview, Notes: c.Notes}}
	return t, t.choose(s)
}

func (r *Reader) choose(s *Settings) error {
	fields, keys := withKeys(r.contents.Fields, s.Keys)
	finder := NewColumnFinder(fields)
	label, err := finder.findOne("label", s.Label)
	var chosen []int
	var weight int
	if err == nil {
		chosen, weight, err = finder.choose(s, label)
	}
	// A matrix has no schema to show, and may have a million columns.
	if !s.Matrix {
		r.describe(finder, keys, chosen)
	}
	if err != nil {
		return err
	}
	if weight >= 0 {
		r.schema.Weight = finder.selector(weight, r.contents.ByPosition)
	}
	stored, err := r.takeKeys(s, keys, chosen, weight)
	if err != nil {
		return err
	}
	r.plan = NewPlan(s, r.contents.Fields, stored, weight)
	if err := r.plan.pick(finder, keys, label); err != nil {
		return err
	}
	r.schema.Notes = append(r.schema.Notes, finder.notes(s, []int{weight, label})...)
	if len(s.Columns) == 0 {
		for _, key := range r.chosenKeys {
			r.schema.Notes = append(r.schema.Notes, fmt.Sprintf("took %s, from the names of the folders, as a coordinate; `columns` can leave it out", Quote(r.schema.Columns[key.slot])))
		}
	}
	return nil
}

func (r *Reader) describe(finder *ColumnFinder, keys []Key, chosen []int) {
	for i, f := range finder.fields {
		numeric := f.Kind == NumberField || f.Kind == ExtraField || f.Kind == IndexField && f.Example == ""
		r.schema.All = append(r.schema.All, Column{Name: fieldName(finder.fields, i), Numeric: numeric, Empty: f.Kind == EmptyField})
	}
	for i := 0; i < len(r.schema.Preview) && keys != nil; i++ {
		for _, key := range keys {
			r.schema.Preview[i] = append(r.schema.Preview[i], key.Value)
		}
	}
	for _, i := range chosen {
		r.schema.All[i].Chosen = true
		r.schema.Columns = append(r.schema.Columns, r.schema.All[i].Name)
		r.schema.Selection = append(r.schema.Selection, finder.selector(i, r.contents.ByPosition))
	}
}

func (r *Reader) checkChoice() error {
	if r.plan.dimension == 0 {
		return NewColumnFinder(r.contents.Fields).errNothingChosen(r.plan.Settings)
	}
	if scale, columns := r.plan.Scale, r.schema.Columns; !scale.IsZero() && len(scale.Scale) != len(columns) {
		return Problemf("`scale` is for %s, and the data has %d: %s; choose the same ones with `columns`",
			Plural(len(scale.Scale), "column"), len(columns), list(quoteAll(columns))).Because(usage.BadOption)
	}
	return nil
}

// Schema describes the file and the chosen columns. Reading the end of the
// file may add to its Notes.
func (r *Reader) Schema() Schema { return r.schema }

// Each passes every row to fn, from up to the given number of goroutines at
// once, numbered from 0. One worker gives the rows in the file's order.
//
// After an error, what fn received is incomplete. Of several faults in a file,
// the first is reported, however many workers there are.
func (r *Reader) Each(ctx context.Context, workers int, fn func(worker int, b Batch) error) (Stats, error) {
	stats, err := r.run(ctx, 0, 1, max(workers, 1), fn)
	switch {
	case err != nil || stats.Rows > 0 || r.plan.OneOfMany:
	default:
		err = ErrNothingKept(stats, r.plan.Where, r.Examples())
	}
	return stats, inFile(r.name, err)
}

// ErrNothingKept says why some files, with these [Reader.Examples], gave no rows.
func ErrNothingKept(stats Stats, where, examples []string) *Problem {
	switch {
	case stats.Skipped > 0 && stats.Dropped > 0:
		return Problemf("every row that `where` keeps has a missing value in a chosen column (%s skipped); choose other `columns`", Plural(stats.Skipped, "row")).Because(usage.BadData)
	case stats.Skipped > 0:
		return Problemf("every row has a missing value in a chosen column (%s skipped); choose other `columns`", Plural(stats.Skipped, "row")).Because(usage.BadData)
	case len(where) > 0:
		advice := append([]string{"text must match exactly, letter case too"}, examples...)
		return Problemf("`where` keeps nothing: no row has %s; %s", strings.Join(quoteAll(where), " and "), strings.Join(advice, "; ")).Because(usage.BadData)
	}
	return NoRows("the file has no rows")
}

// EachInPart passes to fn the rows of one of several parts of the file,
// numbered from 0. Every row is in exactly one part, provided that no part
// fails.
//
// A part cannot know its line numbers, or whether it starts inside a quoted
// cell. So a fault in the data is ErrNotSplittable too, and Each then names it.
func (r *Reader) EachInPart(ctx context.Context, part, parts int, fn func(Batch) error) (Stats, error) {
	if part < 0 || part >= parts {
		return Stats{}, fmt.Errorf("there is no part %d of %d", part, parts)
	}
	deliver := func(_ int, b Batch) error { return fn(b) }
	if parts == 1 {
		return r.Each(ctx, 1, deliver)
	}
	stats, err := r.run(ctx, part, parts, 1, deliver)
	if p, ok := errors.AsType[*Problem](err); ok && p.Err == nil {
		err = ErrNotSplittable
	}
	return stats, inFile(r.name, err)
}

func (r *Reader) run(ctx context.Context, part, parts, workers int, fn func(int, Batch) error) (Stats, error) {
	if r.used {
		return Stats{}, errReadTwice
	}
	r.used = true
	switch {
	case parts > 1 && (r.plan.LabelRows || r.plan.Places):
		return Stats{}, ErrNotSplittable
	case r.plan.excluded && !r.plan.LabelRows: // nothing needs the rows, or their number
		return Stats{}, nil
	}
	j := &Job{Plan: r.plan, Part: part, Parts: parts}
	for worker := range workers {
		s := &Sink{Plan: r.plan, tracking: tracking{cells: make([]Cell, len(r.plan.Sides))}}
		s.deliver = r.finished(func(b Batch) error { return fn(worker, b) })
		if r.keyMissing {
			s.deliver = func(Batch) error { return nil }
		} else if deliver := s.deliver; r.plan.tracks {
			s.deliver = func(b Batch) error {
				if err := s.annotate(&b); err != nil {
					return err
				}
				return deliver(b)
			}
		}
		j.Sinks = append(j.Sinks, s)
	}
	notes, err := r.contents.Read(ctx, j)
	r.schema.Notes = slices.Concat(r.schema.Notes, notes)
	var stats Stats
	for _, s := range j.Sinks {
		stats = stats.Plus(s.stats)
	}
	if r.keyMissing {
		stats.Rows, stats.Skipped = 0, stats.Skipped+stats.Rows
	}
	return stats, err
}

var errReadTwice = errors.New("the file was already read; open it again")
