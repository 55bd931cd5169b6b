package count

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	formList = iota
	formGrid
)

// MarshalBinary returns the stored form, which docs/format/count.md describes.
// It is a list whenever the counts are known, however they came about.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	s = s.orDefault()
	w := blob.NewWriter(blob.Count)
	w.Byte(s.level)
	w.Uvarint(s.seed)
	s.sampling.Write(w)
	w.Varint(s.rows)
	if l := s.exactList(); l != nil {
		w.Byte(formList)
		l.write(w)
	} else {
		w.Byte(formGrid)
		s.grid.write(w)
	}
	return w.Seal(), nil
}

func (l *list) write(w *blob.Writer) {
	entries := slices.DeleteFunc(slices.Clone(l.Entries), isZero)
	slices.SortFunc(entries, func(a, b tally.Entry) int { return cmp.Compare(a.Key, b.Key) })
	w.Uvarint(uint64(len(entries)))
	previous := value.Key(0)
	for _, e := range entries {
		w.Uvarint(uint64(e.Key - previous))
		w.Varint(e.Count)
		previous = e.Key
	}
}

func (g *grid) write(w *blob.Writer) {
	for _, c := range g.counters {
		w.Varint(c)
	}
	var check [4]byte
	for i, c := range g.cells {
		w.Uint64(c.lo)
		// Hashes average 2^63, so the high word is near half the weight.
		w.Varint(int64(c.hi) - g.weight(i)>>1)
		w.Raw(binary.LittleEndian.AppendUint32(check[:0], c.check))
	}
}

// Decode returns the sketch that MarshalBinary stored.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Count)
	if err != nil {
		return nil, err
	}
	level, seed, sampling := r.Byte(), r.Uvarint(), bernoulli.Read(r)
	s := &Sketch{settings: settings{level, seed, value.NewHasher(seed), sampling}, rows: readCount(r)}
	switch form := r.Byte(); {
	case level < minLevel || level > maxLevel:
		r.Fail("its width is 2^%d", level)
	case form == formList:
		s.readList(r)
	case form == formGrid:
		s.readGrid(r)
	default:
		r.Fail("its form is %d", form)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

func readCount(r *blob.Reader) int64 {
	c := r.Varint()
	if c == math.MinInt64 {
		r.Fail("a count is -2^63")
		return 0
	}
	return c
}

func (s *Sketch) readList(r *blob.Reader) {
	const minBytesEach = 2
	n := r.Len(minBytesEach)
	if n > capacity(s.level) {
		r.Fail("it lists %d values at a width of %d", n, 1<<s.level)
		return
	}
	key, sum := value.Key(0), int64(0)
	for i := 0; i < n && r.Err() == nil; i++ {
		next, count := key+value.Key(r.Uvarint()), readCount(r)
		switch {
		case i > 0 && next <= key:
			r.Fail("its keys are out of order")
		case count == 0 || !s.list.add(next, count):
			r.Fail("a count of %d is zero or too large", count)
		}
		key, sum = next, sum+count
	}
	if sum != s.rows {
		r.Fail("its counts don't add up to its %d rows", s.rows)
	}
}

func (s *Sketch) readGrid(r *blob.Reader) {
	const minCellBytes = 13
	if n := depth << s.level; r.Remaining() < n+minCellBytes*(n>>cellShift) {
		r.Fail("%d bytes can't hold a grid of width %d", r.Remaining(), 1<<s.level)
		return
	}
	g := newGrid(s.level)
	for i := range g.counters {
		g.counters[i] = readCount(r)
	}
	// Every value is in every row once, so the rows' totals must agree.
	var weights [depth]int64
	var totals [depth]cell
	for i := range g.cells {
		c, weight, row := &g.cells[i], g.weight(i), i<<cellShift>>g.level
		c.lo, c.hi = r.Uint64(), uint64(r.Varint()+weight>>1)
		if b := r.Raw(4); len(b) == 4 {
			c.check = binary.LittleEndian.Uint32(b)
		}
		if c.check >= prime {
			r.Fail("a cell's check is %d", c.check)
		}
		weights[row] += weight
		totals[row].add(*c)
	}
	for row := range depth {
		if weights[row] != s.rows || totals[row] != totals[0] {
			r.Fail("row %d of its grid doesn't add up to its %d rows", row, s.rows)
		}
	}
	s.grid = g
}
