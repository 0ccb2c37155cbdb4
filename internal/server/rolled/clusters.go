package rolled

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/roll"
)

// mostCount keeps a sum of rounded values, each of at most 30 bits, within int64.
const mostCount = 1 << 32

// clusterSums add up one worker's rows: in whole numbers for each exponent, and then exactly.
type clusterSums struct {
	dim     int
	exact   []matrix.Exact
	partial map[group]*partialSum
}

type group struct{ center, exponent int }

type partialSum struct {
	count int64
	sums  []int64
}

func (r *roller) RoundedSums(ctx context.Context, centers [][]float64) ([]matrix.Exact, error) {
	t, screen := r.table, roll.NewClusterScreen(centers, nil)
	var workers []*clusterSums
	err := t.NewScanner(screen.Directions).ScanAll(ctx, func() Visitor {
		sums := &clusterSums{t.Dim, make([]matrix.Exact, len(centers)*t.Dim), map[group]*partialSum{}}
		workers = append(workers, sums)
		return func(i int, rounded []float64, scores []int64) {
			x := screen.Row(&t.Keys[i])
			if center, ok := screen.Owner(&x, scores); ok {
				sums.add(group{center, int(t.Keys[i].Exponent) - roll.Bits(t.Dim)}, rounded, t.Counts[i])
			}
		}
	})
	total := workers[0].exact
	for _, worker := range workers {
		worker.flush()
		for i := 0; worker != workers[0] && i < len(total); i++ {
			total[i].Add(&worker.exact[i])
		}
	}
	return total, err
}

func (c *clusterSums) add(g group, rounded []float64, count int64) {
	const mostNumbers = 1 << 22
	if count >= mostCount {
		c.add(group{g.center, g.exponent + 32}, rounded, count/mostCount)
		count %= mostCount
	}
	p := c.partial[g]
	if p != nil && p.count+count > mostCount || len(c.partial)*c.dim > mostNumbers {
		c.flush()
		p = nil
	}
	if p == nil {
		p = &partialSum{sums: make([]int64, c.dim)}
		c.partial[g] = p
	}
	p.count += count
	for j, x := range rounded {
		p.sums[j] += count * int64(x)
	}
}

func (c *clusterSums) flush() {
	var term matrix.Exact
	for g, p := range c.partial {
		for j, sum := range p.sums {
			term.SetInt(sum).Exp = g.exponent
			c.exact[g.center*c.dim+j].Add(&term)
		}
	}
	clear(c.partial)
}
