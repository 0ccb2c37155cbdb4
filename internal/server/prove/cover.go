package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/sumcheck"
	"github.com/sketchproof/sketchproof/internal/core/tally"
	"github.com/sketchproof/sketchproof/internal/server/rounds"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// Cover is the step that holds what the prover claims about where the points are.
type Cover struct {
	Layout *cell.Layout
	Region shape.Region
	Cells  []ListedCell
	// Tally is nil if the cells hold every point.
	Tally *Tally
	// Clusters is nil unless sums are stated.
	Clusters *Clusters
}

// A ListedCell is a cell as it is sent.
type ListedCell struct {
	shard.Cell
	// Place is its number in the partition, and Shared that of the leading
	// variables which it has in common with the cell before.
	Place, Shared int
}

// Corner returns a point of a cell.
func (c *Cover) Corner(listed ListedCell) []float64 {
	w := cell.NewWalker(c.Layout)
	for k := range listed.Depth {
		w.Down(listed.Prefix.Bit(k))
	}
	return w.Lo
}

// WeightedCells is the step that holds W: each cell's weight, which is 0 in the gaps.
type WeightedCells []shard.Weighted

// Round is the step that holds a message of the sum-check, and the sum that the verifier expects of it.
type Round struct {
	Number  int // from 0
	Message []field.Element
	Claim   field.Element
}

// cover is the cell proof.
func (s byCells) cover(region shard.Region, witnesses [][]float64) (err error) {
	cover, goal := Cover{Layout: s.layout}, shard.Goal{Region: region, Witnesses: witnesses}
	if cover.Region, err = region.Build(s.data.Dim); err != nil {
		return err
	}
	if goal.Picture, err = s.planPicture(); err != nil {
		return err
	}
	cells, err := s.shortestCover(&cover, goal)
	if err != nil {
		return err
	}
	weighted := s.list(&cover, cells)
	if s.ch.PutBool(cover.Tally != nil); cover.Tally != nil {
		cover.Tally.put(s.ch)
	}
	return s.proveCells(&cover, weighted)
}

// list gives the cover its cells, and shows it. It returns W, still without weights.
func (s *session) list(cover *Cover, cells []shard.Cell) WeightedCells {
	cover.Cells = make([]ListedCell, 0, len(cells))
	weighted := make(WeightedCells, len(cells))
	var previous shard.Prefix
	for place, c := range cells {
		if weighted[place] = (shard.Weighted{Shard: c.Shard, Depth: int32(c.Depth), Cluster: c.Cluster}); !c.Unlisted {
			cover.Cells, previous = append(cover.Cells, ListedCell{c, place, c.Prefix.Shared(previous)}), c.Prefix
		}
	}
	s.show(cover)
	return weighted
}

// proveCells sends the cells, and proves their counts.
func (s *session) proveCells(cover *Cover, weighted WeightedCells) error {
	var list cell.ListWriter
	for _, c := range cover.Cells {
		list.Add(c.Shared, c.Depth, c.Prefix.Bit, c.Count)
	}
	list.Put(s.ch)
	if len(s.layout.Variables) == 0 { // every point is the origin, and there is no round
		return s.ch.Err()
	}
	return s.proveCounts(cover, weighted)
}

// planPicture makes cells a useful density map of some thousand cells: none is coarse,
// and crowded ones are split further. It returns nil where a map would be as long as the data.
func (s *session) planPicture() (*shard.Picture, error) {
	if !s.drawable() {
		return nil, nil
	}
	lo, hi, err := s.data.Extent(s.ctx)
	return s.pictureOf(lo, hi), err
}

func (s *session) drawable() bool {
	d := int64(s.data.Dim)
	return s.picture && (d <= 3 || d*s.data.Distinct <= 20_000)
}

func (s *session) pictureOf(lo, hi []float64) *shard.Picture {
	coarsest, finest := 1.0/64, 1.0/512
	if s.data.Dim == 3 {
		coarsest, finest = 1.0/12, 1.0/128
	}
	whole := shard.HalfSide(lo, hi)
	return &shard.Picture{Finest: whole * finest, Coarsest: whole * coarsest, Crowd: s.data.Summary.Points / 2000}
}

// shortestCover chooses between cells alone and a tally, which it sets, with cells near the boundary.
func (s *session) shortestCover(cover *Cover, goal shard.Goal) ([]shard.Cell, error) {
	// In the plane cells are always short, and in space a picture needs them.
	if d := s.data.Dim; d > 2 && (d > 3 || !s.picture) && tally.Suits(cover.Region) {
		goal.MaxBytes = 16<<10 + len(goal.Witnesses)*len(s.layout.Variables)/8
	}
	if s.data.Dim == 3 && s.picture && s.slack > 0 && tally.Suits(cover.Region) {
		goal.MaxBytes = 1 << 20 // the user has asked for a short proof
	}
	plain, err := s.data.Partition(s.ctx, goal)
	if err != nil || goal.MaxBytes == 0 || plain.Bytes <= goal.MaxBytes {
		return plain.Cells, err
	}
	counted, err := s.planTally(cover.Region, goal)
	if err != nil {
		return nil, err
	}
	goal.MaxBytes = counted.bytes
	if plain, err = s.data.Partition(s.ctx, goal); counted.Tally == nil || plain.Bytes <= goal.MaxBytes {
		return plain.Cells, err
	}
	cover.Tally = &counted
	return counted.cells, nil
}

// proveCounts runs the sum-check on Σ f(x)·W(x), with the term of a tally or of clusters.
func (s *session) proveCounts(cover *Cover, weighted WeightedCells) error {
	z, more := cell.Coins(len(cover.Cells)), 0
	if cover.Tally != nil || cover.Clusters != nil {
		more = 2
	}
	coins, err := rounds.Coins(s.ch, z+more)
	if err != nil {
		return err
	}
	var round Round
	rho := cell.NewWeights(coins[:z])
	for _, c := range cover.Cells {
		weight, w := rho.Next(), &weighted[c.Place].Weight
		*w, round.Claim = field.Add(*w, weight), field.Add(round.Claim, field.Mul(weight, field.FromInt(c.Count)))
	}
	s.show(&weighted)
	sum := shard.Sum{Group: s.group, Cells: weighted}
	if cover.Tally != nil {
		sum.Tally = &shard.TallyTerm{Y: coins[z], Gamma: coins[z+1]}
		if s.config.Hook != nil { // nothing else reads the claim
			round.Claim = field.Add(round.Claim, cover.tallyClaim(sum.Tally))
		}
	}
	if cover.Clusters != nil {
		var stated field.Element
		sum.Limbs, stated = cover.Clusters.term(coins[z], coins[z+1])
		round.Claim = field.Add(round.Claim, stated)
	}
	return s.proveSum(sum, round.Claim, func(end int) int { return cell.RoundStart(end, s.group) })
}

// proveSum runs the rounds of a sum that the verifier expects to be claim.
func (s *session) proveSum(sum shard.Sum, claim field.Element, roundStart func(end int) int) (err error) {
	round := Round{Claim: claim}
	if round.Message, err = s.data.Begin(s.ctx, sum); err != nil {
		return err
	}
	_, err = rounds.Sum{
		Variables: len(s.layout.Variables),
		Secret:    true,
		Start:     roundStart,
		Message: func(_, _ int) []field.Element {
			s.show(&round)
			return round.Message
		},
		Bind: func(_ int, challenges []field.Element) (err error) {
			round.Number, round.Claim = round.Number+1, sumcheck.Evaluate(round.Message, 2, challenges)
			round.Message, err = s.data.Bind(s.ctx, challenges)
			return err
		},
	}.Prove(s.ch)
	return err
}
