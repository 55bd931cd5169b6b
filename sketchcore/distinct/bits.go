package distinct

import "github.com/sqlsketch/sqlsketch/sketchcore/value"

// Bits returns the memory in which a row sets a bit, or nil while the sketch has
// none. It reaches at least the given position, and lasts until the sketch next
// changes or is asked for a position beyond it.
//
// With [Sketch.Locate] and [Sketch.CountRows] it is Add taken apart, for a caller
// that spreads rows over many sketches and overlaps their cache misses. Position
// i is bit i%64 of word i/64.
//
// Deprecated: this exposes the implementation. Use [Sketch.AddBatch].
func (s *Sketch) Bits(position uint64) []uint64 {
	if s.form != asMatrix {
		return nil
	}
	s.deepen(int(position>>s.p) + 1)
	return s.words
}

// Locate sets positions[i] to the position of the bit that keys[i] sets, in every
// sketch with these settings. positions must be at least as long as keys.
//
// Deprecated: this exposes the implementation. Use [Sketch.AddBatch].
func (s *Sketch) Locate(positions []uint64, keys []value.Key) {
	s = s.orDefault()
	positions = positions[:len(keys)]
	s.hasher.Batch(positions, keys)
	for i := locateVector(positions, s.p); i < len(positions); i++ {
		positions[i] = cell(positions[i], s.buckets())
	}
}

// CountRows counts n rows whose bits the caller has set.
//
// Deprecated: this exposes the implementation. Use [Sketch.AddBatch].
func (s *Sketch) CountRows(n uint64) error {
	s.setUp()
	return s.countRows(n)
}
