//go:build !purego

package hashcount

import "golang.org/x/sys/cpu"

var useVector = cpu.X86.HasAVX2 && cpu.X86.HasBMI1

// countAVX2 is countEach, comparing four slots at a time, which leaves hardly a
// branch to mispredict.
//
//go:noescape
func countAVX2(slots *Entry, size int, scramble uint64, hashes *uint64, n int) (added int)

func (t *Table) countIndexed(hashes []uint64) {
	if useVector {
		t.n += countAVX2(&t.slots[0], len(t.slots), t.scramble, &hashes[0], len(hashes))
	} else {
		t.countEach(hashes)
	}
}
