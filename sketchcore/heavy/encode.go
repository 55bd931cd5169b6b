package heavy

import (
	"cmp"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
)

// MarshalBinary returns the stored form, which docs/format/heavy.md describes.
// It leaves out the filter, on which no answer depends.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	s = s.orDefault()
	w := blob.NewWriter(blob.Heavy)
	if s.two != nil {
		s.writeTwo(w)
		return w.Seal(), nil
	}
	w.Uvarint(uint64(s.keep))
	w.Uvarint(s.seed)
	s.sampling.Write(w)
	w.Uvarint(uint64(s.rows))
	w.Uvarint(uint64(s.floor))
	s.writeCounters(w, func(i int) {
		if s.floor > 0 {
			w.Uvarint(uint64(s.missed(i)))
			w.Uvarint(uint64(s.guess(i)))
		}
	})
	return w.Seal(), nil
}

// writeCounters writes each counter's value and rows, and calls rest for its other fields.
func (s *Sketch) writeCounters(w *blob.Writer, rest func(i int)) {
	entries := s.table.Entries
	order := make([]int32, len(entries))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(entries[a].Key, entries[b].Key) })
	w.Uvarint(uint64(len(order)))
	for _, i := range order {
		w.Value(s.items.At(int(i), entries[i].Key))
		w.Uvarint(uint64(entries[i].Count))
		rest(int(i))
	}
}

// Decode returns the sketch that MarshalBinary stored.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Heavy)
	if err != nil {
		return nil, err
	}
	leastSize := int64(1)
	if r.Format() >= normTwoFormat {
		leastSize = normTwoMark
	}
	var s *Sketch
	if keep := readNumber(r, "size", leastSize, MaxItems); keep == normTwoMark {
		s = readTwo(r)
	} else {
		s = readOne(r, keep)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

// readOne reads what follows the size of a sketch with Norm 1.
func readOne(r *blob.Reader, keep int64) *Sketch {
	s := new(Sketch)
	s.settings = newSettings(int(keep), r.Uvarint(), bernoulli.Read(r))
	s.rows = readNumber(r, "row count", 0, maxRows)
	s.floor = readNumber(r, "floor", 0, s.rows/(keep+1))
	slack := s.rows - (keep+1)*s.floor
	uncounted := s.readCounters(r, 2*s.keep, func(count int64) {
		if s.floor == 0 {
			return
		}
		missed := readNumber(r, "number of missed rows", 0, s.floor)
		if s.pasts == nil {
			s.pasts = make([]past[int64], 0, cap(s.table.Entries))
		}
		s.pasts = append(s.pasts, past[int64]{missed: missed, weightOrGuess: readNumber(r, "guess", 0, missed)})
		if slack -= max(count-(s.floor-missed), 0); slack < 0 {
			r.Fail("its bounds need more than its %d rows", s.rows)
		}
	})
	if s.floor == 0 && uncounted != 0 {
		r.Fail("its counts don't add up to its %d rows", s.rows)
	}
	return s
}

// readCounters reads what writeCounters wrote, and returns the rows that no counter has seen.
func (s *Sketch) readCounters(r *blob.Reader, capacity int, rest func(count int64)) (uncounted int64) {
	const minBytesEach = 3
	n := r.Len(minBytesEach)
	if n > capacity {
		r.Fail("it has %d counters for a size of %d", n, s.keep)
		return 0
	}
	s.table.Entries, uncounted = slices.Grow(s.table.Entries, n), s.rows
	for i := 0; i < n && r.Err() == nil; i++ {
		v := r.Value()
		if i > 0 && v.Key <= s.table.Entries[i-1].Key {
			r.Fail("its items are out of order")
		}
		count := readNumber(r, "count", 1, uncounted)
		rest(count)
		uncounted -= count
		s.table.Entries = append(s.table.Entries, tally.Entry{Key: v.Key, Count: count})
		s.items.Append(v)
	}
	if r.Err() == nil {
		s.table.Reindex()
	}
	return uncounted
}

// readNumber returns 0 after a fault.
func readNumber(r *blob.Reader, what string, least, most int64) int64 {
	x := r.Uvarint()
	if x < uint64(least) || x > uint64(most) {
		r.Fail("it has a %s of %d, outside %d to %d", what, x, least, most)
		return 0
	}
	return int64(x)
}
