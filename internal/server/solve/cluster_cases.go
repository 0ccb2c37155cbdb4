package solve

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// An outcome is how a probe ends.
type outcome int

const (
	refuted outcome = iota // no k forms below the limit cover the members
	beaten                 // some cover all the data
	tired                  // the effort or the time ran out
	tooLong                // a refutation would exceed the protocol's limits
)

// A caseNode is a branch or a leaf of a case tree. Leaves are shared.
type caseNode struct {
	steps    []bound.Step
	children []*caseNode
	core     []int // the members that a leaf rests on
	work     int   // of the whole subtree
}

func newCaseNode(dim int, steps ...bound.Step) *caseNode {
	node := &caseNode{steps: steps}
	for _, step := range steps {
		node.work += step.Work(dim)
		node.core = append(node.core, step.Members...)
		for _, pair := range step.Pairs {
			node.core = append(node.core, pair.High, pair.Low)
		}
	}
	slices.Sort(node.core)
	node.core = slices.Clone(slices.Compact(node.core))
	return node
}

// A cluster is a list of members, with a form below the limit around them or a
// leaf that shows that there is none. It remembers its extensions, because the
// same cluster recurs in many cases.
type cluster struct {
	parent   *cluster
	members  []int
	form     shard.Form
	leaf     *caseNode
	extended []*cluster // by member
}

// maxRemembered bounds, in bytes and roughly, the extensions that outlive the
// case that needed them.
const maxRemembered = 64 << 20

// A caseSearch decides whether k forms below a limit cover the data. It places
// members in clusters depth first. When the forms hold every member, the point
// of the data that they cover worst becomes one.
type caseSearch struct {
	*clustering
	limit float64

	empty      *cluster
	clusters   []*cluster
	depthOf    map[int]int // of each placed member
	closings   map[int]int // how often each member has fitted no cluster
	work       int         // of the tree so far
	ticks      int         // effort outside the family
	deadline   int
	remembered int
}

func newCaseSearch(c *clustering, limit float64, effort int) *caseSearch {
	return &caseSearch{
		clustering: c, limit: limit, deadline: c.family.effort() + effort,
		empty: &cluster{}, depthOf: make(map[int]int), closings: make(map[int]int),
	}
}

func (s *caseSearch) forms() shard.Covering {
	forms := make(shard.Covering, len(s.clusters))
	for i, c := range s.clusters {
		forms[i] = c.form
	}
	return forms
}

// visit refutes the current case. The bits of needs are the depths of the
// placements that the refutation rests on.
func (s *caseSearch) visit(ctx context.Context) (node *caseNode, needs *big.Int, result outcome) {
	member, options, result := s.choose(ctx)
	if result != refuted {
		return nil, nil, result
	}
	depth, open, before := len(s.depthOf), len(s.clusters), s.work
	s.depthOf[member] = depth
	defer delete(s.depthOf, member)
	node = newCaseNode(s.working.data.Dim, bound.Step{Kind: bound.BranchStep, Witness: member})
	node.children, needs = make([]*caseNode, len(options)), new(big.Int)
	for _, slot := range byPromise(options) {
		child, childNeeds, result := s.place(ctx, slot, options[slot])
		if result != refuted {
			return nil, nil, result
		}
		// A refutation that ignores this member holds wherever the member goes. It
		// does not if the member opened a cluster, which changes the cases below.
		if slot < open && childNeeds.Bit(depth) == 0 && child.children != nil {
			s.work = before + child.work
			return child, childNeeds, refuted
		}
		node.children[slot] = child
		node.work += child.work
		needs.Or(needs, childNeeds)
		if s.work = before + node.work; s.work > bound.MaxWork {
			return nil, nil, tooLong
		}
	}
	return node, needs.SetBit(needs, depth, 0), refuted
}

// place refutes the case in which a slot holds the given cluster. Unless it
// succeeds, it leaves the clusters as they stand at the end.
func (s *caseSearch) place(ctx context.Context, slot int, next *cluster) (*caseNode, *big.Int, outcome) {
	if next.leaf != nil {
		needs := new(big.Int)
		for _, member := range next.leaf.core {
			needs.SetBit(needs, s.depthOf[member], 1)
		}
		return next.leaf, needs, refuted
	}
	before := s.clusters
	s.clusters = slices.Replace(slices.Clone(before), slot, min(slot+1, len(before)), next)
	node, needs, result := s.visit(ctx)
	if result == refuted {
		s.clusters = before
		if s.remembered > maxRemembered {
			next.extended = nil
		}
	}
	return node, needs, result
}

// byPromise orders the options from the smallest form to the refuted ones.
func byPromise(options []*cluster) []int {
	order, sizes := make([]int, len(options)), make([]float64, len(options))
	for slot, option := range options {
		order[slot], sizes[slot] = slot, math.Inf(1)
		if option.leaf == nil {
			sizes[slot] = option.form.Size()
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[a], sizes[b]) })
	return order
}

// choose returns the uncovered member that fits the fewest clusters, with what
// each cluster would become. The outcome is refuted if the search should go on.
func (s *caseSearch) choose(ctx context.Context) (member int, options []*cluster, result outcome) {
	if ctx.Err() != nil || s.family.effort()+s.ticks > s.deadline {
		return 0, nil, tired
	}
	candidates, result := s.uncovered()
	if result != refuted {
		return 0, nil, result
	}
	slots := s.clusters
	if len(slots) < s.k {
		slots = append(slices.Clone(slots), s.empty)
	}
	fewest := len(slots) + 1
	for _, candidate := range candidates {
		fits := 0
		for i := len(slots) - 1; i >= 0 && fits < fewest; i-- {
			next := s.extend(ctx, slots[i], candidate)
			if next == nil {
				return 0, nil, tooLong
			}
			if next.leaf == nil {
				fits++
			}
		}
		if fits < fewest {
			member, fewest = candidate, fits
		}
		if fewest == 0 {
			s.closings[member]++
			break
		}
	}
	for _, slot := range slots {
		options = append(options, slot.extended[member])
	}
	return member, options, refuted
}

// uncovered lists the members that no form reaches within the limit. Far ones
// come first, and those that have closed cases before, which keeps the witnesses few.
func (s *caseSearch) uncovered() (members []int, result outcome) {
	forms := s.forms()
	reaches := make([]float64, len(s.working.rows))
	for member, row := range s.working.rows {
		if reaches[member] = forms.At(row); reaches[member] >= s.limit {
			if _, placed := s.depthOf[member]; !placed {
				members = append(members, member)
				reaches[member] *= float64(1 + s.closings[member])
			}
		}
	}
	s.ticks += 2 + len(reaches)*len(forms)/64
	if len(members) > 0 {
		slices.SortFunc(members, func(a, b int) int { return cmp.Compare(reaches[b], reaches[a]) })
		return members, refuted
	}
	worst, reach := s.working.highest(forms)
	switch _, known := s.working.memberAt[key(worst)]; {
	case reach < s.limit || known:
		return nil, beaten
	case s.crowded():
		return nil, tooLong
	}
	return []int{s.working.admit(worst)}, refuted
}

// extend returns the cluster with one more member, or nil if the family cannot tell.
func (s *caseSearch) extend(ctx context.Context, c *cluster, member int) *cluster {
	if missing := len(s.working.rows) - len(c.extended); member >= len(c.extended) {
		c.extended = append(c.extended, make([]*cluster, missing)...)
		s.remembered += 8 * missing
	}
	if c.extended[member] != nil {
		return c.extended[member]
	}
	// What was refuted for part of the cluster stays refuted.
	for part := c.parent; part != nil; part = part.parent {
		if member < len(part.extended) && part.extended[member] != nil && part.extended[member].leaf != nil {
			c.extended[member] = part.extended[member]
			return c.extended[member]
		}
	}
	next := &cluster{parent: c, members: append(slices.Clip(c.members), member)}
	if next.form, next.leaf = s.family.extend(ctx, next.members, c.form, s.limit); next.form == nil && next.leaf == nil {
		return nil
	}
	s.remembered += 200 + 8*(len(next.members)+s.working.data.Dim)
	if next.leaf != nil {
		s.remembered += 8 * next.leaf.work
	}
	c.extended[member] = next
	return next
}
