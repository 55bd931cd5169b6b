package peel

import (
	"math/bits"
	"slices"
	"sync"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Queue holds hashes on their way to a stack of tables, in which a hash's leading zeros
// pick its table.
//
// The stack is far larger than a CPU's second cache, so adding each hash at once would
// miss that cache four times. Hashes wait instead until a table has thousands, and then go
// to one part of it after another, which fits. The zero value and nil are empty.
type Queue struct{ levels [queuedLevels]waiting }

// waiting is the hashes for one table.
type waiting struct {
	hashes  []uint64
	weights []int64 // those of the first hashes; the others' are 1
}

const (
	// The last list takes that level and all deeper ones. They get a hash in 128, so theirs don't wait.
	queuedLevels = 8
	deepLevels   = queuedLevels - 1
	// batch hashes take about as much memory as a default table, and touch each of its
	// cache lines some 25 times.
	batch = 1<<15 - sortedAtOnce
)

var levelOfByte = func() (levels [256]uint8) {
	for b := range levels {
		levels[b] = uint8(min(bits.LeadingZeros8(uint8(b)), deepLevels))
	}
	return levels
}()

// Add queues the hashes that are above limit, and hands a table its own once they are
// many. If weights is nil, each is 1.
func (q *Queue) Add(tables []Table, limit uint64, hashes []uint64, weights []int64) {
	var sorted sorter
	for done := 0; done < len(hashes); done += sortedAtOnce {
		some := hashes[done:min(done+sortedAtOnce, len(hashes))]
		lengths := sorted.sort(some, limit)
		for j := range q.levels {
			places, w := sorted[j][:uint8(lengths>>(8*j))], &q.levels[j]
			if len(places) == 0 {
				continue
			}
			for weights != nil && len(w.weights) < len(w.hashes) {
				w.weights = append(w.weights, 1)
			}
			w.hashes = gather(w.hashes, some, places)
			if weights != nil {
				w.weights = gather(w.weights, weights[done:], places)
			}
			switch {
			case j == deepLevels:
				w.addSingly(tables)
			case len(w.hashes) >= batch:
				w.addTo(tables[j], 1)
			default:
				continue
			}
			w.hashes, w.weights = w.hashes[:0], w.weights[:0]
		}
	}
}

// sortedAtOnce lets a byte hold a place, and a number of places.
const sortedAtOnce = 255

// sorter has, for each level, the places of some hashes that belong to it.
type sorter [queuedLevels][256]uint8

// sort returns the lists' lengths, a byte each. In one register they are several times as
// fast as in an array, which the next hash would read just after this one wrote it. Inlined
// in Add, the loop would have no registers left for that.
//
//go:noinline
func (s *sorter) sort(hashes []uint64, limit uint64) (lengths uint64) {
	for i, hash := range hashes {
		level := uint(levelOfByte[hash>>56])
		s[level%queuedLevels][uint8(lengths>>(8*level%64))] = uint8(i)
		lengths += oneIf(hash > limit) << (8 * level % 64)
	}
	return lengths
}

func oneIf(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func gather[T any](dst, src []T, places []uint8) []T {
	n := len(dst)
	dst = slices.Grow(dst, len(places))[:n+len(places)]
	added := dst[n:][:len(places)]
	for i, place := range places {
		added[i] = src[place]
	}
	return dst
}

// addSingly adds hashes of any levels.
func (w *waiting) addSingly(tables []Table) {
	for i, hash := range w.hashes {
		tables[bits.LeadingZeros64(hash)].Add(hash, w.weight(i))
	}
}

func (w *waiting) weight(i int) int64 {
	if i < len(w.weights) {
		return w.weights[i]
	}
	return 1
}

// AddTo adds sign times the waiting hashes to a stack of tables, and leaves the queue as it is.
func (q *Queue) AddTo(tables []Table, sign int64) {
	for j := 0; q != nil && j < min(len(tables), queuedLevels); j++ {
		q.levels[j].addTo(tables[j], sign)
	}
}

// Size returns the bytes that the queue holds on the heap.
func (q *Queue) Size() (size int) {
	for j := 0; q != nil && j < queuedLevels; j++ {
		size += int(unsafe.Sizeof(waiting{})) + 8*(cap(q.levels[j].hashes)+cap(q.levels[j].weights))
	}
	return size
}

// columns is what some hashes add to their cells, and the bits that pick those in two parts.
type columns struct{ counts, lows, highs, picks []uint64 }

var spareColumns = sync.Pool{New: func() any { return new(columns) }}

func resize(column *[]uint64, n int) []uint64 {
	*column = slices.Grow((*column)[:0], n)
	return (*column)[:n]
}

func (w *waiting) addTo(t Table, sign int64) {
	n := len(w.hashes)
	if n == 0 {
		return
	}
	c := spareColumns.Get().(*columns)
	defer spareColumns.Put(c)
	keys := unsafe.Slice((*value.Key)(&w.hashes[0]), n)
	counts, lows, highs, picks := []uint64(nil), w.hashes, resize(&c.highs, n), resize(&c.picks, n)
	checker.Batch(highs, keys)
	if len(w.weights) > 0 || sign < 0 {
		counts, lows = resize(&c.counts, n), resize(&c.lows, n)
		for i, hash := range w.hashes {
			cell := weighted(hash, highs[i], sign*w.weight(i))
			counts[i], lows[i], highs[i] = uint64(cell.Count), cell.Low, cell.High
		}
	}
	size := len(t) / Parts
	for pair, hasher := range [...]value.Hasher{firstPair, secondPair} {
		hasher.Batch(picks, keys)
		for half := range 2 {
			addToPart(t[(2*pair+half)*size:][:size], picks, half, counts, lows, highs)
		}
	}
}

// addEach adds a cell from the columns to the part's cell that the low or high half of each
// pick gives. If counts is nil, each is 1.
func addEach(part []Cell, picks []uint64, half int, counts, lows, highs []uint64) {
	mask, shift := uint64(len(part)-1), uint(half*32)%64
	lows, highs = lows[:len(picks)], highs[:len(picks)]
	for i, pick := range picks {
		count := int64(1)
		if i < len(counts) {
			count = int64(counts[i])
		}
		part[pick>>shift&mask].add(Cell{count, lows[i], highs[i]})
	}
}
