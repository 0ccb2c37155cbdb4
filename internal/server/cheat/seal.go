package cheat

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/server/prove"
)

// sealLiars alter something that a seal's proof has. The others need rounds, a tally or stated moments.
var sealLiars = []string{
	"hide-outlier", "invent-witness", "drop-row", "change-bit", "false-count", "hide-counterexample", "invent-counterexample",
	"small-centers", "loose-centers", "invent-separation", "zero-vector", "same-vector-twice", "lesser-component",
	"too-small", "false-optimum", "stretch-witnesses", "skip-cone", "skip-case", "paper-width",
}

// LiesToSeals reports whether a cheat also lies when a seal is asked.
func LiesToSeals(name string) bool { return slices.Contains(sealLiars, name) }

// A SealStep is a closed node's entry, or the points of an open leaf, or else a join.
type SealStep struct {
	Entry  []byte
	Values []float64
	Counts []int64
}

// OnSealSteps returns a hook that alters the steps of a cut, and counts its cells again.
func OnSealSteps(alter func(steps []SealStep, tree *hashtree.Hasher) []SealStep) prove.Hook {
	return On(func(cut *prove.SealCut) {
		steps := alter(splitSteps(cut.Steps, len(cut.Mask)), hashtree.NewHasher(cut.Mask))
		cut.Steps, cut.Cells = nil, 0
		for _, step := range steps {
			cut.Steps = append(binary.AppendUvarint(cut.Steps, uint64(len(step.Entry)+len(step.Counts))), step.Entry...)
			if cut.Cells += int64(min(len(step.Entry), 1) + len(step.Counts)); step.Counts != nil {
				cut.Steps = hashtree.AppendRows(cut.Steps, step.Values, step.Counts)
			}
		}
	})
}

func splitSteps(b []byte, dim int) (steps []SealStep) {
	number := func() int {
		v, length := binary.Uvarint(b)
		b = b[length:]
		return int(v)
	}
	for len(b) > 0 {
		var step SealStep
		n := number()
		if n > hashtree.LeafPoints {
			step.Entry, b, n = slices.Clone(b[:n]), b[n:], 0
		}
		for range n {
			step.Counts = append(step.Counts, int64(number()))
			for range dim {
				step.Values, b = append(step.Values, math.Float64frombits(binary.LittleEndian.Uint64(b))), b[8:]
			}
		}
		steps = append(steps, step)
	}
	return steps
}

// moveSealedCount takes a point from the fullest cell of a cut, and gives it to the first other one.
func moveSealedCount(steps []SealStep, tree *hashtree.Hasher) []SealStep {
	nodes, counts := map[int]*hashtree.Node{}, []*int64{}
	for i, step := range steps {
		if node, ok := tree.ParseEntry(step.Entry); ok {
			nodes[i], counts = node, append(counts, &node.Count)
		}
		for k := range step.Counts {
			counts = append(counts, &step.Counts[k])
		}
	}
	from := slices.MaxFunc(counts, func(a, b *int64) int { return int(*a - *b) })
	if to := slices.IndexFunc(counts, func(count *int64) bool { return count != from }); to >= 0 {
		*counts[to]++
	}
	*from--
	for i, node := range nodes {
		steps[i].Entry = tree.AppendEntry(nil, node)
	}
	return steps
}
