package census

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// ErrNoSealedMoments refuses a question that needs the moments of a wide table.
var ErrNoSealedMoments = usage.Errorf(usage.BadSketch,
	"a seal of more than %d columns holds no moments, which this question needs: ask it of a sketch, which spends no ticket on them, or seal fewer `columns`", hashtree.MaxMomentColumns)

// Seal is the census that a seal checks. The prover sends a cut through the hash tree, in one turn.
// It takes no coins, and so has no risk but a collision of the hash.
type Seal struct {
	*Log
	Channel *protocol.Channel
	Data    cell.Summary
	// Root is the entry of the tree's root. Exact holds the encodings of the moments, or nothing.
	Root, Exact []byte
	// Picture keeps the cells in the log. A View keeps those that meet it instead.
	Picture bool
	View    *hashtree.View
}

// cut shows each cell to visit before it is proven. Its nil error means that they hold every point once.
func (c *Seal) cut(tree *hashtree.Hasher, visit func(*hashtree.Node) error) error {
	cells := int64(c.Channel.Uint(uint64(c.Data.Points)))
	drawing, zoomed := newPicture(c.Picture, int(cells), len(c.Data.Mask)), pixels{at: map[string]int{}}
	err := tree.CheckCut(c.Channel, cells, c.Data.Mask.Variables(), c.Root, func(n *hashtree.Node) error {
		if !c.View.Admits(n) {
			return protocol.Reject("seal-coarse", "a cell in view is coarser than was asked")
		}
		if c.View == nil {
			drawing.add(n.Lo, n.Hi, n.Count)
		} else if c.View.Meets(n) {
			zoomed.add(n, c.View)
		}
		return visit(n)
	})
	if err != nil {
		return err
	}
	c.Proof, c.Cells = "seal", slices.Concat(drawing.cells, zoomed.cells)
	c.Step("final", "The %d cells each lie on the right side, and hash to the seal.", cells)
	return c.Channel.End()
}

// pixels merge the cells whose lower corners share a grain of a view, so its resolution bounds their number.
type pixels struct {
	cells []model.Cell
	at    map[string]int
}

func (p *pixels) add(n *hashtree.Node, view *hashtree.View) {
	corner := make([]float64, len(n.Lo))
	for j, grain := range view.Grain {
		if corner[j] = max(n.Lo[j], view.Lo[j]); grain > 0 {
			corner[j] = math.Floor((corner[j]/2 - view.Lo[j]/2) / grain * 2)
		}
	}
	i, known := p.at[pointKey(corner)]
	if !known {
		i, p.cells = len(p.cells), append(p.cells, model.Cell{Lo: slices.Clone(n.Lo), Hi: slices.Clone(n.Hi)})
		p.at[pointKey(corner)] = i
	}
	grow(&p.cells[i], n.Lo, n.Hi, n.Count)
}

// Cover implements [Census].
func (c *Seal) Cover(region shape.Region, witnesses [][]float64, visit Visitor) error {
	unseen := map[string]bool{}
	for _, witness := range witnesses {
		unseen[pointKey(witness)] = true
	}
	err := c.cut(hashtree.NewHasher(c.Data.Mask), func(n *hashtree.Node) error {
		if region.Judge(n.Lo, n.Hi) != shape.Inside {
			return protocol.Reject("seal-cover", "some points are not shown to lie inside the answer")
		}
		if len(unseen) > 0 && slices.Equal(n.Lo, n.Hi) {
			delete(unseen, pointKey(n.Lo))
		}
		if visit != nil {
			visit(n.Lo, n.Hi, n.Count)
		}
		return nil
	})
	if err == nil && len(unseen) > 0 {
		return protocol.Reject("seal-witness", "a witness is not among the points that the prover lists")
	}
	return err
}

// Count implements [Census].
func (c *Seal) Count(region shape.Region) (int64, error) {
	counts, err := countInSeal(c, []shape.Region{region})
	return counts[0], err
}

// Boxes implements [Census].
func (c *Seal) Boxes(all []boxes.Box) ([]int64, error) { return countInSeal(c, all) }

func countInSeal[R shape.Region](c *Seal, regions []R) ([]int64, error) {
	counts := make([]int64, len(regions))
	return counts, c.cut(hashtree.NewHasher(c.Data.Mask), func(n *hashtree.Node) error {
		for i, region := range regions {
			side := region.Judge(n.Lo, n.Hi)
			if side == shape.Straddles {
				return protocol.Reject("seal-boundary", "the prover counts points in one group that may lie on both sides of the boundary")
			}
			if side == shape.Inside {
				counts[i] += n.Count
			}
		}
		return nil
	})
}

// Clusters implements [Census]. Without moments, Σ ‖x‖² must come from the points, each in a cell of its own.
func (c *Seal) Clusters(voronoi *cluster.Voronoi) (*cluster.Clustering, error) {
	tree, dim, pointwise := hashtree.NewHasher(c.Data.Mask), len(c.Data.Mask), len(c.Exact) == 0
	proven, totals := cluster.New(len(voronoi.Centers), dim), map[int]*hashtree.Node{}
	err := c.cut(tree, func(n *hashtree.Node) error {
		owner, tied, ok := voronoi.Place(n.Lo, n.Hi)
		if !ok {
			return protocol.Reject("seal-voronoi", "the prover counts points in one group that may have different nearest centres")
		}
		if pointwise && !slices.Equal(n.Lo, n.Hi) {
			return protocol.Reject("seal-point", "the seal has no moments, and the prover lists a group in place of its points")
		}
		if proven.Sizes[owner] += n.Count; tied {
			proven.Ties += n.Count
		}
		if pointwise {
			proven.AddSums(owner, n.Lo, n.Count)
			return nil
		}
		if totals[owner] == nil {
			totals[owner] = tree.Empty()
		}
		tree.Add(totals[owner], n)
		return nil
	})
	if err != nil || pointwise {
		return proven, err
	}
	for owner, total := range totals {
		for j := range dim {
			tree.Sum(&proven.Sums[owner][j], total, j)
		}
	}
	return proven, c.Moments(proven.TakeMoment)
}

// Moments implements [Census]. The seal holds them, so the prover sends none.
func (c *Seal) Moments(take func(i, j int, moment *matrix.Exact)) error {
	if len(c.Exact) == 0 {
		return ErrNoSealedMoments
	}
	var moment matrix.Exact
	take(0, 0, moment.SetInt(c.Data.Points))
	for i, rest := 0, c.Exact; i <= len(c.Data.Mask); i++ {
		for j := max(i, 1); j <= len(c.Data.Mask); j++ {
			rest, _ = moment.Parse(rest) // they were checked when the seal was opened
			take(i, j, &moment)
		}
	}
	c.Proof = "seal"
	return nil
}
