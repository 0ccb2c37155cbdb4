package present

import (
	"fmt"

	"github.com/sketchproof/sketchproof/verifier"
)

func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return len(a.Centers) > 0 && a.Radius == nil },
		name: func(a *verifier.Answer) string { return Count(len(a.Centers), "centre") },
		say:  sayClusters,
		draw: drawClusters,
	})
}

func sayClusters(r *verifier.Result, asked verifier.Asked) string {
	a := r.Answer
	text := fmt.Sprintf("around the %s, the %s", Count(len(a.Centers), choose(asked.Claimed, "claimed centre", "centre")), Count(r.Points, "point"))
	if text += choose(r.Points == 1, " has", " have"); a.Inertia == nil {
		text += " an inertia beyond float64"
	} else {
		text += " an inertia of about " + about(*a.Inertia) + choose(asked.Claimed && a.Tolerance != nil, ", as claimed", "")
	}
	if a.Gain != nil {
		text += ", and one more Lloyd step would gain " + choose(*a.Gain == 0, "nothing", "at most "+above(100*min(*a.Gain, 1), 2)+"% of it")
	}
	return text + "; the global optimum is not proven, so other centres may be better"
}
