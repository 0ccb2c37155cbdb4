package memshard

import (
	"cmp"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A stepFunction is Σ height·[x ≤ threshold], on one column.
type stepFunction []step

type step struct {
	threshold float64
	height    field.Element
}

var everywhere = stepFunction{{math.Inf(1), field.One}}

// plus adds height on an interval.
func (f stepFunction) plus(in boxes.Interval, height field.Element) stepFunction {
	lower, upper := in.Ends()
	if !math.IsInf(lower, -1) {
		f = append(f, step{lower, field.Sub(field.Element{}, height)})
	}
	return append(f, step{upper, height})
}

// A stepTable evaluates a step function: values[i] holds from the key starts[i] on.
type stepTable struct {
	starts []uint64
	values []field.Element
}

func (f stepFunction) table() stepTable {
	slices.SortFunc(f, func(a, b step) int { return cmp.Compare(a.threshold, b.threshold) })
	t := stepTable{make([]uint64, len(f)+1), make([]field.Element, len(f)+1)}
	for i, s := range slices.Backward(f) {
		t.starts[i+1], t.values[i] = shard.Key(s.threshold)+1, field.Add(t.values[i+1], s.height)
	}
	return t
}

func (t *stepTable) at(x float64) field.Element {
	key, place := shard.Key(x), 0
	for n := len(t.starts); n > 1; n -= n / 2 {
		place += n / 2 & ifAtLeast(key, t.starts[place+n/2])
	}
	return t.values[place]
}

// A pathTrie holds the paths of a step function's thresholds, cut into levels of a few rounds.
// A node has a slot for each assignment of its level's variables.
type pathTrie struct{ levels []*trieLevel }

type trieLevel struct {
	start, end int // its variables, within the column
	// By slot: f̃ of the points that have joined, the step function, and the node below or −1.
	// Under a slot with no node the function is constant. The others are set as their nodes are bound.
	f, w     []field.Element
	children []int32
	parents  []int32 // by node: its slot in the level above
}

// An exit is the slot at which a point leaves every path.
type exit struct{ level, slot int32 }

type weightedPath struct {
	boxes.Path
	height field.Element
}

// newPathTrie tabulates scale·f. Its levels are as tall as keeps the tables cheaper than a pass over the points.
func newPathTrie(column []cell.Variable, f stepFunction, scale field.Element, group, points int) *pathTrie {
	height := group
	for _, taller := range []int{6, blockBits} { // each divides a word of the keys
		if taller%group == 0 && (len(f)+1)*(len(column)/taller+1)<<taller <= points {
			height = taller
		}
	}
	t := &pathTrie{}
	for start := 0; start < len(column); start += height {
		t.levels = append(t.levels, &trieLevel{start: start, end: min(start+height, len(column))})
	}
	paths := make([]weightedPath, len(f))
	for i, s := range f {
		paths[i] = weightedPath{boxes.NewPath(column, s.threshold), field.Mul(scale, s.height)}
	}
	t.levels[0].parents = []int32{-1}
	t.fill(0, 0, paths, field.Element{})
	for _, level := range t.levels {
		level.f = make([]field.Element, len(level.w))
	}
	return t
}

// fill appends the slots under a prefix of k variables. It lies on the paths, and all others add up to value.
func (t *pathTrie) fill(l, k int, paths []weightedPath, value field.Element) {
	level := t.levels[l]
	paths = slices.DeleteFunc(paths, func(p weightedPath) bool {
		if len(p.Forks) == k && p.End {
			value = field.Add(value, p.height)
		}
		return len(p.Forks) == k
	})
	switch {
	case len(paths) == 0:
		for range 1 << (level.end - k) {
			level.w, level.children = append(level.w, value), append(level.children, -1)
		}
	case k == level.end:
		below := t.levels[l+1]
		level.w, level.children = append(level.w, field.Element{}), append(level.children, int32(len(below.parents)))
		below.parents = append(below.parents, int32(len(level.w)-1))
		t.fill(l+1, k, paths, value)
	default:
		for _, set := range [2]bool{false, true} {
			var staying []weightedPath
			sum := value
			for _, p := range paths {
				if fork := p.Forks[k]; fork.Stay == set {
					staying = append(staying, p)
				} else if fork.Answer {
					sum = field.Add(sum, p.height)
				}
			}
			t.fill(l, k+1, staying, sum)
		}
	}
}

// exit follows point i down the trie. bits holds the points' variables in each level.
func (t *pathTrie) exit(bits []index.Slice, i int) exit {
	for l, node := 0, int32(0); ; l++ {
		level := t.levels[l]
		slot := node<<(level.end-level.start) | int32(bits[l].At(i))
		if node = level.children[slot]; node < 0 {
			return exit{int32(l), slot}
		}
	}
}
