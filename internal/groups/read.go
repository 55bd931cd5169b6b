package groups

import (
	"cmp"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// reader is the memory that reads reuse.
type reader struct {
	// Both lists are stacks: a read uses what it has pushed, and may start another.
	sketches []heldSketch
	chains   []chain

	scratch, scratchOf udf.State

	// DuckDB merges a frame's parts once, and then merges that frame into its
	// neighbours. This is the sum of the last such parts.
	lastSum     udf.State
	lastSumFrom partsID
}

type partsID struct {
	cohort uint64
	parts  address
}

// heldSketch is a sketch that a read has met.
type heldSketch struct {
	state udf.State
	// If no other group leads to the sketch, this is where it is, and the read may take it.
	soleIn   *cohort
	position uint32
}

// chain is the waiting rows of a group or a part.
type chain struct {
	*cohort
	group *Group
}

func (r *reader) forget() {
	clear(r.sketches[:cap(r.sketches)])
	clear(r.chains[:cap(r.chains)])
	*r = reader{sketches: r.sketches[:0], chains: r.chains[:0]}
}

// Result returns a group's result, which may borrow memory until the next call, or
// empty if it has no rows.
func (c *Call) Result(g *Group, empty any) (any, error) {
	again := g.read
	if g.read = true; g.cohort == 0 {
		return empty, nil
	}
	p := c.use(g.cohort)
	p.beginAnswering()
	r := &c.reader
	if g.shared && p.isWorthSumming(g) {
		sum, err := c.sumParts(p, g)
		if err != nil {
			return nil, err
		}
		r.lastSum, r.lastSumFrom = sum, partsID{p.id, g.parts}
	}
	// A running window reads its one group after each row, so that one gets a sketch.
	state, err := c.read(p, g, again && g.isOutside())
	if err != nil {
		return nil, err
	}
	return state.Result()
}

// drain gives a group a sketch of its own with all its contents.
func (c *Call) drain(p *pin, g *Group) error {
	if g.sketch != 0 && g.newest == 0 && g.parts == 0 && !g.shared && p.sketchAt(g.sketch).err == nil {
		return nil
	}
	if _, err := c.read(p, g, true); err != nil {
		return p.fail(g, err)
	}
	return checkGrowth()
}

// read returns a state with a group's contents. If keep is set, or if it could take
// over one of the group's sketches, that state replaces the contents. Otherwise it
// is for reading only, until the next read.
func (c *Call) read(p *pin, g *Group, keep bool) (udf.State, error) {
	r := &c.reader
	r.sketches, r.chains = r.sketches[:0], r.chains[:0]
	if err := c.collect(p, g, !g.shared, true); err != nil {
		return nil, err
	}
	sketches := r.sketches
	sole := slices.IndexFunc(sketches, func(s heldSketch) bool { return s.soleIn != nil })
	var state udf.State
	others := sketches[min(1, len(sketches)):]
	switch {
	case !keep && len(sketches) == 1 && len(r.chains) == 0:
		return sketches[0].state, nil
	case sole >= 0:
		sketches[0], sketches[sole] = sketches[sole], sketches[0]
		state, keep = sketches[0].state, true
	case !keep && p.Binding.Growth.CheapMerges:
		state, others = r.emptyLike(p.Binding.Prototype), sketches
	case len(sketches) > 0:
		state = sketches[0].state.Clone()
	case keep:
		state = p.Binding.Prototype.Clone()
	default:
		state = r.emptyLike(p.Binding.Prototype)
	}
	if err := c.addAll(state, others, r.chains); err != nil || !keep {
		return state, err
	}
	c.replaceContents(p, g, state, sketches)
	return state, nil
}

func (c *Call) replaceContents(p *pin, g *Group, state udf.State, merged []heldSketch) {
	isOwn := func(s heldSketch) bool { return s.soleIn == p.cohort && s.position == g.sketch }
	for _, s := range merged {
		if s.soleIn != nil && !isOwn(s) {
			s.soleIn.hold(s.position, -1)
		}
	}
	if len(merged) == 0 || !isOwn(merged[0]) {
		p.dropSketch(g)
		g.sketch = p.keep(state, nil)
	}
	s := p.sketchAt(g.sketch)
	p.resize(s)
	c.dropRows(p, g)
	g.parts, g.partsCost, g.depth, g.shared, g.due = 0, 0, 0, false, drainBytes(s, g.due)
}

// collect pushes a group's sketches and chains, its own chain last. sole says that
// no other group leads to this one, and top that it isn't a part.
func (c *Call) collect(p *pin, g *Group, sole, top bool) error {
	r := &c.reader
	if g.sketch != 0 {
		s := p.sketchAt(g.sketch)
		if s.err != nil {
			return s.err
		}
		held := heldSketch{state: s.state}
		if sole && p.hold(g.sketch, 0) == 1 {
			held.soleIn, held.position = p.cohort, g.sketch
		}
		r.sketches = append(r.sketches, held)
	}
	switch {
	case !g.hasParts():
	case r.lastSumFrom == partsID{p.id, g.parts}:
		r.sketches = append(r.sketches, heldSketch{state: r.lastSum})
	case !top && p.isWorthSumming(g):
		s := c.sumOfParts(p, g)
		if err := cmp.Or(s.err, checkGrowth()); err != nil {
			return err
		}
		r.sketches = append(r.sketches, heldSketch{state: s.state})
	default:
		if err := c.collectParts(p, g, sole && top); err != nil {
			return err
		}
	}
	if g.inline > 0 && (!g.isOutside() || g.newest != 0) {
		r.chains = append(r.chains, chain{p.cohort, g})
	}
	return nil
}

func (c *Call) collectParts(p *pin, g *Group, sole bool) error {
	var room [8]*Group
	parts, pages := room[:0], p.arena.pages()
	for at := g.parts; at != 0; at = pages.part(at).previous {
		parts = append(parts, &pages.part(at).group)
	}
	for _, part := range slices.Backward(parts) {
		if err := c.collect(c.use(part.cohort), part, sole, false); err != nil {
			return err
		}
	}
	return nil
}

// sumParts returns a new state with a group's parts.
func (c *Call) sumParts(p *pin, g *Group) (udf.State, error) {
	r := &c.reader
	firstSketch, firstChain := len(r.sketches), len(r.chains)
	defer func() { r.sketches, r.chains = r.sketches[:firstSketch], r.chains[:firstChain] }()
	if err := c.collectParts(p, g, false); err != nil {
		return nil, err
	}
	first, others := p.Binding.Prototype, r.sketches[firstSketch:]
	if len(others) > 0 {
		first, others = others[0].state, others[1:]
	}
	state := first.Clone()
	return state, c.addAll(state, others, r.chains[firstChain:])
}

// sumOfParts is sumParts, worked out once and kept as long as the cohort.
func (c *Call) sumOfParts(p *pin, g *Group) *sketch {
	p.mutex.Lock()
	position := p.sums[g.parts]
	p.mutex.Unlock()
	if position != 0 {
		return p.sketchAt(position)
	}
	position = p.keep(c.sumParts(p, g))
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.sums == nil {
		p.sums = map[address]uint32{}
	}
	p.sums[g.parts] = position // another thread's, if it was quicker, stays valid too
	return p.sketches[position]
}

// addAll gives a state some sketches and chains. Plain rows of several chains go in
// one batch.
func (c *Call) addAll(state udf.State, sketches []heldSketch, chains []chain) error {
	for _, s := range sketches {
		if err := state.Merge(s.state); err != nil {
			return err
		}
	}
	counted := func(ch chain) uint32 {
		if ch.group.isOutside() {
			return ch.group.counted
		}
		return 0
	}
	for len(chains) > 0 {
		first := chains[0]
		c.rows.joined = c.rows.joined[:0]
		c.rows.join(first.cohort, first.group)
		chains = chains[1:]
		for len(chains) > 0 && !first.Packed && counted(chains[0]) == 0 && len(c.rows.joined) < maxKeptBytes/4 {
			c.rows.join(chains[0].cohort, chains[0].group)
			chains = chains[1:]
		}
		if err := c.rows.addTo(state, first.cohort, counted(first)); err != nil {
			return err
		}
	}
	return nil
}

// emptyLike returns the scratch sketch, as a copy of a prototype.
func (r *reader) emptyLike(prototype udf.State) udf.State {
	if used, ok := r.scratch.(udf.Reusable); !ok || r.scratchOf != prototype || !used.Reset() {
		r.scratch, r.scratchOf = prototype.Clone(), prototype
	}
	return r.scratch
}
