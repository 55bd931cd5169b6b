package states

import "github.com/sqlsketch/sqlsketch/internal/udf"

// Group is what a host that has many groups at once keeps for each. It is plain
// data, and its first two words start as zeros.
//
// With many groups, each step from a handle to its sketch's counters misses the
// cache. So rows without items wait in a backlog until they are worth the trip.
// Until then the handle is a prototype that groups share, and a small group has
// no sketch.
type Group struct {
	Handle Handle
	backlog
}

// Scratch returns a word that the host may use, in a group whose rows have items.
func (g *Group) Scratch() *uint64 { return &g.words[0] }

// writable returns the group's slot, after copying it if it was shared.
func (l *Ledger) writable(g *Group) *slot {
	shared, s := g.Handle, g.Handle.slot()
	if g.used == marking {
		g.marks().era = 0 // the bits may move
	}
	if !s.blank && s.refs.Load() == 1 {
		return s
	}
	g.Handle = l.Keep(s.state.Clone())
	l.Release(shared)
	return g.Handle.slot()
}

// Add gives rows straight to a group's state.
func (l *Ledger) Add(g *Group, rows *udf.Batch) error {
	s := l.writable(g)
	return l.recharge(s, s.state.Add(rows))
}

// Merge adds one group to another, and leaves it as it is: a window's segment
// tree reads it again, from several threads. It must have a handle.
func (l *Ledger) Merge(into, from *Group, columns []udf.Arg) error {
	switch {
	case into.Handle == 0:
		into.Handle, into.Params = from.Handle, from.Params
		from.Handle.Share(1)
	case from.Handle.slot().blank:
	case into.Handle.slot().blank:
		l.Release(into.Handle)
		into.Handle = from.Handle
		from.Handle.Share(1)
	default:
		s := l.writable(into)
		if err := l.recharge(s, s.state.Merge(from.Handle.slot().state)); err != nil {
			return err
		}
	}
	if from.used == marking {
		s := l.writable(into) // from goes on writing to its state, so it can't be shared
		return l.recharge(s, s.state.(udf.Bitmap).CountRows(from.marks().rows))
	}
	if from.length() == 0 {
		return nil
	}
	return l.mergeBacklog(into, &from.backlog, columns)
}

// Result returns the result of a group that has a handle.
func (l *Ledger) Result(g *Group, columns []udf.Arg) (any, error) {
	var err error
	s := g.Handle.slot()
	state := s.state
	switch {
	case g.used == marking:
		err = state.(udf.Bitmap).CountRows(g.marks().rows)
		g.marks().rows = 0
	case g.length() == 0:
	case s.blank: // nothing needs a small group's sketch once it has been read
		state = l.emptyLike(state)
		err = state.Add(l.batch(&g.backlog, columns))
	default:
		s = l.writable(g)
		state = s.state
		err = state.Add(l.batch(&g.backlog, columns))
		l.clearBacklog(&g.backlog)
		err = l.recharge(s, err)
	}
	if err != nil {
		return nil, err
	}
	return state.Result()
}

// emptyLike returns a copy of a prototype, which lasts until the next call.
func (l *Ledger) emptyLike(prototype udf.State) udf.State {
	if used, ok := l.scratch.(udf.Reusable); !ok || l.scratchOf != prototype || !used.Reset() {
		l.scratch, l.scratchOf = prototype.Clone(), prototype
	}
	return l.scratch
}

// Clear frees what a group holds.
func (l *Ledger) Clear(g *Group) {
	l.Release(g.Handle)
	l.clearBacklog(&g.backlog)
	g.Handle, g.Params = 0, 0
}
