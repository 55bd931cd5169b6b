package value

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// Stored sketches hold these hashes, so a change here is a new format.
func TestHashFingerprint(t *testing.T) {
	sum := DomainList.Start()
	for _, seed := range []uint64{0, 7} {
		h := NewHasher(seed)
		for n := range 300 {
			text := strings.Repeat("sketch é", 40)[:n]
			for _, k := range []Key{IntKey(int64(n - 150)), FloatKey(float64(n) + 0.5), TextKey(text), BlobKey([]byte(text))} {
				sum = sum.With(Key(h.Hash(k)))
			}
		}
	}
	if sum != 0xd4cb87096cefbbd1 {
		t.Errorf("the fingerprint is %#x", sum)
	}
}

func TestUnhash(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		h, k := NewHasher(rng.Uint64()), Key(rng.Uint64())
		if got := h.Unhash(h.Hash(k)); got != k {
			t.Fatalf("got %#x, want %#x", got, k)
		}
	}
}

// Flipping any input bit must flip each output bit half the time.
func TestHashAvalanche(t *testing.T) {
	const trials = 20000
	h := NewHasher(0)
	for name, c := range map[string]struct {
		bits int
		hash func(low, high uint64) uint64
	}{
		"integer":       {64, func(low, _ uint64) uint64 { return h.Hash(Key(low)) }},
		"small integer": {64, func(low, high uint64) uint64 { return h.Hash(Key(low - high<<20)) }},
		"12 bytes":      {96, func(low, high uint64) uint64 { return h.Hash(Cell{12 | high<<32, low}.Key()) }},
	} {
		rng := rand.New(rand.NewPCG(2, 2))
		flips := make([][64]int, c.bits)
		for trial := range uint64(trials) {
			low, high := rng.Uint64(), rng.Uint64()
			if name == "small integer" {
				low, high = trial*0x9e37%(1<<24), 0
			}
			for in := range flips {
				change := c.hash(low, high) ^ c.hash(low^1<<in, high)
				if in >= 64 {
					change = c.hash(low, high) ^ c.hash(low, high^1<<(in-64))
				}
				for out := range 64 {
					flips[in][out] += int(change >> out & 1)
				}
			}
		}
		for in := range flips {
			for out, n := range flips[in] {
				if z := (float64(n) - trials/2) / math.Sqrt(trials/4); math.Abs(z) > 5.5 {
					t.Errorf("%s: input bit %d flips output bit %d with a bias of %.1f deviations", name, in, out, z)
				}
			}
		}
	}
}

// Sketches take a level from the top bits and a bucket from the bottom ones.
func TestHashSpreadsPatternedKeys(t *testing.T) {
	families := map[string]func(i int64) Key{
		"tenths":      func(i int64) Key { return FloatKey(float64(i) / 10) },
		"short text":  func(i int64) Key { return TextKey(fmt.Sprint(i)) },
		"12 bytes":    func(i int64) Key { return TextKey(fmt.Sprintf("user%08d", i)) },
		"long prefix": func(i int64) Key { return TextKey(fmt.Sprint("a/long/common/prefix/", i)) },
		"pairs":       func(i int64) Key { return IntKey(i % 512).With(IntKey(i / 512)) },
	}
	for _, stride := range []int64{1, -1, 3, 1000, 86400e6, 1 << 12, 1 << 29, 1 << 32, 1<<32 + 1, 1 << 45} {
		families[fmt.Sprint("stride ", stride)] = func(i int64) Key { return IntKey(i * stride) }
	}
	const n, cells = 1 << 18, 1 << 12
	for name, key := range families {
		for seed := range uint64(2) {
			h := NewHasher(seed)
			var counts [3][cells]float64
			hashes := make([]uint64, n)
			for i := range hashes {
				x := h.Hash(key(int64(i)))
				hashes[i] = x
				counts[0][x>>52]++
				counts[1][x%cells]++
				counts[2][x>>58<<6|x%64]++
			}
			for _, observed := range counts {
				chi2 := 0.0
				for _, count := range observed {
					chi2 += (count - n/cells) * (count - n/cells) / (n / cells)
				}
				if z := (chi2 - (cells - 1)) / math.Sqrt(2*(cells-1)); math.Abs(z) > 4.5 {
					t.Errorf("%s, seed %d: chi-squared is off by %.1f deviations", name, seed, z)
				}
			}
			if slices.Sort(hashes); len(slices.Compact(hashes)) != n {
				t.Errorf("%s: two values collide", name)
			}
		}
	}
}

func TestIdentity(t *testing.T) {
	groups := [][]Key{
		{IntKey(1), FloatKey(1), Bool(true).Key},
		{IntKey(0), FloatKey(0), FloatKey(math.Copysign(0, -1))},
		{FloatKey(math.NaN()), FloatKey(math.Float64frombits(0xfff0000000000123))},
		{IntKey(1 << 53), FloatKey(1 << 53)}, {IntKey(1<<53 + 1)},
		{IntKey(math.MinInt64), FloatKey(-(1 << 63))}, {IntKey(math.MaxInt64)}, {FloatKey(1 << 63)},
		{TextKey("1")}, {BlobKey([]byte("1"))}, {TextKey("")}, {BlobKey(nil)},
		{TextKey("a")}, {TextKey("a\x00")}, {TextKey("a\x00b")},
	}
	seen := map[Key]int{}
	for i, group := range groups {
		if j, taken := seen[group[0]]; taken || len(slices.Compact(slices.Clone(group))) != 1 {
			t.Errorf("group %d is split, or equals group %d", i, j)
		}
		seen[group[0]] = i
	}
}

func cellOf(text []byte) (c Cell) {
	c[0] = uint64(len(text))
	for i, b := range text[:min(len(text), ShortText)] {
		c[(i+4)/8] |= uint64(b) << (8 * ((i + 4) % 8))
	}
	return c
}

// checkBulk compares the bulk calls, on the kernels in use, with the scalar ones.
func checkBulk(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for n := range 70 {
		h, limit := NewHasher(rng.Uint64()), rng.Uint64()
		keys, cells, hashes := make([]Key, n), make([]Cell, n), make([]uint64, n)
		var below []uint64
		for i := range keys {
			text := make([]byte, rng.IntN(ShortText+1))
			for j := range text {
				text[j] = byte(rng.Uint32())
			}
			keys[i], cells[i] = TextBytesKey(text), cellOf(text)
			if hashes[i] = h.Hash(keys[i]); i == n/2 {
				limit = hashes[i]
			}
		}
		for _, hash := range hashes {
			if hash <= limit {
				below = append(below, hash)
			}
		}
		gotKeys, got := make([]Key, n), make([]uint64, n)
		if !CellKeys(gotKeys, cells) || !slices.Equal(gotKeys, keys) {
			t.Fatalf("CellKeys differs on %d cells", n)
		}
		if h.Batch(got, keys); !slices.Equal(got, hashes) {
			t.Fatalf("Batch differs on %d keys", n)
		}
		if got = got[:Below(got, got, limit)]; !slices.Equal(got, below) {
			t.Fatalf("Below differs on %d hashes", n)
		}
		for i := range cells {
			long := slices.Clone(cells)
			if long[i][0] = ShortText + 1; CellKeys(gotKeys, long) {
				t.Fatalf("CellKeys missed a long cell at %d of %d", i, n)
			}
		}
	}
}

func TestHashBatchCellKeysAndBelow(t *testing.T) { checkBulk(t) }

func BenchmarkBatch(b *testing.B) {
	keys, hashes := make([]Key, 2048), make([]uint64, 2048)
	b.SetBytes(8 * 2048)
	for b.Loop() {
		NewHasher(0).Batch(hashes, keys)
	}
}
