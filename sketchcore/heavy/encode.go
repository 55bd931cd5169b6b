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
	entries := s.table.Entries
	order := make([]int32, len(entries))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(entries[a].Key, entries[b].Key) })

	w := blob.NewWriter(blob.Heavy)
	w.Uvarint(uint64(s.keep))
	w.Uvarint(s.seed)
	s.sampling.Write(w)
	w.Uvarint(uint64(s.rows))
	w.Uvarint(uint64(s.floor))
	w.Uvarint(uint64(len(order)))
	for _, at := range order {
		i := int(at)
		w.Value(s.items.At(i, entries[i].Key))
		w.Uvarint(uint64(entries[i].Count))
		if !s.Exact() {
			w.Uvarint(uint64(s.missed(i)))
			w.Uvarint(uint64(s.guess(i)))
		}
	}
	return w.Seal(), nil
}

// Decode returns the sketch that MarshalBinary stored.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Heavy)
	if err != nil {
		return nil, err
	}
	keep, seed, sampling := readNumber(r, "size", 1, MaxItems), r.Uvarint(), bernoulli.Read(r)
	s := &Sketch{counters[int64]{settings: newSettings(int(keep), seed, sampling)}}
	s.rows = readNumber(r, "row count", 0, maxRows)
	s.floor = readNumber(r, "floor", 0, s.rows/(keep+1))
	const minBytesEach = 3
	n := r.Len(minBytesEach)
	if n > 2*s.keep {
		r.Fail("it has %d counters for a size of %d", n, s.keep)
	}
	if r.Err() == nil {
		s.readCounters(r, n)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Sketch) readCounters(r *blob.Reader, n int) {
	s.table.Entries = slices.Grow(s.table.Entries, n)
	if !s.Exact() {
		s.pasts = make([]past[int64], n)
	}
	uncounted, slack := s.rows, s.rows-int64(s.keep+1)*s.floor
	for i := 0; i < n && r.Err() == nil; i++ {
		v := r.Value()
		if i > 0 && v.Key <= s.table.Entries[i-1].Key {
			r.Fail("its items are out of order")
		}
		count := readNumber(r, "count", 1, uncounted)
		if !s.Exact() {
			missed := readNumber(r, "number of missed rows", 0, s.floor)
			s.pasts[i] = past[int64]{missed: missed, weightOrGuess: readNumber(r, "guess", 0, missed)}
		}
		uncounted -= count
		if slack -= max(count-(s.floor-s.missed(i)), 0); slack < 0 {
			r.Fail("its bounds need more than its %d rows", s.rows)
		}
		s.table.Entries = append(s.table.Entries, tally.Entry{Key: v.Key, Count: count})
		s.items.Append(v)
	}
	if s.Exact() && uncounted != 0 {
		r.Fail("its counts don't add up to its %d rows", s.rows)
	}
	if r.Err() == nil {
		s.table.Reindex()
	}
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
