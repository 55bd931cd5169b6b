package freq

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/golomb"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/squares"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Decode returns the sketch that MarshalBinary stored.
func Decode(data []byte) (*Sketch, error) { return decode(data, nil) }

// decoder reads the body of a stored sketch.
type decoder struct {
	*golomb.Reader
	*scratch
	body       []byte
	hasSquares bool
	memory     *recycled // nil but in Update
	sum        totals    // of the counts so far
}

func decode(data []byte, memory *recycled) (*Sketch, error) {
	r, err := blob.Open(data, blob.Freq)
	if err != nil {
		return nil, err
	}
	s, sampled := readHeader(r)
	if r.Err() != nil {
		return nil, r.Err()
	}
	d := decoder{scratch: scratches.Get().(*scratch), body: r.Raw(r.Remaining()), memory: memory}
	defer scratches.Put(d.scratch)
	d.Reader = golomb.NewReader(d.body)
	d.hasSquares = r.Format() >= squaresFormat && s.shape == oneLevel && !s.complete()
	if fault := d.fill(s, sampled); fault != "" {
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

// fill reads the sketch's contents, and returns what is wrong with them, if anything.
func (d *decoder) fill(s *Sketch, sampled int) (fault string) {
	if d.Left() < d.leastBits(s, sampled) {
		return "fewer bytes than its size needs"
	}
	if fault := d.readSample(s, sampled); fault != "" {
		return fault
	}
	sample := part{0, d.Position(), d.sum.rows}
	if d.hasSquares && (sampled > 0 || !d.readSquares(s)) {
		return "counters that no stream could leave"
	}
	levels, negative := d.readTower(s)
	s.mass = max(int64(d.sum.mass), s.rows)
	keepsAllRows := s.tower != nil || d.hasSquares || s.complete() && s.shape != rowsOnly
	switch {
	case !d.Done():
		return "a malformed number, or bytes left over"
	case d.sum.overflowed():
		return "counts that pass 2^63"
	case !s.deletes && (negative || s.rows < 0):
		return "a negative count without deletes"
	case keepsAllRows && d.sum.rows != s.rows, !s.deletes && !s.complete() && sample.rows >= s.rows:
		return "counts that don't add up to its rows"
	}
	if d.memory != nil && !s.deletes {
		s.origin = &origin{d.body, s.limit, s.width, sample, levels}
	}
	return ""
}

// leastBits bounds the body from below, so that a short blob can't ask for much memory.
func (d *decoder) leastBits(s *Sketch, sampled int) int64 {
	least := int64(s.depth()) << s.width
	if d.hasSquares {
		least = squares.Rows * int64(squares.Buckets(s.width))
	}
	if s.deletes {
		least += int64(s.depth()) * int64(s.capacity) * 129
	}
	if sampled > 0 {
		least += int64(sampled) * int64(gapOrder(s.limit, sampled)+2)
	}
	return least
}

func (d *decoder) readSample(s *Sketch, n int) (fault string) {
	if n == 0 {
		return ""
	}
	entries, numbers := d.memory.newEntries(n), unsigned(d.counters(n))
	d.Rice(numbers, gapOrder(s.limit, n))
	next, limit := uint64(0), s.limit
	for i, gap := range numbers {
		hash := next + gap
		if hash < next || hash > limit || i > 0 && next == 0 {
			return "a hash past the sample's limit"
		}
		entries[i].Hash, next = hash, hash+1
	}
	d.Numbers(numbers)
	sum, signed := d.sum, s.deletes // kept in registers
	for i, x := range numbers {
		count := int64(x + 1)
		if signed {
			count = golomb.Unzigzag(x + 1)
		}
		if count <= 0 && (count == 0 || !signed) {
			return "a count out of range"
		}
		entries[i].Count, sum = count, sum.plus(count)
	}
	d.sum, s.sample = sum, hashcount.FromOrderedList(entries)
	return ""
}

func (d *decoder) readTower(s *Sketch) (levels []part, negative bool) {
	if s.depth() == 0 {
		return nil, false
	}
	s.tower = d.memory.newTower(s.width, s.depth())
	for j := range s.depth() {
		from, before, counters := d.Position(), d.sum, d.counters(s.tower.Buckets())
		d.sum = d.readCounters(counters, before)
		rows := d.sum.rows - before.rows
		levels = append(levels, part{from, d.Position(), rows})
		negative = negative || uint64(rows) != d.sum.mass-before.mass
		if d.sum.mass > math.MaxInt32 {
			s.tower.Widen()
		}
		s.tower.SetLevel(j, counters)
		if s.deletes {
			s.recovery = append(s.recovery, d.readRecovery(d.memory.newRecovery(j, s.capacity)))
		}
	}
	return levels, negative
}

// readSquares reports whether a stream could have left such counters.
func (d *decoder) readSquares(s *Sketch) bool {
	s.squares = squares.New(s.width)
	counters := d.counters(s.squares.Buckets())
	for row := range squares.Rows {
		d.sum = d.readCounters(counters, totals{}) // each row has all the values
		if d.sum.overflowed() || d.sum.rows != int64(d.sum.mass) {
			return false
		}
		s.squares.SetRow(row, counters)
	}
	return s.squares.RowsAgree()
}

// readCounters fills counters, and returns sum with them added.
func (d *decoder) readCounters(counters []int64, sum totals) totals {
	centre, numbers := int64(d.Bits(64)), unsigned(counters)
	d.Numbers(numbers)
	for i, x := range numbers {
		c := centre + golomb.Unzigzag(x)
		counters[i], sum = c, sum.plus(c)
	}
	return sum
}

// readRecovery fills cells, and returns them.
func (d *decoder) readRecovery(cells peel.Table) peel.Table {
	counts := d.counters(len(cells))
	d.readCounters(counts, totals{})
	var words [2 * cellsAtOnce]uint64
	for first := 0; first < len(cells); first += cellsAtOnce {
		d.Words(words[:])
		some, counts := (*[cellsAtOnce]peel.Cell)(cells[first:]), (*[cellsAtOnce]int64)(counts[first:])
		for i := range some {
			some[i].Count, some[i].Low, some[i].High = counts[i], words[2*i], words[2*i+1]
		}
	}
	return cells
}
