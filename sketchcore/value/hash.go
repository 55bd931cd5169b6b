package value

// The mixer has the shape of Jon Maiga's mx3: three multiplications, each
// between shifts. Two are not enough for some strided inputs, and the third is
// nearly free in vector registers.
const (
	multiplier = 0xbea225f9eb34556d
	inverse    = 0xdd01f46a7e6ffc65 // of multiplier, modulo 2^64
)

func mix(x uint64) uint64 {
	x = (x ^ x>>32) * multiplier
	x = (x ^ x>>29) * multiplier
	x = (x ^ x>>32) * multiplier
	return x ^ x>>29
}

func unmix(x uint64) uint64 {
	x = (x ^ x>>29 ^ x>>58) * inverse
	x = (x ^ x>>32) * inverse
	x = (x ^ x>>29 ^ x>>58) * inverse
	return x ^ x>>32
}

// Hasher is one of a family of hash functions on keys, each a bijection.
type Hasher struct{ salt uint64 }

// NewHasher returns the hash function that seed picks.
func NewHasher(seed uint64) Hasher { return Hasher{mix(seed + golden)} }

// Hash returns the hash of a key.
func (h Hasher) Hash(k Key) uint64 { return mix(uint64(k) + h.salt) }

// Unhash returns the key that has the given hash.
func (h Hasher) Unhash(hash uint64) Key { return Key(unmix(hash) - h.salt) }

// Batch sets dst[i] to the hash of keys[i]. dst must be at least as long.
func (h Hasher) Batch(dst []uint64, keys []Key) {
	dst = dst[:len(keys)]
	for i := hashVector(dst, keys, h.salt); i < len(keys); i++ {
		dst[i] = h.Hash(keys[i])
	}
}

// Below copies the hashes that are at most limit to the front of dst, in
// order, and returns their number. dst must be at least as long as hashes, and
// may be the same slice; the rest of dst[:len(hashes)] is overwritten.
func Below(dst, hashes []uint64, limit uint64) int {
	dst = dst[:len(hashes)]
	read, n := belowVector(dst, hashes, limit)
	for _, h := range hashes[read:] {
		dst[n] = h
		if h <= limit {
			n++
		}
	}
	return n
}

// CellKeys sets dst[i] to the key of cells[i] where that cell is short, and
// reports whether all of them are. The caller fills in the others.
func CellKeys(dst []Key, cells []Cell) (allShort bool) {
	dst = dst[:len(cells)]
	done, longest := cellVector(dst, cells)
	for i := done; i < len(cells); i++ {
		dst[i] = cells[i].Key()
		longest = max(longest, uint32(cells[i][0]))
	}
	return longest <= ShortText
}
