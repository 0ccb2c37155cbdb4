package present

import "github.com/sketchproof/sketchproof/verifier"

// qualifyBySeal keeps a saved proof from saying more than it shows: anyone can seal any data.
func (s *Statement) qualifyBySeal(r *verifier.Result) {
	switch {
	case r.Seal == nil || !r.Seal.FromFile:
	case r.Verdict == verifier.Rejected:
		s.Headline, s.Advice = "the saved proof failed a check, so its answer cannot be trusted", "nothing is proven, so do not use the answer: tell whoever sent the file"
		if r.Cause == "other-seal" {
			s.Headline = "the saved proof is about other data than your seal"
		}
	case provesAnything(r) && !r.Seal.Trusted:
		s.Headline = "for the data with the seal " + r.Seal.ID + ", which you have yet to trust, " + s.Headline
	}
}

// addSeal describes the sealed data. A saved proof does not say whether rows were skipped.
func (s *Statement) addSeal(r *verifier.Result) {
	if len(r.Columns) > 0 && r.Seal.FromFile && r.SkippedRows == 0 {
		s.Add("columns", List(r.Columns))
		s.Add("data", Count(r.Points, "point"))
	} else if len(r.Columns) > 0 {
		s.AddData(r.Columns, r.Points, r.SkippedRows)
	}
	s.AddReading(askedOf(r).Reading)
	s.Add("seal", r.Seal.ID+choose(r.Seal.Trusted, "", ", as the file states it"))
	if provesAnything(r) && r.Proof == "seal" {
		s.Add("risk", "none, unless SHA-256 is broken"+choose(r.Seal.Trusted, "", " or the seal is not of the data that you think"))
	}
	if c := r.Cost; r.Seal.FromFile && c.BytesReceived > 0 {
		s.Add("cost", "a file of "+Bytes(c.BytesReceived)+", checked in "+seconds(c.CheckSeconds))
		if provesAnything(r) {
			s.Figures = append(s.Figures, [3]string{"Proof", Bytes(c.BytesReceived), "a file, and no prover"}, [3]string{"Checked in", seconds(c.CheckSeconds), "on this machine"})
		}
	}
}
