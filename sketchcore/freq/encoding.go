package freq

import (
	"math/bits"
	"slices"
	"sync"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/golomb"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/squares"
)

// The first byte of the payload, which docs/format/freq.md describes.
const (
	shapeMask   = 3
	deletesFlag = 1 << 2
	limitFlag   = 1 << 3
	firstOption = 4 // the bit that says whether eps is stored; the others follow
)

// squaresFormat is the first in which the shape oneLevel has squares.
const squaresFormat = 2

type realOption struct {
	value  *float64
	absent float64
}

func (l *layout) realOptions() [4]realOption {
	return [...]realOption{{&l.eps, 0}, {&l.delta, defaultDelta}, {&l.minP, defaultMinP}, {&l.rate, 1}}
}

// scratch is memory for one encoding or decoding.
type scratch struct {
	bits golomb.Writer
	room []int64
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// counters returns room for n counters, until the next call.
func (s *scratch) counters(n int) []int64 {
	s.room = slices.Grow(s.room[:0], n)
	return s.room[:n]
}

// unsigned returns the same memory, for coding counters in place.
func unsigned(counters []int64) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(counters))), len(counters))
}

// MarshalBinary returns the stored form. It never fails.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	data, _ := s.settled().encode()
	return data, nil
}

// encode returns a settled sketch's stored form, and where its parts are. Of that origin's
// body, only the length is valid.
func (s *Sketch) encode() ([]byte, origin) {
	w := blob.NewWriter(blob.Freq)
	s.writeHeader(w)
	e := encoder{scratches.Get().(*scratch)}
	defer scratches.Put(e.scratch)
	e.bits.Reset()
	written := origin{limit: s.limit, width: s.width, sample: e.writeSample(s)}
	for j := 0; s.tower != nil && j < s.tower.Levels(); j++ {
		written.levels = append(written.levels, e.writeLevel(s, j))
		if s.deletes {
			e.writeRecovery(s.recovery[j])
		}
	}
	if s.squares != nil {
		w.Require(squaresFormat)
		for row := range squares.Rows {
			e.writeCounters(s.squares.Row(row, e.counters(s.squares.Buckets())))
		}
	}
	written.body = e.bits.Bytes()
	return w.SealWith(written.body), written
}

func (s *Sketch) writeHeader(w *blob.Writer) {
	flags := byte(s.shape)
	if s.deletes {
		flags |= deletesFlag
	}
	if !s.complete() {
		flags |= limitFlag
	}
	for i, o := range s.realOptions() {
		if *o.value != o.absent {
			flags |= 1 << (firstOption + i)
		}
	}
	w.Byte(flags)
	for _, o := range s.realOptions() {
		if *o.value != o.absent {
			w.Float64(*o.value)
		}
	}
	w.Uvarint(s.seed)
	w.Uvarint(uint64(s.maxRows))
	w.Uvarint(uint64(s.capacity))
	w.Byte(byte(s.width))
	w.Varint(s.rows)
	if !s.complete() {
		w.Uint64(s.limit)
	}
	w.Uvarint(uint64(s.sample.Len()))
}

// gapOrder is the Rice order for n hashes spread evenly up to limit.
func gapOrder(limit uint64, n int) uint { return uint(max(bits.Len64(limit/uint64(n)), 1) - 1) }

// encoder writes the body of a stored sketch.
type encoder struct{ *scratch }

func (e encoder) writeSample(s *Sketch) part {
	entries, rows := s.sample.Sorted(s.limit), int64(0)
	for _, entry := range entries {
		rows += entry.Count
	}
	if s.origin.sameSample(s.limit, rows) {
		e.bits.Copy(s.origin.body, 0, s.origin.sample.to)
	} else if len(entries) > 0 {
		e.writeEntries(s, entries)
	}
	return part{0, e.bits.Position(), rows}
}

func (e encoder) writeEntries(s *Sketch, entries []hashcount.Entry) {
	numbers, next := unsigned(e.counters(len(entries))), uint64(0)
	for i, entry := range entries {
		numbers[i], next = entry.Hash-next, entry.Hash+1
	}
	e.bits.Rices(numbers, gapOrder(s.limit, len(entries)))
	signed := s.deletes
	for i, entry := range entries {
		numbers[i] = uint64(entry.Count) - 1
		if signed {
			numbers[i] = golomb.Zigzag(entry.Count) - 1
		}
	}
	e.bits.Numbers(numbers)
}

func (e encoder) writeLevel(s *Sketch, j int) part {
	from, rows := e.bits.Position(), s.tower.Total(j)
	if s.origin.sameLevel(j, s.width, rows) {
		e.bits.Copy(s.origin.body, s.origin.levels[j].from, s.origin.levels[j].to)
	} else {
		e.writeCounters(s.tower.Level(j, e.counters(s.tower.Buckets())))
	}
	return part{from, e.bits.Position(), rows}
}

// typical returns the median of the first few counters, which are as good as a
// random choice.
func typical(counters []int64) int64 {
	first := [63]int64(counters)
	slices.Sort(first[:])
	return first[len(first)/2]
}

// writeCounters overwrites the counters.
func (e encoder) writeCounters(counters []int64) {
	centre, numbers := typical(counters), unsigned(counters)
	e.bits.Bits(uint64(centre), 64)
	for i, c := range counters {
		numbers[i] = golomb.Zigzag(c - centre)
	}
	e.bits.Numbers(numbers)
}

// cellsAtOnce is how many of a recovery table's sums go through a buffer together. It
// divides the size of any table.
const cellsAtOnce = 128

func (e encoder) writeRecovery(cells peel.Table) {
	counts := e.counters(len(cells))
	for i := range cells {
		counts[i] = cells[i].Count
	}
	e.writeCounters(counts)
	var words [2 * cellsAtOnce]uint64
	for ; len(cells) > 0; cells = cells[cellsAtOnce:] {
		some := (*[cellsAtOnce]peel.Cell)(cells)
		for i := range some {
			words[2*i], words[2*i+1] = some[i].Low, some[i].High
		}
		e.bits.Words(words[:])
	}
}
