package groups

import (
	"encoding/binary"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/cells"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// integerItems is a column of items that are their own keys.
type integerItems []uint64

func (s *integerItems) Value(i int) value.Value { return value.Int(int64((*s)[i])) }

// packedItems is a column of items in the layout of rows.go.
type packedItems struct {
	cohort  *cohort
	data    []byte
	offsets []uint32
	tagged  []int32 // the rows that have a tag in place of a length
	cells   []value.Cell
	keys    []value.Key
}

func (s *packedItems) reset(co *cohort, data []byte) {
	s.cohort, s.data, s.offsets, s.tagged = co, data, s.offsets[:0], s.tagged[:0]
}

// take lists the item at an offset, and returns the offset after it. If the column
// is the only one, it goes on as long as the items are text.
func (s *packedItems) take(at int, isOnlyColumn bool) int {
	data, offsets := s.data, append(s.offsets, uint32(at))
	switch tag := int(data[at]); {
	case tag < kindTag:
		for at += 1 + tag; isOnlyColumn && at < len(data) && data[at] < kindTag; at += 1 + int(data[at]) {
			offsets = append(offsets, uint32(at))
		}
		s.offsets = offsets
		return at
	case tag == largeTag:
		at += 9
	default:
		n := int(binary.NativeEndian.Uint16(data[at+9:]))
		if at += 11 + n; n == 0 {
			at += 8
		}
	}
	s.offsets, s.tagged = offsets, append(s.tagged, int32(len(offsets)-1))
	return at
}

func (s *packedItems) findKeys(hasher *cells.Hasher) []value.Key {
	s.cells, s.keys = udf.Resize(s.cells, len(s.offsets)), udf.Resize(s.keys, len(s.offsets))
	start := unsafe.Pointer(unsafe.SliceData(s.data))
	for i, at := range s.offsets {
		s.cells[i] = cells.Of(unsafe.Add(start, at+1), uint64(s.data[at]))
	}
	for _, i := range s.tagged {
		s.cells[i] = value.Cell{}
	}
	hasher.Keys(s.keys, s.cells)
	for _, i := range s.tagged {
		s.keys[i] = value.Key(binary.NativeEndian.Uint64(s.data[s.offsets[i]+1:]))
	}
	return s.keys
}

func (s *packedItems) Value(i int) value.Value {
	item, key := s.data[s.offsets[i]:], s.keys[i]
	switch tag := int(item[0]); {
	case tag < kindTag:
		return value.Value{Key: key, Kind: value.KindText, Bytes: item[1 : 1+tag]}
	case tag == largeTag:
		s.cohort.mutex.Lock()
		defer s.cohort.mutex.Unlock()
		return s.cohort.large[key].value
	}
	v := value.Value{Key: key, Kind: value.Kind(item[0] - kindTag)}
	if n := binary.NativeEndian.Uint16(item[9:]); n > 0 {
		v.Bytes = item[11:][:n]
	} else {
		v.Bits = binary.NativeEndian.Uint64(item[11:])
	}
	return v
}
