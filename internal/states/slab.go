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
	state      udf.State
	charged    int64 // the bytes that the budget has for it
	owner      Owner
	refs       atomic.Int32
	generation uint32 // odd while in use
	written    uint32 // the clock when it last changed
	blank      bool   // the state is a shared prototype, to clone before writing
}

const (
	shelfBits = 12
	shelfSize = 1 << shelfBits
	slotBytes = 48
)

var (
	shelves atomic.Pointer[[]*[shelfSize]slot] // slots never move, so readers need no lock

	mutex    sync.Mutex
	made     uint32
	freeList []uint32
	live     atomic.Int64
)

// Live returns the number of states, and of pages of waiting rows, that hosts hold.
func Live() int64 { return live.Load() }

func slotAt(index uint32) *slot { return &(*shelves.Load())[index/shelfSize][index%shelfSize] }

func (h Handle) slot() *slot {
	s := slotAt(uint32(h))
	if s.generation != uint32(h>>32) {
		panic(reclaimed)
	}
	return s
}

func (h Handle) isLive() bool { return h != 0 && slotAt(uint32(h)).generation == uint32(h>>32) }

// Share gives the handle n more holders, who must release it too. The first
// holder to write gets a copy.
func (h Handle) Share(n int) { h.slot().refs.Add(int32(n)) }

// take appends n free indexes.
func take(indexes []uint32, n int) []uint32 {
	mutex.Lock()
	defer mutex.Unlock()
	if len(freeList) < n {
		var grown []*[shelfSize]slot
		if made > 0 {
			grown = *shelves.Load()
		}
		grown = append(grown, new([shelfSize]slot))
		shelves.Store(&grown)
		for i := uint32(shelfSize); i > 0; i-- {
			freeList = append(freeList, made*shelfSize+i-1)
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
