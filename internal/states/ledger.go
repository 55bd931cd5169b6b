package states

import (
	"sync"

	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Ledger makes, changes and frees states during one call from a host. It saves
// up its dealings with the slab and the memory budget, which all threads share,
// until [Ledger.End].
type Ledger struct {
	inUse *sync.RWMutex
	owner Owner
	free  []uint32
	bytes int64
	live  int64

	cutting bool  // blocks from a page
	next    block // in that page
	credit  int32 // its holders that are not blocks yet
	holds   []hold

	view               udf.Batch
	joined, byColumn   []uint64
	scratch, scratchOf udf.State
	position           [1]uint64
	positions          [fillStretch]uint64
	unmarked           [fillStretch]*Group
}

// maxUnsettled bounds how far one thread can pass the budget unnoticed.
const maxUnsettled = 256 << 10

// Begin starts a call, whose new states belong to the owner. Handles may be
// used only between Begin and End.
func (l *Ledger) Begin(owner Owner) {
	if l.inUse == nil {
		l.inUse = inUse.stripe()
	}
	l.inUse.RLock()
	l.owner = owner
}

// End ends a call. It fails if the call took the states past their budget.
func (l *Ledger) End() error {
	defer l.inUse.RUnlock()
	l.scratch, l.scratchOf, l.view = nil, nil, udf.Batch{}
	return l.settle()
}

// Keep returns a handle to a state that the caller gives up.
func (l *Ledger) Keep(state udf.State) Handle {
	if len(l.free) == 0 {
		l.free = take(l.free, int(min(max(l.live, 1), 256)))
	}
	index := l.free[len(l.free)-1]
	l.free = l.free[:len(l.free)-1]
	s := slotAt(index)
	s.state, s.blank, s.charged = state, false, slotBytes
	s.owner, s.written = l.owner, clock.Load()
	s.generation++
	s.refs.Store(1)
	l.bytes += slotBytes
	l.live++
	return Handle(s.generation)<<32 | Handle(index)
}

// KeepPrototype returns a handle to an empty state that must never change.
// Groups share it until they write.
func (l *Ledger) KeepPrototype(state udf.State) Handle {
	h := l.Keep(state)
	h.slot().blank = true
	return h
}

// Release gives up a handle, and frees the state if it was the last.
func (l *Ledger) Release(h Handle) {
	if h.isLive() && h.slot().refs.Add(-1) == 0 {
		l.vacate(uint32(h))
	}
}

func (l *Ledger) vacate(index uint32) {
	s := slotAt(index)
	l.bytes -= s.charged
	l.live--
	s.state, s.owner = nil, 0
	s.generation++
	l.free = append(l.free, index)
}

// Change runs a function on a state that isn't shared, and accounts for it.
func (l *Ledger) Change(h Handle, change func(udf.State) error) error {
	s := h.slot()
	return l.recharge(s, change(s.state))
}

// recharge writes to the slot only if it must, since other threads read those beside it.
func (l *Ledger) recharge(s *slot, err error) error {
	if size, now := slotBytes+int64(s.state.Size()), clock.Load(); size != s.charged || now != s.written {
		l.bytes += size - s.charged
		s.charged, s.written = size, now
	}
	return l.check(err)
}

// check ends a step that may have taken memory. If it settles, other calls may
// reclaim any state or block.
func (l *Ledger) check(err error) error {
	if err == nil && l.bytes > maxUnsettled {
		return l.settle()
	}
	return err
}

func (l *Ledger) settle() error {
	if l.post() == nil {
		return nil
	}
	l.inUse.RUnlock()
	defer l.inUse.RLock()
	return makeRoom()
}

func (l *Ledger) post() error {
	l.closePage(true)
	l.postHolds()
	if len(l.free) > 0 {
		giveBack(l.free)
		l.free = l.free[:0]
	}
	if l.live != 0 {
		live.Add(l.live)
	}
	bytes := l.bytes
	l.bytes, l.live = 0, 0
	return memory.Charge(bytes)
}
