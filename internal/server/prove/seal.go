package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/server/sealtree"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// SealCutting is the step that says how deep the cut through the seal's tree goes.
type SealCutting struct{ shard.Cutting }

// SealCut is the step that holds that cut, of a tree over points within Mask.
type SealCut struct {
	sealtree.Cut
	Mask cell.Mask
}

// bySeal is the census of a seal.
type bySeal struct {
	*session
	view *hashtree.View
}

// openSeal reads no point, and for a count computes no key either.
func (s *session) openSeal() (release func(), err error) {
	asked, err := cell.ReadSummary(s.ch)
	s.picture = s.ch.Bool()
	s.census = bySeal{s, hashtree.ReadView(s.ch, len(asked.Mask))}
	_, name := splitQuestion(s.request.Question)
	if name == "rows" {
		return s.load(asked, err, "sketch")
	}
	if release, err = s.load(asked, err, "seal"); err != nil || name == "count" || name == "box" {
		return release, err
	}
	s.layout = cell.NewLayout(s.data.Summary.Mask)
	return release, s.data.Place(s.ctx, s.layout.Mask)
}

func (s *session) sealed() bool {
	_, ok := s.census.(bySeal)
	return ok
}

// SealRow is the step that holds a distinct point, on its way to be sealed.
type SealRow struct {
	Place int64
	// Points and Counts have one row, unless a hook changes that.
	Points [][]float64
	Counts []int64
}

// proveRows sends the points in order, so that the verifier can build their tree.
func proveRows(s *session) error {
	if err := s.ch.End(); err != nil {
		return err
	}
	var batch []byte
	row := SealRow{Place: -1}
	err := s.data.Each(s.ctx, 1, func(point []float64, count int64) error {
		row.Place, row.Points, row.Counts = row.Place+1, append(row.Points[:0], point), append(row.Counts[:0], count)
		s.show(&row)
		for i, point := range row.Points {
			batch = hashtree.AppendRows(batch, point, row.Counts[i:i+1])
		}
		if len(batch) < protocol.MaxFrame {
			return nil
		}
		s.ch.PutRaw(batch)
		batch = batch[:0]
		return s.ch.Err()
	})
	s.ch.PutRaw(batch)
	return err
}

func (s bySeal) cover(region shard.Region, witnesses [][]float64) error {
	return s.cut(shard.Cutting{Region: &region, Witnesses: witnesses})
}

func (s bySeal) boxes(all []boxes.Box, _ []int64) error { return s.cut(shard.Cutting{Boxes: all}) }

func (s bySeal) clusters(centers [][]float64) error {
	return s.cut(shard.Cutting{Region: &shard.Region{Centers: centers, Pointwise: s.data.Dim > hashtree.MaxMomentColumns}})
}

func (s bySeal) cut(cutting shard.Cutting) (err error) {
	step := SealCutting{cutting}
	if step.View = s.view; s.view == nil {
		if step.Picture, err = s.planSealPicture(); err != nil {
			return err
		}
	}
	s.show(&step)
	cut := SealCut{Mask: s.data.Summary.Mask}
	if cut.Cut, err = s.data.Cut(s.ctx, step.Cutting); err != nil {
		return err
	}
	s.show(&cut)
	s.ch.PutUint(uint64(cut.Cells))
	s.ch.PutRaw(cut.Steps)
	return s.ch.Err()
}

// planSealPicture takes the extent from the root, and not from a pass over the points.
func (s bySeal) planSealPicture() (*shard.Picture, error) {
	if !s.drawable() {
		return nil, nil
	}
	lo, hi, err := s.data.SealedExtent(s.ctx)
	return s.pictureOf(lo, hi), err
}
