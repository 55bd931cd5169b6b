package groups

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/invariants"
	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Owner stands for one overload of a function in one database.
type Owner uintptr

// Aggregate is a function with its parameters, as one query calls it.
type Aggregate struct {
	Owner    Owner
	Function *udf.Function
	Binding  *udf.Binding
	Columns  []udf.Arg
	// Packed says that some column's items are more than their keys, as all but
	// integers are.
	Packed bool
	Unit   udf.Unit // of the first column
}

// aggregateKey is equal for the aggregates whose groups can share a cohort.
type aggregateKey struct {
	owner  Owner
	params value.Key
	packed bool
	unit   udf.Unit
}

func (a *Aggregate) key() aggregateKey { return aggregateKey{a.Owner, a.Binding.ID, a.Packed, a.Unit} }

// cohort is the memory of some groups that were started together.
type cohort struct {
	Aggregate
	id    uint64 // never used again, so that a group can't be given another's memory
	began int64  // see now

	// These are read without a lock.
	pins      atomic.Int64 // the calls that are using it; or retired
	groups    atomic.Int64 // that the host hasn't destroyed
	charged   atomic.Int64 // the bytes that the budget has for it
	lastUsed  atomic.Int64 // see now
	answering atomic.Bool  // it has been merged or read, so the host may abandon it
	isParked  atomic.Bool
	isClaimed atomic.Bool  // by a thread that is about to park it
	returns   atomic.Int32 // from the file

	// The registry's lock guards these.
	site                site
	sources, dependents map[*cohort]bool // where its parts are, and whose parts are here

	mutex sync.Mutex // guards the rest
	arena arena
	heap
	parked *parkedCohort
}

// heap is what a cohort has outside its pages.
type heap struct {
	sketches []*sketch // position 0 is unused
	vacant   []uint32
	sums     map[address]uint32 // for some lists of parts, the sketch of them all
	large    map[value.Key]*largeItem
}

// sketch is a state, or the error that reading it gives.
type sketch struct {
	state   udf.State
	err     error
	bytes   int64
	holders int64 // its group, and each part that is a copy of that group
}

const (
	cohortBytes = int64(unsafe.Sizeof(cohort{}))
	sketchBytes = int64(unsafe.Sizeof(sketch{})) + 8
)

// charge records a change in size. Calls check the budget between their steps.
func (co *cohort) charge(bytes int64) {
	if bytes != 0 {
		co.charged.Add(bytes)
		memory.Charge(bytes)
	}
}

// withArena runs a change of the arena, and charges for its new pages.
func (co *cohort) withArena(change func(*arena)) {
	co.mutex.Lock()
	defer co.mutex.Unlock()
	before := co.arena.bytes
	change(&co.arena)
	co.charge(co.arena.bytes - before)
}

func (co *cohort) sketchAt(position uint32) *sketch {
	co.mutex.Lock()
	defer co.mutex.Unlock()
	invariants.Check(co.sketches[position] != nil, "a group's sketch exists")
	return co.sketches[position]
}

// keep returns the position of a new sketch with one holder. One of state and err is nil.
func (co *cohort) keep(state udf.State, err error) uint32 {
	s := &sketch{state: state, err: err, holders: 1}
	co.resize(s)
	co.mutex.Lock()
	defer co.mutex.Unlock()
	if last := len(co.vacant) - 1; last >= 0 {
		position := co.vacant[last]
		co.sketches[position], co.vacant = s, co.vacant[:last]
		return position
	}
	if co.sketches == nil {
		co.sketches = make([]*sketch, 1, 2)
	}
	co.sketches = append(co.sketches, s)
	return uint32(len(co.sketches) - 1)
}

// resize charges for a sketch that has changed.
func (co *cohort) resize(s *sketch) {
	bytes := sketchBytes
	if s.state != nil {
		bytes += int64(s.state.Size())
	}
	co.charge(bytes - s.bytes)
	s.bytes = bytes
}

// hold changes the number of a sketch's holders, frees it if none is left, and
// returns the number. A parked cohort's sketches stay until the cohort goes.
func (co *cohort) hold(position uint32, change int64) int64 {
	co.mutex.Lock()
	defer co.mutex.Unlock()
	if co.parked != nil {
		return 1
	}
	s := co.sketches[position]
	if s.holders += change; s.holders == 0 {
		co.charge(-s.bytes)
		co.sketches[position], co.vacant = nil, append(co.vacant, position)
	}
	invariants.Check(s.holders >= 0, "a sketch is released no more often than it is held")
	return s.holders
}

// free gives up all that a retired cohort has.
func (co *cohort) free() {
	co.mutex.Lock()
	defer co.mutex.Unlock()
	if co.parked != nil {
		co.parked.file.Free()
		co.parked = nil
	}
	co.dropMemory()
}

// dropMemory needs the cohort's lock.
func (co *cohort) dropMemory() {
	co.arena.dropPages()
	co.heap = heap{}
	co.charge(-co.charged.Load())
}
