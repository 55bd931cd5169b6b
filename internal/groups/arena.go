package groups

import (
	"math/bits"
	"sync/atomic"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/invariants"
	"github.com/sqlsketch/sqlsketch/internal/prefetch"
)

// address is a place in a cohort's pages: the page's number, above the offset in
// it. Nothing is at address 0.
type address uint64

// block is a piece of a page that rows are appended to. It starts with the block
// before it in the chain, or 0. From its low bits up, the value has the address of
// its first free byte, the logarithm of its size, and the number of free bytes.
type block uint64

const (
	offsetBits, addressBits = 21, 40
	freeShift               = 48
	// oneByte, added to a block, takes one of its free bytes.
	oneByte = 1<<64 - 1<<freeShift + 1

	headerBytes = 8
	// The logarithms of the sizes of blocks.
	smallestBlock, largestBlock = 7, 12

	firstPageBytes, largePageBytes = 512, 1 << offsetBits
)

func newBlock(start address, logSize int) block {
	return block(start+headerBytes) | block(logSize)<<addressBits | block(1<<logSize-headerBytes)<<freeShift
}

func (b block) end() address   { return address(b % (1 << addressBits)) }
func (b block) logSize() int   { return int(b >> addressBits % 16) }
func (b block) free() int      { return int(b >> freeShift) }
func (b block) length() int    { return 1<<b.logSize() - headerBytes - b.free() }
func (b block) start() address { return b.end() - address(b.length()+headerBytes) }

// pages is a cohort's memory for blocks and parts.
type pages [][]byte

func (p pages) from(a address) []byte { return p[a>>offsetBits][a%largePageBytes:] }

func (p pages) rows(b block) []byte { return p.from(b.start())[headerBytes:][:b.length()] }

func (p pages) previous(b block) *block { return (*block)(unsafe.Pointer(&p.from(b.start())[0])) }

func (p pages) part(a address) *part { return (*part)(unsafe.Pointer(&p.from(a)[0])) }

// locate is for prefetching.
func (p pages) locate(a address) uintptr { return uintptr(unsafe.Pointer(&p.from(a)[0])) }

// arena cuts blocks and parts from pages. The cohort's lock guards all but the
// reading of list.
type arena struct {
	list   atomic.Pointer[pages]
	next   address
	left   int   // the bytes after next
	bytes  int64 // of all the pages
	unused [largestBlock + 1]block
}

func (a *arena) pages() pages {
	if list := a.list.Load(); list != nil {
		return *list
	}
	return nil
}

// cut returns the address of size bytes, a multiple of 8.
func (a *arena) cut(size int) address {
	if size >= a.left { // a full block's end must still be in its page
		a.addPage(size)
	}
	a.next += address(size)
	a.left -= size
	return a.next - address(size)
}

// addPage about doubles the arena, so that a cohort of one small group stays small.
func (a *arena) addPage(need int) {
	size := min(1<<bits.Len64(uint64(max(a.bytes, int64(2*need), firstPageBytes))-1), largePageBytes)
	list := append(a.pages(), newPage(size))
	a.list.Store(&list)
	a.next, a.left = address(len(list)-1)<<offsetBits, size
	if a.bytes += int64(size); a.next == 0 {
		a.next, a.left = headerBytes, size-headerBytes
	}
}

// extend returns an empty block that follows the last of a chain, or 0.
func (a *arena) extend(last block, logSize int) block {
	b := a.unused[logSize]
	if b != 0 {
		a.unused[logSize] = *a.pages().previous(b)
	} else {
		b = newBlock(a.cut(1<<logSize+gapAfter(logSize)), logSize)
		prefetch.Addresses([]uintptr{a.pages().locate(a.next) + 1024}, 128) // for a later block
	}
	*a.pages().previous(b) = last
	return b
}

// gapAfter returns the bytes to leave unused after a block. Groups whose rows come in turn
// fill their blocks in step. If large blocks lay end to end, all those writes would be at
// one offset in a page of memory, and would evict each other from one set of the CPU's cache.
func gapAfter(logSize int) int {
	const cacheLine, smallestWithGap = 64, 11
	if logSize < smallestWithGap {
		return 0
	}
	return cacheLine
}

// recycle takes back a chain.
func (a *arena) recycle(newest block) {
	p := a.pages()
	for b := newest; b != 0; {
		if invariants.Enabled {
			clear(p.rows(b)) // so that a group that still reads them gives a wrong answer
		}
		header, logSize := p.previous(b), b.logSize()
		b, *header, a.unused[logSize] = *header, a.unused[logSize], newBlock(b.start(), logSize)
	}
}

// dropPages gives up the memory, and keeps the addresses.
func (a *arena) dropPages() {
	for _, page := range a.pages() {
		freePage(page)
	}
	a.list.Store(nil)
}
