package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// proveWithin answers a problem whose shapes may be larger than the best, by a share.
func proveWithin(s *session) error {
	const most = 0.01 // more would hardly shorten a proof
	s.slack = min(s.ch.Float(), most)
	problem := s.ch.Int(len(problems) - 1)
	if s.ch.Err() == nil && s.slack <= 0 {
		return protocol.Refuse(protocol.Unsupported, "`within` must be positive")
	}
	return covering(problems[problem])(s)
}

// loosen spends the slack, if the cover would be long without it. Then the cells need be no
// finer than the slack, however many points lie on the boundary.
func (s *session) loosen(shapes claim.Claim, lower float64) (claim.Claim, error) {
	short := 16 << 10
	if s.sealed() { // where a cell takes some thirty times the bytes
		short /= 32
	}
	size := lower * (1 + 0.999*s.slack)
	if s.slack == 0 || !shape.Finite(size) || size <= shapes.Size() {
		return shapes, nil
	}
	tight, err := s.data.Partition(s.ctx, shard.Goal{Region: shard.Region{Shapes: shapes}, MaxBytes: short})
	if err != nil || tight.Bytes <= short {
		return shapes, err
	}
	if len(shapes.Slabs) == 0 {
		shapes.Radius = size
	}
	for i, slab := range shapes.Slabs { // whose normals have length 1
		room := 0.499 * (size - claim.Claim{Slabs: shapes.Slabs[i : i+1]}.Size())
		shapes.Slabs[i].Low, shapes.Slabs[i].High = shape.Difference(slab.Low, room).Up(), shape.Difference(slab.High, -room).Down()
	}
	return shapes, nil
}
