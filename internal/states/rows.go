package states

import (
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// With many groups, each step from a slot to its sketch's counters misses the
// cache. So a few rows at a time go no further than a backlog beside the slot.
// It may grow as large as the sketch, within these sizes in rows.
const minBacklog, maxBacklog = 48, 512

func (s *slot) backlog() []uint64 { return unsafe.Slice(s.first, s.room)[:s.waiting] }

func (s *slot) setBacklog(words []uint64) {
	s.first, s.waiting, s.room = unsafe.SliceData(words), uint16(len(words)), uint16(cap(words))
}

// writable returns the handle's slot, after copying it if it was shared.
func (l *Ledger) writable(h *Handle) *slot {
	s := h.slot()
	if s.refs.Load() == 1 {
		return s
	}
	shared, state := *h, s.state
	if !s.blank {
		state = state.Clone()
	}
	*h = l.Keep(state)
	own := h.slot()
	if own.blank = s.blank; s.room > 0 {
		own.setBacklog(append(make([]uint64, 0, s.room), s.backlog()...))
	}
	l.Release(shared)
	return own
}

// add gives rows to a slot's own state.
func (s *slot) add(rows *udf.Batch) error {
	if s.blank {
		s.state, s.blank = s.state.Clone(), false
	}
	return s.state.Add(rows)
}

func (l *Ledger) batch(column []udf.Arg, words []uint64) *udf.Batch {
	l.view.Args, l.view.Words[0] = column, words
	return &l.view
}

// Add adds rows to a state. It replaces the handle if the state was shared.
func (l *Ledger) Add(h *Handle, rows *udf.Batch) error {
	s := l.writable(h)
	return l.recharge(s, s.add(rows))
}

// AddLater is Add for a few rows of one column, which has no items.
func (l *Ledger) AddLater(h *Handle, column []udf.Arg, words []uint64) (err error) {
	s := l.writable(h)
	if waiting := int(s.waiting) + len(words); waiting <= int(s.room) && s.charged > slotBytes {
		copy(s.backlog()[s.waiting:waiting], words)
		s.waiting, s.written = uint16(waiting), clock.Load()
		return nil
	}
	l.words = append(append(l.words[:0], s.backlog()...), words...)
	room := max(minBacklog, min(int(s.charged)/16, maxBacklog))
	if len(l.words) > max(room, int(s.room)) {
		err = s.add(l.batch(column, l.words))
		l.words = l.words[:0]
	}
	backlog := s.backlog()[:0]
	if cap(backlog) < max(len(l.words), room/2) {
		backlog = make([]uint64, 0, room)
	}
	s.setBacklog(append(backlog, l.words...))
	return l.recharge(s, err)
}

// Merge adds one state to another. It may replace the handle.
func (l *Ledger) Merge(into *Handle, from Handle, columns []udf.Arg) error {
	source, target := from.slot(), into.slot()
	switch {
	case source.blank && source.waiting == 0:
		return nil
	case target.blank && target.waiting == 0:
		l.Release(*into)
		*into = from.Share()
		return nil
	case source.blank:
		return l.AddLater(into, columns, source.backlog())
	}
	var err error
	if target = l.writable(into); target.blank {
		target.state, target.blank = source.state.Clone(), false
	} else {
		err = target.state.Merge(source.state)
	}
	if err == nil && source.waiting > 0 {
		err = target.state.Add(l.batch(columns, source.backlog()))
	}
	return l.recharge(target, err)
}

// Result returns the result of a state with some last rows, which may be none.
// It reports whether the state has kept those rows.
func (l *Ledger) Result(h *Handle, last *udf.Batch) (result any, kept bool, err error) {
	s := h.slot()
	if s.waiting > 0 {
		l.words = append(append(l.words[:0], s.backlog()...), last.Words[0]...)
		last = l.batch(last.Args, l.words)
	}
	state := s.state
	switch {
	case last.Len() == 0:
	case s.blank: // nothing needs a small group's sketch once it has been read
		state = state.Clone()
		err = state.Add(last)
	default:
		s = l.writable(h)
		s.waiting, state, kept = 0, s.state, true
		err = l.recharge(s, state.Add(last))
	}
	if err == nil {
		result, err = state.Result()
	}
	return result, kept, err
}

// Stretch is the most handles that the prefetching functions take.
const Stretch = 32

// PrefetchSlots starts loading the handles' slots.
func PrefetchSlots(handles []Handle) {
	var slots [Stretch]*slot
	for i, h := range handles {
		if h != 0 {
			slots[i] = slotAt(uint32(h))
		}
	}
	prefetch.Each(slots[:len(handles)], slotBytes)
}

// PrefetchBacklogs starts loading the ends of the handles' backlogs: the last
// rows that wait, and the room for the next.
func PrefetchBacklogs(handles []Handle) {
	const rowsBefore, bytes = 4, 128
	var ends [Stretch]*uint64
	for i, h := range handles {
		if h.isLive() && h.slot().room > 0 {
			s := h.slot()
			ends[i] = &unsafe.Slice(s.first, s.room)[max(s.waiting, rowsBefore)-rowsBefore]
		}
	}
	prefetch.Each(ends[:len(handles)], bytes)
}
