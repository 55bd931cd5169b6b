//go:build !amd64 || purego

package hashcount

func (t *Table) countIndexed(hashes []uint64) { t.countEach(hashes) }

func (f *front) count(hashes []uint64, out *[frontBatch]Entry) []Entry {
	return f.countEach(hashes, out)
}

func countBuckets(buckets [][bucketSlots]uint64, limit uint64) int {
	return countEachBucket(buckets, limit)
}

// QuickFront reports whether a table that fits in the cache counts about as fast
// after Expect as before.
func QuickFront() bool { return false }
