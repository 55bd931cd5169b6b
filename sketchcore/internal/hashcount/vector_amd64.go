//go:build !purego

package hashcount

import "golang.org/x/sys/cpu"

var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasBMI1
	useAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512DQ && cpu.X86.HasBMI1 && cpu.X86.HasBMI2
)

// countAVX2 is countEach, comparing four slots at a time, which leaves hardly a
// branch to mispredict.
//
//go:noescape
func countAVX2(slots *Entry, size int, scramble uint64, hashes *uint64, n int) (added int)

func (t *Table) countIndexed(hashes []uint64) {
	if useAVX2 {
		t.n += countAVX2(&t.slots[0], len(t.slots), t.scramble, &hashes[0], len(hashes))
	} else {
		t.countEach(hashes)
	}
}

// QuickFront reports whether a table that fits in the cache counts about as fast
// after Expect as before.
func QuickFront() bool { return useAVX512 }

// frontAVX512 is countEach without a branch on the data.
//
//go:noescape
func frontAVX512(f *front, hashes []uint64, out *[frontBatch]Entry) (overflow int)

// frontAVX2 is the same, but leaves an entry for each hash, most with a count of 0.
//
//go:noescape
func frontAVX2(f *front, hashes []uint64, out *[frontBatch]Entry)

//go:noescape
func bucketsAVX512(buckets [][bucketSlots]uint64, limit uint64) int

//go:noescape
func bucketsAVX2(buckets [][bucketSlots]uint64, limit uint64) int

func countBuckets(buckets [][bucketSlots]uint64, limit uint64) int {
	switch {
	case useAVX512:
		return bucketsAVX512(buckets, limit)
	case useAVX2:
		return bucketsAVX2(buckets, limit)
	}
	return countEachBucket(buckets, limit)
}

func (f *front) count(hashes []uint64, out *[frontBatch]Entry) []Entry {
	switch {
	case useAVX512:
		return out[:frontAVX512(f, hashes, out)]
	case useAVX2:
		frontAVX2(f, hashes, out)
		return compact(out[:], out[:len(hashes)])
	}
	return f.countEach(hashes, out)
}
