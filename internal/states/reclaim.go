package states

import (
	"errors"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Owner marks states that their host might never release. States of the zero
// Owner are never reclaimed.
type Owner uintptr

var (
	clock atomic.Uint32

	reclaimed any = udf.Abort{Err: errors.New(memory.Variable + " ran out, and sketches that this query " +
		"had not written to lately were freed; raise it, or use a larger eps or fewer groups")}
)

// Tick records that a host has begun to merge or read results. A state that
// hasn't been written since may be one that it will abandon.
func Tick() {
	clock.Add(1)
	eras.Add(1)
}

// eachOwned visits the states that have an owner. The caller holds inUse.
func eachOwned(visit func(index uint32, s *slot)) {
	for index := range made * shelfSize {
		if s := slotAt(index); s.owner != 0 {
			visit(index, s)
		}
	}
}

func eachOwnedPage(visit func(index uint32, p *page)) {
	for index := range arena.made {
		if p := pageAt(index); p.owner != 0 {
			visit(index, p)
		}
	}
}

// Sweep frees all the states of the owners that pick returns. No call is under
// way while pick runs. If one is under way now, Sweep does nothing.
func Sweep(pick func() map[Owner]bool) {
	if !inUse.TryLock() {
		return
	}
	defer inUse.Unlock()
	if owners := pick(); len(owners) > 0 && Live() > 0 {
		reclaim(func(owner Owner, _ uint32) bool { return owners[owner] })
	}
}

func reclaim(doomed func(owner Owner, written uint32) bool) {
	var l Ledger
	eras.Add(1)
	eachOwned(func(index uint32, s *slot) {
		if doomed(s.owner, s.written) {
			l.vacate(index)
		}
	})
	eachOwnedPage(func(index uint32, p *page) {
		if doomed(p.owner, p.written.Load()) {
			l.seizePage(index)
		}
	})
	_ = l.post() // only growth can be refused
}

// makeRoom is the last resort before a query fails for memory: states that may
// have been abandoned go, oldest first. If a query does come back for one, it
// gets the error that some query had to get.
func makeRoom() error {
	inUse.Lock()
	defer inUse.Unlock()
	limit, err := memory.Limit()
	if err != nil || memory.Used() <= limit {
		return err
	}
	now := clock.Load()
	bytesByAge := map[uint32]int64{}
	eachOwned(func(_ uint32, s *slot) { bytesByAge[now-s.written] += s.charged })
	eachOwnedPage(func(_ uint32, p *page) { bytesByAge[now-p.written.Load()] += pageBytes })
	delete(bytesByAge, 0)
	// Freeing an eighth more than needed keeps these scans rare.
	left, youngest := memory.Used(), uint32(0)
	for _, age := range slices.Backward(slices.Sorted(maps.Keys(bytesByAge))) {
		if left, youngest = left-bytesByAge[age], age; left <= limit-limit/8 {
			break
		}
	}
	if left <= limit {
		reclaim(func(_ Owner, written uint32) bool { return now-written >= youngest })
	}
	return memory.Check()
}
