package groups

import (
	"math"
	"unsafe"
)

// Group is what the host keeps for each group. Its first 16 bytes start as zeros.
type Group struct {
	cohort uint64 // the cohort's id, or 0 while the group is empty
	sketch uint32 // a position in the cohort's sketches, or 0
	inline uint8  // how many bytes of rows are in place of the fields below; or outside
	depth  uint8  // of the nesting of its parts
	shared bool
	read   bool

	newest    block
	parts     address // of the newest part, or 0
	bytes     uint32  // that the chain of blocks takes
	due       uint32  // the bytes past which the chain is reviewed
	counted   uint32  // how many rows, the oldest, have a count; the counts start the chain
	partsCost uint32  // about how many rows' work it is to read the parts
}

const (
	inlineBytes = 32
	outside     = math.MaxUint8
)

// WasRead reports whether the group has given a result.
func (g *Group) WasRead() bool { return g.read }

func (g *Group) isOutside() bool { return g.inline == outside }

func (g *Group) hasParts() bool { return g.isOutside() && g.parts != 0 }

func (g *Group) inlineRoom() *[inlineBytes]byte {
	return (*[inlineBytes]byte)(unsafe.Pointer(&g.newest))
}

// part is a group that was merged into another, as it was then.
type part struct {
	previous address
	group    Group
}
