package present

import "github.com/sketchproof/sketchproof/verifier"

// A count is of the points in a region, or at one place.
func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return a.Count != nil },
		name: func(a *verifier.Answer) string { return "a count of " + whole(*a.Count) },
		say: func(r *verifier.Result, asked verifier.Asked) string {
			if asked.At != nil {
				return asClaimed(asked) + vector(asked.At, mostBrief, exact) + " occurs " + Count(*r.Answer.Count, "time") + " in the data"
			}
			return asClaimed(asked) + "the region holds " + whole(*r.Answer.Count) + " of the " + Count(r.Points, "point")
		},
	})
}

func asClaimed(asked verifier.Asked) string { return choose(asked.Claimed, "as claimed, ", "") }
