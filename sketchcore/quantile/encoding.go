package quantile

import (
	"math/bits"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// relativeSize stands in a payload where the default form has its k.
const relativeSize = 0

// What follows the plain rows in a payload of the default form.
const (
	nothingMore = iota
	withTally
	withLadder // read, but no longer written
	withSummary
)

// maxPlainRows is the most rows that a payload lists one by one.
const maxPlainRows = 128

// MarshalBinary returns the stored form, which docs/format/quantile.md describes.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	if s.overflowed {
		return nil, sketchcore.ErrOverflow
	}
	w := blob.NewWriter(blob.Quantile)
	if s.buckets != nil {
		w.Uvarint(relativeSize)
		return s.writeBuckets(w)
	}
	w.Uvarint(uint64(s.capacity()))
	w.Uvarint(s.ranks.seed)
	space := takeWorkspace()
	defer space.release()
	isPlain := s.Unit() == Number && !s.ranks.fractional
	if isPlain && s.ranks.isRaw() && len(s.ranks.fresh) <= maxPlainRows {
		space.keys = appendKeys(space.keys[:0], s.ranks.fresh)
		sortKeys(space.keys)
		writeRun(w, space.keys)
		w.Byte(nothingMore)
		return w.Seal(), nil
	}
	writeRun(w, nil)
	v := s.view(space)
	// Larger weights are rounded, and would not add up to the rows.
	if isPlain && v.isLossless() && len(v.items) <= exactLimit(s.capacity()) && s.total.whole <= 1<<53 {
		w.Byte(withTally)
		writeItems(w, &v.summary, space)
	} else {
		w.Byte(withSummary)
		s.writeSummary(w, &v.summary, space)
	}
	return w.Seal(), nil
}

// Decode reads what MarshalBinary wrote, in this or an earlier version.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Quantile)
	if err != nil {
		return nil, err
	}
	s := new(Sketch)
	switch k := r.Uvarint(); {
	case k == relativeSize && r.Format() > 1:
		s.readBuckets(r)
	case k < minCapacity || k > maxCapacity:
		r.Fail("its size is %d", k)
	default:
		s.ranks = emptyRanks(budget{k: int(k)}, r.Uvarint())
		s.readRanks(r)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	s.finishDecoding()
	return s, nil
}

func (s *Sketch) readRanks(r *blob.Reader) {
	rows, m := readRun(r, maxPlainRows), &s.ranks.summary
	switch form := r.Byte(); form {
	case nothingMore:
		s.ranks.fresh = make([]float64, len(rows))
		for i, x := range rows {
			s.ranks.fresh[i] = numberOf(x)
		}
	case withTally:
		if s.readItems(r, exactLimit(s.ranks.k), true); len(m.items) == 0 {
			r.Fail("its table of counts is empty")
		}
		m.sum = sumOf(m.items)
	case withLadder:
		s.readLadder(r)
		m.sum = sumOf(m.items)
	case withSummary:
		if s.readSummary(r); len(rows) > 0 || r.Format() < 2 {
			r.Fail("it has a summary beside plain rows, or in format 1")
		}
	default:
		r.Fail("its form is %d", form)
	}
	if s.claim(r, len(rows), 1); len(rows) > 0 && len(m.items) > 0 {
		counted := appendCounted(nil, rows)
		m.items, m.sum = mergeItems(nil, m.items, counted), m.sum+sumOf(counted)
	}
}

// finishDecoding readies a sketch for readers, and for more rows.
func (s *Sketch) finishDecoding() {
	r := &s.ranks
	v := &view{summary: r.summary, scale: noScale}
	switch {
	case s.buckets != nil:
		v.summary, v.hasNegative = s.buckets.summary(nil)
		v.scale = s.buckets.scale
	case r.isRaw():
		v.items = appendCounted(nil, appendKeys(nil, r.fresh))
	}
	if v.index(); !r.isRaw() {
		r.weight = v.weight
	}
	s.decoded = v
}

// claim adds n items of weight w to the total, unless that overflows.
func (s *Sketch) claim(r *blob.Reader, n int, w uint64) {
	if hi, rows := bits.Mul64(uint64(n), w); hi != 0 || int64(rows) < 0 || !s.count(amount{whole: int64(rows)}) {
		r.Fail("its total weight passes 2^63 - 1")
	}
}

// writeRun stores sorted keys as gaps, less the trailing zeros that all share.
// Whole numbers then take a byte or two each.
func writeRun(w *blob.Writer, keys []key) {
	w.Uvarint(uint64(len(keys)))
	if len(keys) == 0 {
		return
	}
	all := zeroKey
	for _, x := range keys {
		all |= x
	}
	shift := bits.TrailingZeros64(all)
	w.Byte(byte(shift))
	var previous key
	for _, x := range keys {
		w.Uvarint((x - previous) >> shift)
		previous = x
	}
}

func readRun(r *blob.Reader, most int) []key {
	n := r.Len(1)
	if n > most {
		r.Fail("it has %d items where %d fit", n, most)
		return nil
	}
	if n == 0 {
		return nil
	}
	keys, shift := make([]key, n), r.Byte()
	var x key
	for i := range keys {
		gap := r.Uvarint()
		if shift > 63 || gap > (nanKey-x)>>shift || !validKey(x+gap<<shift) {
			r.Fail("an item is not a number")
			return nil
		}
		x += gap << shift
		keys[i] = x
	}
	return keys
}
