package provertest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// Rollers implements [prove.RollData].
func (d Data) Rollers(context.Context, []protocol.Part, bool) (rollers []shard.Roller, _ func(), _ error) {
	if d.Rows == nil {
		return nil, nil, errors.ErrUnsupported
	}
	for _, table := range d.Rows {
		rollers = append(rollers, rolled.NewRoller(table))
	}
	return rollers, func() {}, nil
}

// ForRoll is [FromPoints] with the roll's sums at any width.
func ForRoll(t testing.TB, points [][]float64, weights []int64) *Pair {
	t.Helper()
	return newPair(t, func(sketch *verifier.Sketch, builder *index.Builder) error {
		builder.Add(len(points[0]), slices.Concat(points...), weights)
		return sketch.Add(points, weights)
	}, func(o *verifier.SketchOptions) { o.Roll = true })
}

// FromLabelled sketches rows with labels, and shares them among so many rollers.
func FromLabelled(t testing.TB, points [][]float64, weights []int64, labels []string, rollers int) *Pair {
	t.Helper()
	var text strings.Builder
	text.WriteString("id,weight")
	for j := range points[0] {
		fmt.Fprintf(&text, ",x%d", j)
	}
	for i, point := range points {
		weight := int64(1)
		if weights != nil {
			weight = weights[i]
		}
		fmt.Fprintf(&text, "\n%s,%d", labels[i], weight)
		for _, x := range point {
			fmt.Fprintf(&text, ",%.17e", x)
		}
	}
	pair := newPair(t, func(sketch *verifier.Sketch, builder *index.Builder) error {
		_, err := sketch.Read(t.Context(), verifier.Input{Name: "rows.csv", Reader: strings.NewReader(text.String()), Label: "id", Weight: "weight", Observe: builder.Add})
		return err
	})
	for share := range rollers {
		builder := rolled.Builder{Share: uint32(share), Shares: uint32(rollers)}
		builder.Add(len(points[0]), slices.Concat(points...), weights, labels)
		table, err := builder.Build()
		must(t, err)
		pair.Rows = append(pair.Rows, table)
	}
	return pair
}
