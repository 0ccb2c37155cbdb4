package prove

import (
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A census is one way to prove where the points are. A question calls it last,
// and never learns which one the verifier chose.
type census interface {
	// cover shows on which side of the region every point lies, and that the witnesses
	// are in the data. It leaves its last turn for Serve to end.
	cover(region shard.Region, witnesses [][]float64) error
	// boxes shows how many points lie in each box. Counts is nil if the question has not found them.
	boxes(all []boxes.Box, counts []int64) error
	// clusters shows which centre is nearest to every point, and the sums of each cluster.
	clusters(centers [][]float64) error
}

// An opener reads what the verifier says of its data, loads the prover's copy, and sets the
// session's census. The caller releases the data, even after an error.
type opener func(*session) (release func(), err error)

// openers are named by what stands before the question's name on the wire.
var openers = map[string]opener{
	"":      (*session).openCells,
	"seal/": (*session).openSeal,
	"roll/": (*session).openRoll,
}

// splitQuestion cuts a name on the wire after its slash, if it has one.
func splitQuestion(wire string) (prefix, question string) {
	after := strings.IndexByte(wire, '/') + 1
	return wire[:after], wire[after:]
}

func (s *session) proveCover(region shard.Region, witnesses [][]float64) error {
	return s.census.cover(region, witnesses)
}

// byCells is the census of a sketch and its tickets.
type byCells struct{ *session }

func (s *session) openCells() (release func(), err error) {
	s.census = byCells{s}
	return s.loadPoints()
}
