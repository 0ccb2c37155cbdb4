package sketch

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/kernel"
	"github.com/sketchproof/sketchproof/internal/core/moments"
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
	// Columns are names, numbers from 1, or ranges such as "2-17". The default is
	// the columns that the sketch already has, or else every numeric one.
	Columns []string
	// Weight names a column of whole multiplicities. The default is that of an earlier file, if this one has it.
	Weight string
	// Dialect overrides what is detected, by the names of the command's flags: "delimiter", "header" and so on.
	Dialect map[string]string
	// Part, counted from 0, picks one of Parts shares of the file. If any share
	// ends in [ErrNotSplittable], drop them all and read the file whole.
	Part, Parts int
	// Observe sees every row, in batches that it must not keep, from several goroutines. Nil weights are all 1.
	Observe func(columns int, values []float64, weights []int64)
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
	current := s.Snapshot()
	part, report, err := current.readPart(ctx, current.asBefore(in), in.Weight == "")
	if err != nil {
		return report, err
	}
	return report, s.absorb(part)
}

// asBefore carries over what earlier files were told about the meaning of their
// numbers. Otherwise a deletion would become an insertion, and a fill value a point.
func (c Contents) asBefore(in Input) Input {
	if len(in.Columns) == 0 && len(c.parts) > 0 {
		in.Columns = c.parts[0].Columns
	}
	for _, earlier := range slices.Backward(c.parts) {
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

// readPart sketches a file alone, under c's secrets.
func (c Contents) readPart(ctx context.Context, in Input, optionalWeight bool) (part Contents, report Report, err error) {
	started := time.Now()
	reader, err := table.Open(in.Name, in.Reader, table.Options{Columns: in.Columns, Weight: in.Weight, OptionalWeight: optionalWeight, Dialect: in.Dialect})
	if err != nil {
		return part, report, err
	}
	columns := reader.Schema().Columns
	if err := c.checkColumns(columns); err != nil {
		return part, report, fmt.Errorf("%s: %w", in.Name, err)
	}
	const mostWorkers = 16 // each has its own tables
	workers := make([]*summer, min(runtime.GOMAXPROCS(0), mostWorkers))
	add := func(worker int, b table.Batch) error {
		if workers[worker] == nil {
			workers[worker] = c.newSummer(columns)
		}
		if in.Observe != nil {
			in.Observe(len(columns), b.Values, b.Weights)
		}
		return workers[worker].add(b.Values, b.Weights)
	}
	var stats table.Stats
	if in.Parts > 1 {
		stats, err = reader.EachInPart(ctx, in.Part, in.Parts, func(b table.Batch) error { return add(0, b) })
	} else {
		stats, err = reader.Each(ctx, len(workers), add)
	}
	part = c.blank()
	part.Columns, part.Summary = columns, cell.NewSummary(len(columns))
	for _, worker := range workers {
		if worker != nil && err == nil {
			part, err = part.plus(worker.contents())
		}
	}
	schema := reader.Schema()
	name, notes := filepath.Base(cmp.Or(in.Name, "-")), schema.Notes
	if in.Part == 0 {
		part.parts = []protocol.Part{{Name: name, Columns: schema.Selection, Weight: schema.Weight, Dialect: maps.Clone(in.Dialect)}}
	}
	if optionalWeight && schema.Weight != "" {
		notes = append(notes, fmt.Sprintf("column %q holds the weights, as it did before", schema.Weight))
	} else if optionalWeight && in.Weight != "" {
		notes = append(notes, fmt.Sprintf("there is no column %q of weights, so each row counts once", in.Weight))
	}
	for _, note := range notes {
		part.Notes = append(part.Notes, name+": "+note)
	}
	part.Skipped, part.ReadTime = stats.Skipped, time.Since(started)
	return part, Report{slices.Clone(columns), stats.Rows, stats.Skipped, notes}, err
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
	sum := current.newSummer(columns)
	if err := sum.add(slices.Concat(points...), weights); err != nil {
		return err
	}
	return s.absorb(sum.contents())
}

// A summer sketches rows on one thread.
type summer struct {
	sum     Contents
	kernel  *kernel.Accumulator
	moments *moments.Accumulator
}

func (c Contents) newSummer(columns []string) *summer {
	s := &summer{sum: c.blank()}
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

func (s *summer) add(values []float64, weights []int64) error {
	if err := s.sum.Summary.Add(values, weights); err != nil {
		return err
	}
	if err := s.sum.Summary.CheckLimits(); err != nil {
		return err
	}
	if s.kernel.Add(values, weights); s.moments != nil {
		s.moments.Add(values, weights)
	}
	return nil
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
	return s.sum
}
