package present

import (
	"fmt"

	"github.com/sketchproof/sketchproof/verifier"
)

func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return len(a.Variances) > 0 },
		name: func(a *verifier.Answer) string { return "the variances " + vector(a.Variances, 6, about) },
		say: func(r *verifier.Result, asked verifier.Asked) string {
			variances, points := r.Answer.Variances, Count(r.Points, "point")
			return asClaimed(asked) + choose(len(variances) == 1,
				fmt.Sprintf("the largest principal component of the %s has a variance of about %s", points, about(variances[0])),
				fmt.Sprintf("the %d largest principal components of the %s have variances of about %s", len(variances), points, vector(variances, 4, about)))
		},
	})
}
