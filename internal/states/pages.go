package states

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// block is a run of words in a page. Blocks are cut from a page one after
// another, and the page is free when all of them are, so that a block costs the
// allocator and the collector nothing.
//
// From its low bits up it has the offset of its end, its length, and the page's
// name: a generation, and the page's index.
type block uint64

const (
	endBits, lengthBits, generationBits, indexBits = 13, 10, 19, 22

	nameShift  = endBits + lengthBits
	indexShift = nameShift + generationBits
	oneWord    = 1<<endBits + 1 // added to a block, makes it longer

	pageWords = 1 << endBits
	pageBytes = 8 * pageWords
)

type page struct {
	words   *uint64 // nil while the page is free
	name    block   // its generation changes when the page is seized from its holders
	owner   Owner
	written atomic.Uint32 // the clock when it last changed
}

type shelf struct {
	pages   [shelfSize]page
	holders [shelfSize]atomic.Int32
}

var (
	// pages is read without a lock: an entry is set before a block leads to it.
	pages      = [1 << indexBits / shelfSize]*shelf{new(shelf)}
	spareWords = sync.Pool{New: func() any { return &make([]uint64, pageWords)[0] }}

	// Page 0 is never used, so that the zero block has an address to prefetch.
	arena = struct {
		sync.Mutex
		made uint32
		free []uint32
		open []block // the unused ends of pages that no call is cutting
	}{made: 1}
)

func (b block) end() int      { return int(b % pageWords) }
func (b block) length() int   { return int(b >> endBits % (1 << lengthBits)) }
func (b block) index() uint32 { return uint32(b >> indexShift) }
func (b block) page() *page   { return pageAt(b.index()) }
func (b block) isLive() bool  { return b.page().name == b>>nameShift }

func pageAt(index uint32) *page          { return &pages[index/shelfSize].pages[index%shelfSize] }
func holders(index uint32) *atomic.Int32 { return &pages[index/shelfSize].holders[index%shelfSize] }

// pageWords returns the whole page that a block is in.
func (b block) pageWords() []uint64 {
	p := b.page()
	if p.name != b>>nameShift {
		panic(reclaimed)
	}
	return unsafe.Slice(p.words, pageWords)
}

func (b block) words() []uint64 { return b.pageWords()[b.end()-b.length() : b.end()] }

// address returns where a block ends, for prefetching: its page may be gone.
func (b block) address() uintptr { return uintptr(unsafe.Pointer(b.page().words)) + uintptr(8*b.end()) }

// stamp writes only if it must, since other threads read the pages beside it.
func (p *page) stamp() {
	if now := clock.Load(); p.written.Load() != now {
		p.written.Store(now)
	}
}

// allocate returns an empty block that has room for n words, with one holder.
func (l *Ledger) allocate(n int) block {
	for !l.cutting || l.next.end()+n >= pageWords {
		l.closePage(false)
		l.openPage()
	}
	b := l.next
	l.next += block(n)
	l.credit--
	prefetch.Addresses([]uintptr{b.address() + 512}, 128) // a later block
	return b
}

// pageCredit is how many holders a ledger adds to the page that it cuts, so
// that a block needs no atomic operation. It takes back those it doesn't use.
const pageCredit = pageWords

func (l *Ledger) openPage() {
	arena.Lock()
	defer arena.Unlock()
	if i := slices.IndexFunc(arena.open, func(b block) bool { return b.page().owner == l.owner }); i >= 0 {
		l.next = arena.open[i]
		arena.open = slices.Delete(arena.open, i, i+1)
	} else {
		l.next = l.takePage()
	}
	holders(l.next.index()).Add(pageCredit)
	l.next.page().stamp()
	l.cutting, l.credit = true, pageCredit
}

func (l *Ledger) closePage(hasRoom bool) {
	if !l.cutting {
		return
	}
	if l.cutting = false; hasRoom {
		arena.Lock()
		arena.open = append(arena.open, l.next)
		arena.Unlock()
	}
	l.hold(l.next, -l.credit)
}

// hold is a change in the number of a page's holders.
type hold struct {
	index  uint32
	change int32
}

// hold changes the holders of a block's page. The changes are posted together,
// so that threads don't take turns at the same cache lines.
func (l *Ledger) hold(b block, change int32) {
	if b.isLive() {
		l.holds = append(l.holds, hold{b.index(), change})
	}
}

func (l *Ledger) postHolds() {
	for _, h := range l.holds {
		if holders(h.index).Add(h.change) > 0 {
			continue
		}
		arena.Lock()
		// Another call may have opened the page meanwhile, and even freed it.
		if pageAt(h.index).words != nil && holders(h.index).Load() == 0 {
			l.freePage(h.index)
		}
		arena.Unlock()
	}
	l.holds = l.holds[:0]
}

// takePage returns the start of a new page. The caller locks arena.
func (l *Ledger) takePage() block {
	index := arena.made
	switch last := len(arena.free) - 1; {
	case last >= 0:
		index, arena.free = arena.free[last], arena.free[:last]
	case index == 1<<indexBits:
		panic(udf.Abort{Err: errors.New("more than 256 GiB of rows wait in small groups; use fewer groups")})
	default:
		if pages[index/shelfSize] == nil {
			pages[index/shelfSize] = new(shelf)
		}
		pageAt(index).name = block(index) << generationBits
		arena.made++
	}
	p := pageAt(index)
	p.words, p.owner = spareWords.Get().(*uint64), l.owner
	l.bytes += pageBytes
	l.live++
	return p.name << nameShift
}

// freePage frees a page without holders. The caller locks arena or inUse.
func (l *Ledger) freePage(index uint32) {
	p := pageAt(index)
	spareWords.Put(p.words)
	p.words, p.owner = nil, 0
	arena.free = append(arena.free, index)
	arena.open = slices.DeleteFunc(arena.open, func(b block) bool { return b.index() == index })
	l.bytes -= pageBytes
	l.live--
}

// seizePage frees a page, whoever holds it. The caller locks inUse.
func (l *Ledger) seizePage(index uint32) {
	p := pageAt(index)
	p.name = block(index)<<generationBits | (p.name+1)%(1<<generationBits)
	holders(index).Store(0)
	l.freePage(index)
}
