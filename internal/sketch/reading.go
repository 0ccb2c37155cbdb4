package sketch

import (
	"context"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func (in Input) reading() protocol.Reading {
	scale := protocol.Scaling{Mean: slices.Clone(in.Scale.Mean), Scale: slices.Clone(in.Scale.Scale)}
	return protocol.Reading{Where: slices.Clone(in.Where), Scale: scale, Label: in.Label, LabelRows: in.LabelRows}
}

// isNew reports whether the next file may say how the sketch's rows are filtered, scaled and named.
func (c Contents) isNew() bool { return c.Columns == nil && c.Reading.Plain() }

// settled returns c with the reading that the inputs will get.
func (c Contents) settled(ctx context.Context, inputs []Input) (_ Contents, err error) {
	first := inputs[0]
	if first.Standardize && !first.Scale.IsZero() {
		return c, usage.Errorf(usage.BadOption, "`scale` is either standard or given, not both")
	}
	if _, err := table.CheckReading(first.reading()); err != nil {
		return c, err
	}
	if c.isNew() {
		if c.Reading = first.reading(); first.Standardize {
			c.Reading.Scale, err = c.standardScaling(ctx, inputs)
		}
	}
	for i := 0; i < len(inputs) && err == nil; i++ {
		err = c.Follows(inputs[i])
	}
	return c, err
}

// Follows refuses an input that asks for another filter, scale or label than the sketch has. It may leave them out.
func (c Contents) Follows(in Input) error {
	has := c.Reading
	differs := func(option, kept string) error {
		return usage.Errorf(usage.BadOption, "the sketch was made with %s, and all its rows are read alike: leave out `%s`, or sketch the data again", kept, option)
	}
	switch {
	case len(in.Where) > 0 && len(has.Where) == 0:
		return differs("where", "no filter")
	case len(in.Where) > 0 && !sameConditions(in.Where, has.Where):
		return differs("where", "the filter "+table.Quote(strings.Join(has.Where, " and ")))
	case (in.Standardize || !in.Scale.IsZero()) && has.Scale.IsZero():
		return differs("scale", "no scaling")
	case !in.Scale.IsZero() && !in.Scale.Equal(has.Scale):
		return differs("scale", "another scaling")
	case in.Label != "" && in.Label != has.Label:
		return differs("label", describeLabels(has))
	case in.LabelRows && !has.LabelRows:
		return differs("label-rows", describeLabels(has))
	}
	return nil
}

func describeLabels(r protocol.Reading) string {
	switch {
	case r.LabelRows:
		return "row numbers as labels"
	case r.Label != "":
		return "labels from " + table.Quote(r.Label)
	}
	return "no labels"
}

func sameConditions(a, b []string) bool {
	usual := func(texts []string) (conditions []string) {
		for _, text := range texts {
			c, _ := table.ParseCondition(text) // a faulty one equals none of a sketch's
			conditions = append(conditions, c.String())
		}
		slices.Sort(conditions)
		return slices.Compact(conditions)
	}
	return slices.Equal(usual(a), usual(b))
}

func sameReading(a, b protocol.Reading) bool {
	return sameConditions(a.Where, b.Where) && a.Scale.Equal(b.Scale) && a.Label == b.Label && a.LabelRows == b.LabelRows
}

var errOtherReading = usage.Errorf(usage.BadOption, "the sketches were read with different `where`, `scale` or `label`: make each with the same")

// fromMemory reads points that come from no file as the sketch's files were read.
func (c Contents) fromMemory(values []float64) ([]float64, error) {
	switch r := c.Reading; {
	case len(r.Where) > 0 || r.Labelled():
		return nil, usage.Errorf(usage.BadOption, "the sketch has `where` or `label`, which bare points cannot follow: read them from a file")
	case r.Scale.IsZero():
		return values, nil
	case c.Columns == nil:
		return nil, usage.Errorf(usage.BadOption, "this blank sketch has a `scale` and no columns yet: read a file into it first")
	default:
		return values, table.Rescale(values, r.Scale, c.Columns)
	}
}
