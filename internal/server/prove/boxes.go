package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/server/rounds"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// BoxCounts is the step that holds how many points the prover puts in each box.
type BoxCounts struct {
	Boxes  []boxes.Box
	Counts []int64
}

// proveBoxes leaves its last turn for Serve to end.
func (s *session) proveBoxes(all []boxes.Box, counts []int64) error {
	return s.census.boxes(all, counts)
}

// boxes needs no list of cells.
func (s byCells) boxes(all []boxes.Box, counts []int64) error {
	step := BoxCounts{all, counts}
	for _, box := range all[len(counts):] {
		count, err := s.data.Count(s.ctx, box)
		if err != nil {
			return err
		}
		step.Counts = append(step.Counts, count)
	}
	s.show(&step)
	for _, count := range step.Counts {
		s.ch.PutUint(uint64(count))
	}
	if len(s.layout.Variables) == 0 { // every point is the origin, and there is no round
		return s.ch.Err()
	}
	coins, err := rounds.Coins(s.ch, cell.Coins(len(step.Boxes)))
	if err != nil {
		return err
	}
	var claim field.Element
	sum, rho := shard.Sum{Group: s.group}, cell.NewWeights(coins)
	for i, box := range step.Boxes {
		weight := rho.Next()
		sum.Boxes, claim = append(sum.Boxes, shard.WeightedBox{Box: box, Weight: weight}), field.Add(claim, field.Mul(weight, field.FromInt(step.Counts[i])))
	}
	return s.proveSum(sum, claim, boxes.NewOrder(s.layout, s.group).RoundStart)
}
