package index

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
)

// A merger is the second half of an external sort: a tournament among the runs.
type merger struct {
	runs  []Run
	next  []int       // by run
	heads [][]float64 // by run; nil once it is used up
	// winners[k+i] is run i, of k, and winners[n] the run with the earlier head of winners[2n] and winners[2n+1].
	winners []int
}

func newMerger(runs []Run) *merger {
	k := len(runs)
	m := &merger{runs: runs, next: make([]int, k), heads: make([][]float64, k), winners: make([]int, 2*k)}
	for i := range runs {
		m.winners[k+i] = i
		m.load(i)
	}
	for n := k - 1; n > 0; n-- {
		m.play(n)
	}
	return m
}

func (m *merger) load(run int) {
	r := &m.runs[run]
	if start := m.next[run] * r.Dim; start < len(r.Coords) {
		m.heads[run] = r.Coords[start : start+r.Dim]
	} else {
		m.heads[run] = nil
	}
}

func (m *merger) play(n int) {
	a, b := m.winners[2*n], m.winners[2*n+1]
	if p, q := m.heads[a], m.heads[b]; p == nil {
		a = b
	} else if _, earlier := cell.Fork(q, p); earlier {
		a = b
	}
	m.winners[n] = a
}

// pop returns the next distinct point with its weights in all runs, or nil at the end.
func (m *merger) pop() (point []float64, count int64) {
	point = m.heads[m.winners[1]]
	for run := m.winners[1]; point != nil && slices.Equal(m.heads[run], point); run = m.winners[1] {
		count += m.runs[run].count(m.next[run])
		m.next[run]++
		m.load(run)
		for n := (len(m.runs) + run) / 2; n > 0; n /= 2 {
			m.play(n)
		}
	}
	return point, count
}
