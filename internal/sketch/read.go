package sketch

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/kernel"
	"github.com/sketchproof/sketchproof/internal/core/moments"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	_ "github.com/sketchproof/sketchproof/internal/format" // registers the readers
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// An Input is a data file, in any format of docs/files.md.
type Input struct {
	// Name appears in errors. Its last element is the default name of the prover's copy.
	Name string
	// Reader should also be an io.ReaderAt and an io.Seeker where it can: Parquet needs that.
	Reader io.Reader
	// Folder, in place of Reader, holds the parts of one data set, as a Spark job writes them.
	Folder fs.FS
	// Columns are names, numbers from 1, or ranges such as "2-17". The default is
	// the columns that the sketch already has, or else every numeric one.
	Columns []string
	// Weight names a column of whole multiplicities. The default is that of an earlier file, if this one has it.
	Weight string
	// Dialect overrides what is detected, by the names of the command's flags: "delimiter", "header" and so on.
	Dialect map[string]string

	// The next five are set by the first file of a sketch, and hold for all later ones.

	// Where keeps the rows that meet every condition, such as "state=CA" or "age>=18".
	Where []string
	// Scale is applied to the chosen columns. Standardize takes it from their means and
	// standard deviations, for which it reads the data twice.
	Scale       protocol.Scaling
	Standardize bool
	// Label is the column that names each row. LabelRows names it by its number, from 0.
	Label     string
	LabelRows bool

	// Part, counted from 0, picks one of Parts shares of the file. If any share
	// ends in [ErrNotSplittable], drop them all and read the file whole.
	Part, Parts int
	// Observe sees every row, in batches that it must not keep, from several goroutines. Nil weights are all 1.
	Observe func(columns int, values []float64, weights []int64)
	// ObserveLabelled is the same with the rows' labels, which are nil if there are none.
	ObserveLabelled func(columns int, values []float64, weights []int64, labels []string)
}

// ErrNotSplittable means that a file cannot be read in shares.
var ErrNotSplittable = table.ErrNotSplittable

// A Report says what was read from a file.
type Report struct {
	Columns     []string `json:"columns"`
	Rows        int64    `json:"rows"`
	SkippedRows int64    `json:"skipped_rows"`
	// Notes say what was left out or assumed. Show them to the user.
	Notes []string `json:"notes"`
}

// Read adds the rows of a file, on all cores. After an error, s is unchanged.
func (s *Points) Read(ctx context.Context, in Input) (Report, error) {
	reports, err := s.ReadAll(ctx, in)
	if len(reports) == 0 {
		return Report{}, err
	}
	return reports[0], err
}

// ReadAll reads several files as one data set, so some may be empty. After an
// error, s is unchanged, and the reports are of the files before the one at fault.
func (s *Points) ReadAll(ctx context.Context, inputs ...Input) (reports []Report, err error) {
	if len(inputs) == 0 {
		return nil, nil
	}
	started := time.Now()
	known, err := s.Snapshot().settled(ctx, inputs)
	if err != nil {
		return nil, err
	}
	sum := known.blank()
	sum.ReadTime = time.Since(started)
	var all scanned
	// A day's rows, or one machine's, may hold none that the filter keeps.
	filtered, extends := len(known.Reading.Where) > 0, known.Columns != nil || known.examples != nil
	for _, in := range inputs {
		o := known.options(in, len(inputs) > 1 || filtered && extends)
		part, found, err := known.readPart(ctx, in, o)
		if err == nil {
			known, err = known.plus(part)
		}
		if err == nil {
			sum, err = sum.plus(part)
		}
		if err != nil {
			return reports, err
		}
		all.add(found)
		reports = append(reports, Report{slices.Clone(part.Columns), found.Rows, found.Skipped, found.notes})
	}
	switch dropsSome := all.Dropped+all.unread > 0; {
	case inputs[0].Parts > 1: // a share cannot speak for its file
	case all.Rows == 0 && (!extends || !dropsSome):
		return nil, all.errNothing(inputs, known.Reading)
	case filtered && !extends && !dropsSome:
		reports[0].Notes = append(reports[0].Notes, "`where` keeps every row")
	}
	return reports, s.absorb(sum)
}

// options says how to read a further file into c.
func (c Contents) options(given Input, oneOfMany bool) table.Options {
	in := c.asBefore(given)
	return table.Options{
		Columns: in.Columns, Weight: in.Weight, OptionalWeight: given.Weight == "", Dialect: in.Dialect,
		Reading: c.Reading, FirstRow: c.nextRow, OneOfMany: oneOfMany,
	}
}

// asBefore carries over what earlier files were told about the meaning of their
// numbers. Otherwise a deletion would become an insertion, and a fill value a point.
func (c Contents) asBefore(in Input) Input {
	parts := slices.Concat(c.examples, c.parts)
	if len(in.Columns) == 0 && len(parts) > 0 {
		in.Columns = parts[0].Columns
	}
	for _, earlier := range slices.Backward(parts) {
		if !slices.Contains(in.Columns, earlier.Weight) {
			in.Weight = cmp.Or(in.Weight, earlier.Weight)
		}
		if _, given := in.Dialect["missing"]; !given && earlier.Dialect["missing"] != "" {
			dialect := map[string]string{"missing": earlier.Dialect["missing"]}
			maps.Copy(dialect, in.Dialect)
			in.Dialect = dialect
		}
	}
	return in
}

// readPart sketches a file or a folder alone, under c's secrets.
func (c Contents) readPart(ctx context.Context, in Input, o table.Options) (part Contents, found scanned, err error) {
	started := time.Now()
	workers := make([]*summer, workerCount())
	found, err = scan(ctx, in, o, c.checkColumns, func(at batchOrigin, b table.Batch) error {
		if workers[at.worker] == nil {
			workers[at.worker] = c.newSummer(at.columns)
		}
		if in.Observe != nil {
			in.Observe(len(at.columns), b.Values, b.Weights)
		}
		if in.ObserveLabelled != nil {
			in.ObserveLabelled(len(at.columns), b.Values, b.Weights, b.Labels)
		}
		return workers[at.worker].add(b.Values, b.Weights, b.Labels)
	})
	schema := found.schema
	if part = c.blank(); err != nil || schema.Columns == nil {
		return part, found, err
	}
	part.Columns, part.Summary = schema.Columns, cell.NewSummary(len(schema.Columns))
	if empty := c.newRoller(len(schema.Columns)); empty != nil {
		part.roll = empty.Sums()
	}
	var spread spread
	for _, worker := range workers {
		if worker != nil && err == nil {
			spread.merge(worker.spread)
			part, err = part.plus(worker.contents())
		}
	}
	name := filepath.Base(cmp.Or(in.Name, "-"))
	weight := schema.Weight
	if c.examples != nil { // a later part may be made like this one, and have the column that this one lacks
		weight = cmp.Or(weight, o.Weight)
	}
	if in.Part == 0 {
		part.parts = []protocol.Part{{Name: name, Columns: schema.Selection, Weight: weight, Dialect: maps.Clone(o.Dialect), FirstRow: o.FirstRow}}
	}
	if o.OptionalWeight && schema.Weight != "" {
		found.notes = append(found.notes, fmt.Sprintf("column %q holds the weights, as it did before", schema.Weight))
	} else if o.OptionalWeight && o.Weight != "" {
		found.notes = append(found.notes, fmt.Sprintf("there is no column %q of weights, so each row counts once", o.Weight))
	}
	for _, note := range found.notes {
		part.Notes = append(part.Notes, name+": "+note)
	}
	if in.Parts <= 1 {
		part.lots = part.asLots()
	}
	if o.LabelRows {
		part.nextRow = o.FirstRow + found.Seen()
	}
	part.Skipped, part.Dominant, part.ReadTime = found.Skipped, spread.dominant(part.Columns), time.Since(started)
	return part, found, err
}

// Add adds points from memory. Nil weights are all 1. Each call builds tables
// from the secrets, so give it many points at once. After an error, s is unchanged.
func (s *Points) Add(points [][]float64, weights []int64) error {
	if weights != nil && len(weights) != len(points) {
		return fmt.Errorf("there are %d points and %d weights", len(points), len(weights))
	}
	if len(points) == 0 {
		return nil
	}
	current := s.Snapshot()
	columns := current.Columns
	for j := len(columns); current.Columns == nil && j < len(points[0]); j++ {
		columns = append(columns, fmt.Sprintf("column %d", j+1))
	}
	if err := current.checkColumns(columns); err != nil {
		return err
	}
	for i, point := range points {
		if len(point) == 0 || len(point) != len(columns) || !shape.Finite(point...) {
			return fmt.Errorf("point %d must have %d finite coordinates", i, max(1, len(columns)))
		}
	}
	values, err := current.fromMemory(slices.Concat(points...))
	if err != nil {
		return err
	}
	sum := current.newSummer(columns)
	if err := sum.add(values, weights, nil); err != nil {
		return err
	}
	return s.absorb(sum.contents())
}

// A summer sketches rows on one thread.
type summer struct {
	sum     Contents
	kernel  *kernel.Accumulator
	moments *moments.Accumulator
	roll    *roll.Accumulator
	spread  spread
}

func (c Contents) newSummer(columns []string) *summer {
	s := &summer{sum: c.blank(), roll: c.newRoller(len(columns))}
	s.sum.Columns, s.sum.Summary = columns, cell.NewSummary(len(columns))
	seeds := []field.Seed{c.fingerprint.seed}
	for _, ticket := range c.tickets {
		seeds = append(seeds, ticket.seed)
	}
	if s.kernel = kernel.New(seeds, len(columns)); c.KeepsMoments {
		s.moments = moments.New(c.fingerprint.seed, len(columns))
	}
	return s
}

func (s *summer) add(values []float64, weights []int64, labels []string) error {
	if err := s.sum.Summary.Add(values, weights); err != nil {
		return err
	}
	if err := s.sum.Summary.CheckLimits(); err != nil {
		return err
	}
	s.spread.sample(len(s.sum.Columns), values)
	if !s.sum.onlyMoments {
		s.kernel.Add(values, weights)
	}
	if s.moments != nil {
		s.moments.Add(values, weights)
	}
	return s.addToRoll(values, weights, labels)
}

func (s *summer) contents() Contents {
	sums := s.kernel.Sums()
	s.sum.fingerprint.sum = sums[0]
	for i := range s.sum.tickets {
		s.sum.tickets[i].sum = sums[i+1]
	}
	if s.moments != nil {
		s.sum.moments = s.moments.Sum()
	}
	if s.roll != nil {
		s.sum.roll = s.roll.Sums()
	}
	return s.sum
}
