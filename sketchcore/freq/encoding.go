package freq

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/golomb"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/squares"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/tower"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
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

// MarshalBinary returns the stored form. It never fails.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	s = s.settled()
	w := blob.NewWriter(blob.Freq)
	s.writeHeader(w)
	var body golomb.Writer
	s.writeSample(&body)
	var scratch []uint64
	for j, counters := range s.levels {
		scratch = writeCounters(&body, counters, scratch)
		if s.deletes {
			writeRecovery(&body, s.recovery[j])
		}
	}
	if s.squares != nil {
		w.Require(squaresFormat)
		writeSquares(&body, s.squares)
	}
	w.Raw(body.Bytes())
	return w.Seal(), nil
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

func (s *Sketch) writeSample(w *golomb.Writer) {
	if s.sample.Len() == 0 {
		return
	}
	order, next := gapOrder(s.limit, s.sample.Len()), uint64(0)
	counts := make([]uint64, s.sample.Len())
	for i, e := range s.sample.Sorted(s.limit) {
		w.Rice(e.Hash-next, order)
		next = e.Hash + 1
		counts[i] = uint64(e.Count) - 1
		if s.deletes {
			counts[i] = golomb.Zigzag(e.Count) - 1
		}
	}
	w.Numbers(counts)
}

// typical returns the median of the first few counters, which are as good as a
// random choice.
func typical(counters []int64) int64 {
	first := [63]int64(counters)
	slices.Sort(first[:])
	return first[len(first)/2]
}

func writeCounters(w *golomb.Writer, counters []int64, scratch []uint64) []uint64 {
	centre := typical(counters)
	w.Bits(uint64(centre), 64)
	scratch = slices.Grow(scratch[:0], len(counters))
	for _, c := range counters {
		scratch = append(scratch, golomb.Zigzag(c-centre))
	}
	w.Numbers(scratch)
	return scratch
}

func writeRecovery(w *golomb.Writer, cells peel.Table) {
	counts := make([]int64, len(cells))
	for i, c := range cells {
		counts[i] = c.Count
	}
	writeCounters(w, counts, nil)
	for _, c := range cells {
		w.Bits(c.Low, 64)
		w.Bits(c.High, 64)
	}
}

func writeSquares(w *golomb.Writer, table *squares.Table) {
	counters, scratch := make([]int64, table.Buckets()), make([]uint64, table.Buckets())
	for row := range squares.Rows {
		writeCounters(w, table.Row(row, counters), scratch)
	}
}

// Decode returns the sketch that MarshalBinary stored.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Freq)
	if err != nil {
		return nil, err
	}
	s, sampled := readHeader(r)
	if r.Err() != nil {
		return nil, r.Err()
	}
	hasSquares := r.Format() >= squaresFormat && s.shape == oneLevel && !s.complete()
	if fault := s.readBody(golomb.NewReader(r.Raw(r.Remaining())), sampled, hasSquares); fault != "" {
		r.Fail("%s", fault)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

// readHeader returns an empty sketch, and the number of values in its sample.
func readHeader(r *blob.Reader) (*Sketch, int) {
	flags := r.Byte()
	l := &layout{shape: shape(flags & shapeMask), deletes: flags&deletesFlag != 0}
	for i, o := range l.realOptions() {
		if *o.value = o.absent; flags>>(firstOption+i)&1 != 0 {
			*o.value = r.Float64()
		}
	}
	l.seed, l.maxRows = r.Uvarint(), int64(r.Uvarint())
	l.capacity, l.width = int(min(r.Uvarint(), maxCapacity+1)), uint(r.Byte())
	l.hasher = value.NewHasher(l.seed)
	s := &Sketch{layout: l, rows: r.Varint(), limit: math.MaxUint64}
	if flags&limitFlag != 0 {
		s.limit = r.Uint64()
	}
	n := int(min(r.Uvarint(), maxCapacity+1))

	if err := l.checkSettings(); err != nil {
		r.Fail("%v", err)
	} else if err := l.checkSize(); err != nil {
		r.Fail("%v", err)
	} else if n > l.capacity || !s.complete() && !s.canBeCutAt(n) {
		r.Fail("%d values up to hash %d in a sample for %d", n, s.limit, l.capacity)
	}
	return s, n
}

// canBeCutAt reports whether cutting can leave this limit and n values.
func (s *Sketch) canBeCutAt(n int) bool {
	switch {
	case s.deletes:
		return s.limit&(s.limit+1) == 0
	case s.shape == oneLevel:
		return s.limit == 0
	}
	return s.shape != rowsOnly && n == s.capacity
}

// readBody fills the sketch, and returns what is wrong with it, if anything.
func (s *Sketch) readBody(r *golomb.Reader, sampled int, hasSquares bool) (fault string) {
	leastBits := int64(s.depth()) << s.width
	if hasSquares {
		leastBits = squares.Rows * int64(squares.Buckets(s.width))
	}
	if s.deletes {
		leastBits += int64(s.depth()) * int64(s.capacity) * 129
	}
	if sampled > 0 {
		leastBits += int64(sampled) * int64(gapOrder(s.limit, sampled)+2)
	}
	if r.Left() < leastBits {
		return "fewer bytes than its size needs"
	}
	var sum totals
	if fault := s.readSample(r, sampled, &sum); fault != "" {
		return fault
	}
	inSample := sum.rows
	if hasSquares {
		if s.squares = readSquares(r, s.width, &sum); s.squares == nil || sampled > 0 {
			return "counters that no stream could leave"
		}
	}
	negative := s.readTower(r, &sum)
	s.mass = max(int64(sum.mass), s.rows)
	keepsAllRows := s.tower != nil || hasSquares || s.complete() && s.shape != rowsOnly
	switch {
	case !r.Done():
		return "a malformed number, or bytes left over"
	case sum.overflowed():
		return "counts that pass 2^63"
	case !s.deletes && (negative || s.rows < 0):
		return "a negative count without deletes"
	case keepsAllRows && sum.rows != s.rows, !s.deletes && !s.complete() && inSample >= s.rows:
		return "counts that don't add up to its rows"
	}
	return ""
}

func (s *Sketch) readSample(r *golomb.Reader, n int, sum *totals) (fault string) {
	if n == 0 {
		return ""
	}
	entries, counts := make([]hashcount.Entry, n), make([]uint64, n)
	r.Rice(counts, gapOrder(s.limit, n))
	next := uint64(0)
	for i, gap := range counts {
		hash := next + gap
		if hash < next || hash > s.limit || i > 0 && next == 0 {
			return "a hash past the sample's limit"
		}
		entries[i].Hash, next = hash, hash+1
	}
	r.Numbers(counts)
	for i, c := range counts {
		count := int64(c + 1)
		if s.deletes {
			count = golomb.Unzigzag(c + 1)
		}
		if count == 0 || count < 0 && !s.deletes {
			return "a count out of range"
		}
		entries[i].Count = count
		sum.add(count)
	}
	s.sample = hashcount.FromList(entries)
	return ""
}

func (s *Sketch) readTower(r *golomb.Reader, sum *totals) (negative bool) {
	if s.depth() == 0 {
		return false
	}
	s.tower = tower.New(s.width, s.depth(), false)
	counters, scratch := make([]int64, s.tower.Buckets()), make([]uint64, s.tower.Buckets())
	var signs int64
	for j := range s.depth() {
		readCounters(r, counters, scratch)
		local := *sum // kept in registers
		for _, c := range counters {
			local.rows, local.mass = local.rows+c, local.mass+uint64(max(c, -c))
			local.reached |= local.mass
			signs |= c
		}
		*sum = local
		if sum.mass > math.MaxInt32 {
			s.tower.Widen()
		}
		s.tower.SetLevel(j, counters)
		if s.deletes {
			s.recovery = append(s.recovery, readRecovery(r, s.capacity))
		}
	}
	return signs < 0
}

// readSquares returns nil unless a stream could have left such counters.
func readSquares(r *golomb.Reader, width uint, sum *totals) *squares.Table {
	table, before := squares.New(width), *sum
	counters, scratch := make([]int64, table.Buckets()), make([]uint64, table.Buckets())
	for row := range squares.Rows {
		readCounters(r, counters, scratch)
		*sum = before // each row has all the values
		for _, c := range counters {
			sum.add(c)
		}
		if sum.overflowed() || sum.rows != int64(sum.mass) {
			return nil
		}
		table.SetRow(row, counters)
	}
	if !table.RowsAgree() {
		return nil
	}
	return table
}

func readCounters(r *golomb.Reader, counters []int64, scratch []uint64) {
	centre := int64(r.Bits(64))
	r.Numbers(scratch)
	for i, x := range scratch {
		counters[i] = centre + golomb.Unzigzag(x)
	}
}

func readRecovery(r *golomb.Reader, n int) peel.Table {
	counts := make([]int64, n)
	readCounters(r, counts, make([]uint64, n))
	cells := make(peel.Table, n)
	for i, count := range counts {
		cells[i] = peel.Cell{Count: count, Low: r.Bits(64), High: r.Bits(64)}
	}
	return cells
}
