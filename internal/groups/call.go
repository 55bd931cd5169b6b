package groups

import (
	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Call serves one call from the host, on one thread. Later calls reuse its memory.
type Call struct {
	site uintptr

	pinned []*pin
	byID   [1024]*pin // some of pinned, by the low bits of the id
	spare  []*pin

	chunkCounts countedRows
	rows        rowBuffers
	counter     repeatCounter
	reader      reader
	cursors     [2][]cursor
}

// pin is a call's hold on a cohort.
type pin struct {
	*cohort
	newGroups  int64 // started less destroyed, in this call
	isLoaded   bool
	lastSource *cohort // the last that it was made to depend on
}

// Begin starts a call whose states are in an array at the given address.
func (c *Call) Begin(site uintptr) { c.site = site }

// End must follow Begin, after a panic too.
func (c *Call) End() {
	c.reader.forget()
	c.rows.forget()
	for _, p := range c.pinned {
		c.byID[p.id%uint64(len(c.byID))] = nil
		p.unpin(p.newGroups)
		*p = pin{}
	}
	c.spare, c.pinned = append(c.spare, c.pinned...), c.pinned[:0]
}

// use returns a group's cohort, in memory.
func (c *Call) use(id uint64) *pin {
	p := c.byID[id%uint64(len(c.byID))]
	if p != nil && p.id == id && p.isLoaded {
		return p
	}
	if p = c.find(id); p == nil {
		panic(udf.Abort{Err: errDropped})
	}
	return p.load()
}

// find returns a group's cohort, which may be parked, or nil if it is gone.
func (c *Call) find(id uint64) *pin {
	if p := c.byID[id%uint64(len(c.byID))]; p != nil && p.id == id {
		return p
	}
	if co := pinByID(id); co != nil {
		return c.remember(co)
	}
	return nil
}

func (c *Call) remember(co *cohort) *pin {
	if len(c.spare) == 0 {
		c.spare = append(c.spare, new(pin))
	}
	p := c.spare[len(c.spare)-1]
	p.cohort, c.spare = co, c.spare[:len(c.spare)-1]
	c.pinned, c.byID[co.id%uint64(len(c.byID))] = append(c.pinned, p), p
	return p
}

func (p *pin) load() *pin {
	returned, err := p.unpark()
	if p.isLoaded = err == nil; returned {
		err = memory.Check()
	}
	if err != nil {
		panic(udf.Abort{Err: err})
	}
	return p
}

// home returns the cohort for those of the groups that are empty: that of another
// among them, or else that of the call's site.
func (c *Call) home(groups []*Group, a *Aggregate) *pin {
	for _, g := range groups {
		if g.cohort == 0 {
			continue
		}
		if p := c.use(g.cohort); p.key() == a.key() {
			return p
		}
		break
	}
	return c.remember(pinAtSite(c.site, a)).load()
}

// start makes an empty group a member of the cohort.
func (p *pin) start(g *Group) {
	g.cohort = p.id
	p.newGroups++
}

// Destroy ends the lives of some groups.
func (c *Call) Destroy(groups []*Group) {
	for _, g := range groups {
		if g.cohort == 0 {
			continue
		}
		if p := c.find(g.cohort); p != nil {
			p.newGroups--
			p.dropSketch(g)
		}
		g.cohort, g.sketch, g.inline = 0, 0, 0
	}
}

func (co *cohort) dropSketch(g *Group) {
	if g.sketch != 0 {
		co.hold(g.sketch, -1)
		g.sketch = 0
	}
}
