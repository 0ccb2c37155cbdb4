package cheat

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/prove"
)

var kmeansCheats = []Cheat{
	{"shift-mean", "Changes the last bit of one cluster's sum, then keeps every round consistent with the lie.", []string{"kmeans"}, func() prove.Hook {
		return Together(declineRoll, On(stateSums), ConsistentRounds(), On(func(c *prove.Clusters) {
			if len(c.Limbs) > 0 {
				c.Limbs[0]++
			}
		}))
	}},
	{"lower-inertia", "Understates one column's sum of squares by a thousandth, so that the inertia looks lower.", []string{"kmeans"}, func() prove.Hook {
		return Together(declineRoll, On(stateSums), On(func(moments *prove.Moments) {
			var factor matrix.Exact
			moments.Gram[0].Mul(&moments.Gram[0], factor.SetFloat(1-1.0/1024))
		}))
	}},
}

// stateSums gives a liar sums to lie about, even where the points themselves would be shorter.
func stateSums(listing *prove.Listing) { listing.Pointwise = false }
