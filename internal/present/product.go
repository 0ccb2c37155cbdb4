package present

import (
	"fmt"

	"github.com/sketchproof/sketchproof/verifier"
)

func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return a.Rows > 0 },
		name: func(a *verifier.Answer) string { return "a " + product(a) },
		say: func(r *verifier.Result, asked verifier.Asked) string {
			switch a := r.Answer; {
			case asked.Claimed:
				return "the claim agrees with the " + product(a) + ", " + accuracy(a)
			case a.ErrorBound != nil && *a.ErrorBound == 0:
				return "the " + product(a) + " is exact"
			}
			return "every entry of the " + product(r.Answer) + " is right, " + accuracy(r.Answer)
		},
	})
}

func product(a *verifier.Answer) string { return fmt.Sprintf("%d × %d product", a.Rows, a.Columns) }

// accuracy says how far an answer's numbers can be from the truth.
func accuracy(a *verifier.Answer) string {
	if a.ErrorBound == nil {
		return "with no bound on the error"
	}
	return choose(*a.ErrorBound == 0, "exactly", "to within "+above(*a.ErrorBound, 3))
}
