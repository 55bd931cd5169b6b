package quantile

import (
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// What follows the waiting rows in a payload.
const (
	nothingMore = iota
	withTally
	withLadder
)

// MarshalBinary returns the stored form, which docs/format/quantile.md describes.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	if !s.hasRoom(0) {
		return nil, sketchcore.ErrOverflow
	}
	w := blob.NewWriter(blob.Quantile)
	w.Uvarint(uint64(s.k))
	w.Uvarint(s.seed)
	writeRun(w, sortedKeys(nil, s.waiting))
	switch {
	case s.ladder != nil:
		w.Byte(withLadder)
		s.ladder.write(w, s.absorbed)
	case s.counts.len() > 0:
		w.Byte(withTally)
		keys := s.counts.inOrder()
		writeRun(w, keys)
		for _, x := range keys {
			w.Uvarint(s.counts.weightOf(x))
		}
	default:
		w.Byte(nothingMore)
	}
	return w.Seal(), nil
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

func (l *ladder) write(w *blob.Writer, rows uint64) {
	writeRun(w, []key{l.min, l.max})
	w.Uint64(l.state)
	w.Uvarint(l.owed)
	w.Uvarint(l.coins)
	// Only a forged sketch that was then added to can pass the decoder's limit.
	w.Float64(min(l.compacted, square(rows)))
	w.Float64(min(l.sampled, square(rows)))
	for _, e := range l.echo {
		w.Varint(e)
	}
	w.Uvarint(l.sampleWeight)
	if l.sampleWeight > 0 {
		w.Uint64(l.sample)
	}
	levels := l.levels
	for len(levels) > 0 && len(levels[len(levels)-1].items) == 0 {
		levels = levels[:len(levels)-1]
	}
	w.Byte(byte(len(levels)))
	for h := range levels {
		writeRun(w, levels[h].inOrder())
	}
}

// Decode reads what MarshalBinary wrote.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Quantile)
	if err != nil {
		return nil, err
	}
	k := r.Uvarint()
	if k < minCapacity || k > maxCapacity {
		r.Fail("its size is %d", k)
		return nil, r.Err()
	}
	s := &Sketch{k: int(k), seed: r.Uvarint()}
	waiting := readRun(r, chunkRows)
	s.waiting = make([]float64, len(waiting))
	for i, x := range waiting {
		s.waiting[i] = numberOf(x)
	}
	switch form := r.Byte(); form {
	case nothingMore:
	case withTally:
		s.readTally(r)
	case withLadder:
		s.readLadder(r)
	default:
		r.Fail("its form is %d", form)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

// claim adds n items of weight w to the total, unless that overflows.
func (s *Sketch) claim(r *blob.Reader, n int, w uint64) {
	if hi, rows := bits.Mul64(uint64(n), w); hi == 0 && s.hasRoom(rows) {
		s.absorbed += rows
	} else {
		r.Fail("its total weight passes 2^63 - 1")
	}
}

func (s *Sketch) readTally(r *blob.Reader) {
	keys := readRun(r, exactLimit(s.k))
	if len(keys) == 0 {
		r.Fail("its table of counts is empty")
	}
	s.exact().Reserve(len(keys))
	for i, x := range keys {
		w := r.Uvarint()
		if s.claim(r, 1, w); w == 0 || i > 0 && x == keys[i-1] {
			r.Fail("a value is counted twice or not at all")
			return
		}
		s.counts.add(x, w, len(keys))
	}
}

func (s *Sketch) readLadder(r *blob.Reader) {
	ends := readRun(r, 2)
	if len(ends) != 2 {
		r.Fail("it lacks a minimum or a maximum")
		return
	}
	l := &ladder{min: ends[0], max: ends[1], k: s.k}
	l.state, l.owed, l.coins = r.Uint64(), r.Uvarint(), r.Uvarint()
	l.compacted, l.sampled = r.Float64(), r.Float64()
	for i := range l.echo {
		l.echo[i] = r.Varint()
	}
	if l.sampleWeight = r.Uvarint(); l.sampleWeight > 0 {
		l.sample = r.Uint64()
		if !validKey(l.sample) || l.sample < l.min || l.sample > l.max {
			r.Fail("its sample is out of range")
		}
		s.claim(r, 1, l.sampleWeight)
	}
	for h := range int(r.Byte()) {
		items := readRun(r, s.k)
		if h > 62 || len(items) > 0 && (items[0] < l.min || items[len(items)-1] > l.max) {
			r.Fail("level %d is out of range", h)
			return
		}
		s.claim(r, len(items), 1<<h)
		l.levels = append(l.levels, level{items: items, sorted: len(items)})
		l.reserved += len(items)
	}

	l.top, l.floor = shape(s.k, s.absorbed)
	for h := range l.levels {
		v := &l.levels[h]
		if v.capacity = capacityAt(s.k, l.top-h); len(v.items) >= v.capacity || h < l.floor && len(v.items) > 0 {
			r.Fail("level %d has too many items", h)
		}
	}
	possible := func(variance float64) bool { return !math.Signbit(variance) && variance <= square(s.absorbed) }
	switch {
	case s.absorbed <= uint64(exactLimit(s.k)) || l.sampleWeight >= 1<<l.floor:
		r.Fail("its weights don't fit its form")
	case !possible(l.compacted) || !possible(l.sampled) || l.coins&^l.owed != 0:
		r.Fail("its record of errors is out of range")
	}
	s.ladder = l
}
