// Package signed is the grid of Charikar, Chen and Farach-Colton's Count Sketch. Each
// row adds a value's weight to one of its buckets, with a random sign, so the other
// values in that bucket cancel out but for noise of about √(F2/width).
//
// Package count has another grid. That one must turn exact again after deletions, so it
// has no signs and keeps sums of hashes too, and its bounds are in terms of the rows.
package signed

import (
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/resident"
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// Depth is the number of rows. An estimate is their median, so it takes three
// collisions to spoil one.
const Depth = 5

// multipliers are the fractional parts of the square roots of 13, 17, 19, 23 and 29,
// made odd. The top bit of a hash times one is that row's sign, and the next bits are
// its bucket. So a grid folds to half its width by adding neighbours.
var multipliers = [Depth]uint64{
	0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179, 0xcbbb9d5dc1059ed9, 0x629a292a367cd507,
}

// Grid takes values by their hash. Its user keeps the sum of the weights under 2^63,
// and then no bucket overflows.
type Grid struct {
	level   uint8
	buckets []int64 // row after row
}

// New returns an empty grid with rows of 2^level buckets.
func New(level uint8) *Grid { return &Grid{level, resident.Make[int64](Depth << level)} }

// Clone returns an independent copy, or nil for nil.
func (g *Grid) Clone() *Grid {
	if g == nil {
		return nil
	}
	return &Grid{g.level, slices.Clone(g.buckets)}
}

// Size returns the bytes of the buckets, or 0 for nil.
func (g *Grid) Size() int {
	if g == nil {
		return 0
	}
	return 8 * len(g.buckets)
}

func (g *Grid) row(r int) []int64 { return g.buckets[r<<g.level : (r+1)<<g.level] }

// locate returns a hash's bucket in row r, and its sign, which is 1 or -1.
func (g *Grid) locate(hash uint64, r int) (bucket *int64, sign int64) {
	x := hash * multipliers[r]
	return &g.buckets[r<<(g.level&63)|int(x<<1>>(-g.level&63))], int64(x)>>63 | 1
}

// Add adds w to a value's weight.
func (g *Grid) Add(hash uint64, w int64) {
	for r := range Depth {
		bucket, sign := g.locate(hash, r)
		*bucket += sign * w
	}
}

// AddUnder adds w to a value's weight, unless its estimate would then pass a limit.
// It reports whether it did.
func (g *Grid) AddUnder(hash uint64, w, limit int64) bool {
	step := func(r int) (over int) {
		bucket, sign := g.locate(hash, r)
		*bucket += sign * w
		return tally.Bit(sign**bucket > limit)
	}
	over := step(0) + step(1) + step(2) + step(3) + step(4)
	if over > Depth/2 { // which is so rare that undoing is cheaper than looking first
		g.Add(hash, -w)
	}
	return over <= Depth/2
}

// Lookahead is how many values [Grid.Prefetch] takes at once.
const Lookahead = 16

// Prefetch starts loading some values' buckets. A grid is too large for the nearer
// caches, and would otherwise be waited for on each row.
func (g *Grid) Prefetch(hashes []uint64) {
	var buckets [Depth * Lookahead]*int64
	for r := range Depth {
		for i, hash := range hashes {
			buckets[r*len(hashes)+i], _ = g.locate(hash, r)
		}
	}
	prefetch.Each(buckets[:Depth*len(hashes)])
}

// Readings returns what each row takes a value's weight to be.
func (g *Grid) Readings(hash uint64) (readings [Depth]int64) {
	for r := range readings {
		bucket, sign := g.locate(hash, r)
		readings[r] = sign * *bucket
	}
	return readings
}

// Estimate returns the median of a value's readings. It may be negative.
func (g *Grid) Estimate(hash uint64) int64 { return Median(g.Readings(hash)) }

// Median returns the middle one of five numbers.
func Median[T int64 | float64](x [Depth]T) T {
	// Neither the least nor the greatest of the first four can be it.
	a, b := max(min(x[0], x[1]), min(x[2], x[3])), min(max(x[0], x[1]), max(x[2], x[3]))
	return max(min(a, b), min(max(a, b), x[4]))
}

// Narrowed returns the grid that the same weights make at a level no higher. That is
// g itself if the level is its own.
func (g *Grid) Narrowed(level uint8) *Grid {
	if level == g.level {
		return g
	}
	narrow := New(level)
	narrow.Merge(g)
	return narrow
}

// Merge adds a grid that is at least as wide.
func (g *Grid) Merge(o *Grid) {
	shift := (o.level - g.level) & 63
	for i, b := range o.buckets {
		g.buckets[i>>shift] += b
	}
}

// Write stores the buckets.
func (g *Grid) Write(w *blob.Writer) {
	for _, b := range g.buckets {
		w.Varint(b)
	}
}

// Read reads what Write stored, of a grid whose weights add up to mass.
func Read(r *blob.Reader, level uint8, mass int64) *Grid {
	if r.Remaining() < Depth<<level {
		r.Fail("its grid is cut short")
		return nil
	}
	g := New(level)
	for row := range Depth {
		buckets, left := g.row(row), uint64(mass)
		for i := range buckets {
			buckets[i] = r.Varint()
			size := uint64(magnitude(buckets[i])) // which is right for -2^63 too
			if size > left {
				r.Fail("its grid holds more than its %d rows", mass)
				return nil
			}
			left -= size
		}
	}
	return g
}

func magnitude(x int64) int64 { return (x ^ x>>63) - x>>63 }
