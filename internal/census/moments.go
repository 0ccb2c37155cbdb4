package census

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/moments"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Moments implements [Census]. It reveals nothing, so it takes no ticket.
func (c *Sketch) Moments(take func(i, j int, moment *matrix.Exact)) error {
	dim := len(c.Data.Mask)
	check, decoder := moments.NewCheck(c.Fingerprint, dim), matrix.Decoder{From: c.Channel}
	c.Proof, c.Risk = "moments", c.Risk+matrix.Risk(2)
	var moment matrix.Exact
	moment.SetInt(c.Data.Points)
	for i := range dim + 1 {
		for j := i; j <= dim; j++ {
			if j > 0 {
				if err := decoder.Next(&moment); err != nil {
					return err
				}
			}
			check.Add(i, j, &moment)
			take(i, j, &moment)
		}
		if i == 0 || i == dim { // the sums are one list, and the products another
			if err := decoder.End(); err != nil {
				return err
			}
		}
	}
	if !check.Matches(c.MomentSum) {
		return protocol.Reject("moments", "the sums and products that the prover sent are not those of the data")
	}
	c.Step("argument", "The prover's sums and products agree with the sketch, so the means and the covariance are exact.")
	return nil
}
