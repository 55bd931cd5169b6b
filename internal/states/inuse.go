package states

import (
	"sync"
	"sync/atomic"
)

// inUse is held for reading during each call, and for writing to reclaim.
var inUse stripedLock

// stripedLock is a readers-writer lock whose readers each take one stripe, so
// that threads don't pass a cache line back and forth with every chunk.
type stripedLock struct {
	stripes [32]struct {
		sync.RWMutex
		_ [128]byte
	}
	handedOut atomic.Uint32
}

// stripe returns a lock for one reader to keep.
func (l *stripedLock) stripe() *sync.RWMutex {
	return &l.stripes[l.handedOut.Add(1)%uint32(len(l.stripes))].RWMutex
}

func (l *stripedLock) Lock() {
	for i := range l.stripes {
		l.stripes[i].Lock()
	}
}

func (l *stripedLock) TryLock() bool {
	for i := range l.stripes {
		if !l.stripes[i].TryLock() {
			l.unlockFirst(i)
			return false
		}
	}
	return true
}

func (l *stripedLock) Unlock() { l.unlockFirst(len(l.stripes)) }

func (l *stripedLock) unlockFirst(n int) {
	for i := range n {
		l.stripes[i].Unlock()
	}
}
