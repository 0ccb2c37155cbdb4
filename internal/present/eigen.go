package present

import "github.com/sketchproof/sketchproof/verifier"

func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return len(a.Values) > 0 },
		name: func(a *verifier.Answer) string { return "the eigenvalues " + vector(a.Values, 6, about) },
		say: func(r *verifier.Result, asked verifier.Asked) string {
			return "the matrix is symmetric, and has eigenvalues of about " + vector(r.Answer.Values, 4, about) +
				choose(asked.Claimed, " for the claimed vectors", "") + "; in full, they are right " + accuracy(r.Answer)
		},
	})
}
