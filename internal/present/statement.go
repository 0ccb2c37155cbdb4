// Package present turns a result into sentences, rounded numbers and the scene of a plot.
// The command, the SVG writer and the browser only lay those out.
//
// Each kind of answer is a [topic], in a file of its own.
package present

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/verifier"
)

// A topic presents one kind of answer, which it knows by its fields.
type topic struct {
	has func(*verifier.Answer) bool
	// name gives an answer in a few words. The answer may be a liar's, with any lengths.
	name func(*verifier.Answer) string
	// say finishes "Verified: …". If bracketed is set, it also words a bounded result that has a bracket.
	bracketed bool
	say       func(*verifier.Result, verifier.Asked) string
	// draw, unless nil, adds regions, layers or views to a figure, whose answer may be a liar's too.
	draw func(*figure)
}

var topics []topic

func topicOf(a *verifier.Answer) (topic, bool) {
	for _, t := range topics {
		if a != nil && t.has(a) {
			return t, true
		}
	}
	return topic{}, false
}

// A Statement is a result in words. Its sentences have no capital and no full stop.
type Statement struct {
	// Look is the verdict, or "measured" for a claim that could not fail. Title is its first word.
	Look  string `json:"look"`
	Title string `json:"title"`
	// Headline never holds text of the prover's.
	Headline string `json:"headline"`
	// Detail says why nothing is proven. It may quote the prover.
	Detail string `json:"detail,omitempty"`
	// Caveats qualify the headline, and Notes the data.
	Caveats []string `json:"caveats,omitempty"`
	Notes   []string `json:"notes,omitempty"`
	Advice  string   `json:"advice,omitempty"`
	Facts   []Fact   `json:"facts,omitempty"`
	// Source names the question and the data.
	Source string `json:"source,omitempty"`
	// Figures are the few facts for a glance: each is a name, a figure and a remark.
	Figures [][3]string `json:"figures,omitempty"`
}

// Style is what differs between front ends.
type Style struct {
	// Word names the options in a sentence in the front end's terms.
	Word func(string) string
	// Full asks for long lists, and the witnesses.
	Full bool
	// Unproven is what a prover that was then rejected gave as its answer.
	Unproven *verifier.Answer
}

// silences give the headline and the advice for each cause of an unanswered question.
var silences = map[string][2]string{
	"unreachable":  {"the prover could not be reached", "check that the prover is running, that its address and token are right, and that it allows this client"},
	"disconnected": {"the prover hung up before the proof was complete", "ask again"},
	"timeout":      {"the prover took too long", "ask again, or ask an easier question"},
	"unsupported":  {"the prover does not take this question", "update the older side, or use another prover"},
	"no-dataset":   {"the prover has no copy of this data", "give the prover a copy, or choose one of its data sets"},
	"other-data":   {"the prover says that its copy differs from the data that you sketched", "choose another of the prover's data sets, or give it a copy"},
	"bad-data":     {"the prover cannot use its copy for this question", "check the data set and the columns"},
	"over-limit":   {"the question is over one of the prover's limits", "ask a smaller question, or use another prover"},
	"busy":         {"the prover is busy", "ask again in a moment"},
	"failed":       {"the prover gave up", "ask again, or use another prover"},
}

// State words a result.
func State(r *verifier.Result, style Style) Statement {
	s, asked := Statement{Look: lookOf(r), Notes: slices.Clone(r.Notes), Source: sourceOf(r)}, askedOf(r)
	s.Title = strings.ToUpper(s.Look[:1]) + s.Look[1:]
	reason := strings.TrimSuffix(r.Reason, ".")
	t, known := topicOf(r.Answer)
	switch {
	case r.Verdict == verifier.Rejected:
		s.Headline, s.Detail = "the prover's proof failed a check, so its answer cannot be trusted", reason
		s.Advice = "nothing is proven, so do not use the answer: ask another prover, or tell whoever runs this one"
		if t, known := topicOf(style.Unproven); known && !asked.Claimed {
			s.Caveats = []string{"the prover claimed " + t.name(style.Unproven)}
		}
	case r.Verdict == verifier.Refuted && r.Counterexample != nil && r.Cause != "rounding" && r.Question != "nearest":
		s.Headline = "the claim is false: the point " + vector(r.Counterexample, 4, exact) + " is in the data, and lies outside it"
		s.Caveats = []string{reason}
	case r.Verdict == verifier.Refuted:
		s.Headline = cmp.Or(reason, "the claim is false")
	case !accepted(r):
		silence := cmp.Or(silences[r.Cause], silences["failed"])
		s.Headline, s.Detail, s.Advice = silence[0], reason, "nothing is proven, for or against: "+silence[1]
	case r.Verdict == verifier.Bounded && (!t.bracketed || r.Bracket == nil):
		s.Headline = choose(asked.Claimed, "the claim is undecided, neither proven nor refuted", "whether the answer is as accurate as was asked is undecided")
		s.Headline += choose(reason == "", "", ": "+reason)
	case r.Question == "refill":
		s.Headline = "the data is what was sketched, and the sketch has " + Count(r.TicketsLeft, "new ticket")
	case r.Question == "seal":
		s.Headline = "the data is sealed, for any number of questions without tickets"
	case !known:
		s.Headline = cmp.Or(reason, "the answer is proven")
	default:
		s.Headline = t.say(r, asked)
		// The reason of a verified bracket only repeats the gap.
		if r.Verdict == verifier.Bounded || !t.bracketed {
			s.Caveats = []string{reason}
		}
	}
	if s.Look == "measured" {
		s.Caveats = append(s.Caveats, "the claim gave no size, so it could not fail: set `within` to make it a test")
	}
	if len(r.Unchecked) > 0 && s.Detail == "" {
		s.Caveats = append(s.Caveats, "not checked: the claim's "+List(r.Unchecked))
	}
	s.Caveats = slices.DeleteFunc(s.Caveats, func(text string) bool { return text == "" })
	s.Headline += scope(r)
	s.qualifyBySeal(r)
	s.addFacts(r, style.Full)
	if style.Word != nil {
		s.Headline, s.Detail = style.Word(s.Headline), style.Word(s.Detail)
		for _, texts := range [][]string{s.Caveats, s.Notes} {
			for i := range texts {
				texts[i] = style.Word(texts[i])
			}
		}
	}
	return s
}

func lookOf(r *verifier.Result) string {
	return choose(r.Verdict == verifier.Verified && r.Measured, "measured", string(cmp.Or(r.Verdict, verifier.Unanswered)))
}

func askedOf(r *verifier.Result) verifier.Asked { return *cmp.Or(r.Asked, &verifier.Asked{}) }

func accepted(r *verifier.Result) bool {
	return r.Verdict == verifier.Verified || r.Verdict == verifier.Bounded
}

// provesAnything is false where the result's numbers, if it has any, must not be shown.
func provesAnything(r *verifier.Result) bool { return accepted(r) || r.Verdict == verifier.Refuted }
