package states

import (
	"sync/atomic"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// marks is what the words of a marking group hold in place of a backlog. Its rows
// set bits of a [udf.Bitmap] in place, and never pass through its slot.
//
// Such a group's state is not shared, and its slot keeps the bits alive.
type marks struct {
	address, length uint64 // of the bits, in words
	era             uint64 // when those two were right, or 0
	rows            uint64 // that the state hasn't counted yet
}

// eras counts the events after which a group must see its slot again before it
// sets a bit: states were reclaimed, or the clock that stamps them moved.
var eras atomic.Uint64

func currentEra() uint64 { return eras.Load() + 1 }

func (b *backlog) marks() *marks { return (*marks)(unsafe.Pointer(&b.words)) }

func (m *marks) bits() []uint64 {
	return unsafe.Slice(*(**uint64)(unsafe.Pointer(&m.address)), m.length)
}

func (m *marks) aim(bits []uint64) {
	m.address, m.length, m.era = uint64(uintptr(unsafe.Pointer(&bits[0]))), uint64(len(bits)), currentEra()
}

func (m *marks) set(position uint64) {
	m.bits()[position/64] |= 1 << (position % 64)
	m.rows++
}

// startMarking drops a backlog whose rows the state has, if that has bits to set.
func (l *Ledger) startMarking(b *backlog, state udf.State) bool {
	bitmap, ok := state.(udf.Bitmap)
	if !ok {
		return false
	}
	bits := bitmap.Bits(0)
	if bits == nil {
		return false
	}
	l.clearBacklog(b)
	b.used, b.words = marking, [ownWords]uint64{}
	b.marks().aim(bits)
	return true
}

// markOne takes any row of a marking group.
func (l *Ledger) markOne(g *Group, row uint64) error {
	s := g.Handle.slot()
	bitmap, position := s.state.(udf.Bitmap), l.position[:]
	position[0] = row
	bitmap.Locate(position, position)
	g.marks().aim(bitmap.Bits(position[0]))
	g.marks().set(position[0])
	return l.recharge(s, nil)
}

// marker is a marking group that stands for the others of a chunk.
type marker struct {
	like   *Group
	bitmap udf.Bitmap
}

// findMarker looks at a few of the groups for one that is marking, and admits it.
func findMarker(groups []*Group, admit func([]*Group) error) (marker, error) {
	for i := 0; admit != nil && i < len(groups); i += len(groups)/8 + 1 {
		if g := groups[i]; g.used == marking {
			return marker{g, g.Handle.slot().state.(udf.Bitmap)}, admit(groups[i : i+1])
		}
	}
	return marker{}, nil
}

// markMost takes the rows of the groups that are marking with the marker's
// parameters, and returns the others, until the next call.
func (l *Ledger) markMost(groups []*Group, words []uint64, m marker) ([]*Group, []uint64) {
	var late [fillStretch]uint8
	positions := l.positions[:len(words)]
	m.bitmap.Locate(positions, words)
	n := mark(groups, positions, m.like, currentEra(), &late)
	for j, i := range late[:n] {
		l.unmarked[j], positions[j] = groups[i], words[i]
	}
	return l.unmarked[:n], positions[:n]
}

// markEach sets a bit for each group that has like's parameters and is ready for
// it. It lists the others in late, and returns their number.
func markEach(groups []*Group, positions []uint64, like *Group, era uint64, late *[fillStretch]uint8) (n int) {
	for i, g := range groups {
		if m := g.marks(); g.used == marking && g.Params == like.Params && m.era == era && positions[i]/64 < m.length {
			m.set(positions[i])
		} else {
			late[n] = uint8(i)
			n++
		}
	}
	return n
}
