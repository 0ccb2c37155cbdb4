package hashtree

import (
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A View asks for a map of a closed box: no cell that meets it may be longer than Grain in any column.
type View struct {
	Lo    []float64 `json:"lo"`
	Hi    []float64 `json:"hi"`
	Grain []float64 `json:"grain"`
}

// Meets reports whether a node's box has a point in view.
func (v *View) Meets(n *Node) bool {
	return shape.Box{Lo: v.Lo, Hi: v.Hi}.Judge(n.Lo, n.Hi) != shape.Outside
}

// Admits reports whether a node may be a cell. A nil view admits all.
func (v *View) Admits(n *Node) bool {
	if v == nil || !v.Meets(n) {
		return true
	}
	for j, grain := range v.Grain {
		if n.Hi[j]/2-n.Lo[j]/2 > grain/2 {
			return false
		}
	}
	return true
}

// Put writes a view, which may be nil.
func (v *View) Put(ch *protocol.Channel) {
	if ch.PutBool(v != nil); v != nil {
		ch.PutFloats(v.Lo...)
		ch.PutFloats(v.Hi...)
		ch.PutFloats(v.Grain...)
	}
}

// ReadView reads what [View.Put] wrote.
func ReadView(ch *protocol.Channel, dim int) *View {
	if !ch.Bool() {
		return nil
	}
	return &View{ch.Floats(dim), ch.Floats(dim), ch.Floats(dim)}
}
