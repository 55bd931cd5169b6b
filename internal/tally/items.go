package tally

import (
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Items holds the values behind a table's keys, at the same positions. All
// their bytes share one buffer, so a value costs no allocation of its own.
type Items struct {
	items []item
	bytes []byte
	kinds uint8 // a bit for each kind among the values
}

type item struct {
	bits     uint64 // of a number, or else the offset of the bytes
	sizeKind uint64 // the number of bytes, above the kind in the low byte
}

func (it item) size() uint64 { return it.sizeKind >> 8 }

// Append copies a value to the next position.
func (s *Items) Append(v value.Value) {
	it := item{v.Bits, uint64(len(v.Bytes))<<8 | uint64(v.Kind)}
	if len(v.Bytes) > 0 {
		it.bits = uint64(len(s.bytes))
		s.bytes = append(Grow(s.bytes, len(v.Bytes)), v.Bytes...)
	}
	s.items = append(Grow(s.items, 1), it)
	s.kinds |= 1 << (v.Kind & 7)
}

// Has reports whether any value is of a kind.
func (s *Items) Has(kind value.Kind) bool { return s.kinds>>kind&1 != 0 }

// At returns the value at a position. Its bytes are borrowed until s changes.
func (s *Items) At(i int, k value.Key) value.Value {
	it := s.items[i]
	v := value.Value{Key: k, Kind: value.Kind(it.sizeKind)}
	if it.size() == 0 {
		v.Bits = it.bits
	} else {
		v.Bytes = slices.Clip(s.bytes[it.bits : it.bits+it.size()])
	}
	return v
}

// Keep drops all values but those at the given positions, which must ascend.
func (s *Items) Keep(positions []int32) {
	end, kinds := uint64(0), uint8(0)
	for to, from := range positions {
		it := s.items[from]
		if n := it.size(); n > 0 {
			if it.bits != end {
				copy(s.bytes[end:], s.bytes[it.bits:it.bits+n])
			}
			it.bits, end = end, end+n
		}
		s.items[to] = it
		kinds |= 1 << (it.sizeKind & 7)
	}
	s.items, s.bytes, s.kinds = s.items[:len(positions)], s.bytes[:end], kinds
}

// Clone returns a copy that shares no memory with s.
func (s *Items) Clone() Items { return Items{slices.Clone(s.items), slices.Clone(s.bytes), s.kinds} }

// Size returns the bytes that s has allocated.
func (s *Items) Size() int { return 16*cap(s.items) + cap(s.bytes) }

// Gather moves the elements at the given positions, which must ascend, to the
// front of xs, and returns that front.
func Gather[T any](xs []T, positions []int32) []T {
	for to, from := range positions {
		xs[to] = xs[from]
	}
	return xs[:len(positions)]
}
