// Package states lets C memory refer to Go states.
//
// A host's state is plain data that it may move, so it holds a [Handle]: an
// index into a slab. Looking one up takes no lock, which is what makes this
// several times faster than runtime/cgo.Handle with many groups.
package states

import (
	"sync"
	"sync/atomic"

	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Handle refers to a state: a slot's index, and in the high half the slot's
// generation, so that a stale handle is caught. The zero Handle is none.
type Handle uint64

type slot struct {
	state         udf.State
	charged       int64   // the bytes that the budget has for it
	first         *uint64 // of the backlog: rows that the state doesn't have yet
	owner         Owner
	refs          atomic.Int32
	generation    uint32 // odd while in use
	written       uint32 // the clock when it last changed
	waiting, room uint16 // the backlog's length and capacity
	blank         bool   // the state is a shared prototype, to clone before writing
}

const (
	pageSize  = 1 << 12
	slotBytes = 64
)

var (
	pages [1 << 32 / pageSize]*[pageSize]slot // never moved, so readers need no lock

	mutex    sync.Mutex
	made     uint32
	freeList []uint32
	live     atomic.Int64
)

// Live returns the number of states that hosts hold.
func Live() int64 { return live.Load() }

func slotAt(index uint32) *slot { return &pages[index/pageSize][index%pageSize] }

func (h Handle) slot() *slot {
	s := slotAt(uint32(h))
	if s.generation != uint32(h>>32) {
		panic(udf.Abort{Err: errReclaimed})
	}
	return s
}

func (h Handle) isLive() bool { return h != 0 && slotAt(uint32(h)).generation == uint32(h>>32) }

// Share returns the handle for one more holder, who must release it too. The
// first holder to write gets a copy.
func (h Handle) Share() Handle {
	h.slot().refs.Add(1)
	return h
}

// take appends n free indexes.
func take(indexes []uint32, n int) []uint32 {
	mutex.Lock()
	defer mutex.Unlock()
	if len(freeList) < n {
		pages[made] = new([pageSize]slot)
		for i := uint32(pageSize); i > 0; i-- {
			freeList = append(freeList, made*pageSize+i-1)
		}
		made++
	}
	rest := len(freeList) - n
	indexes = append(indexes, freeList[rest:]...)
	freeList = freeList[:rest]
	return indexes
}

func giveBack(indexes []uint32) {
	mutex.Lock()
	defer mutex.Unlock()
	freeList = append(freeList, indexes...)
}
