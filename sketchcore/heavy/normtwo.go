package heavy

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/signed"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// normTwo is the rest of a sketch whose shares are of √F2, the root of the sum of the
// squared counts. A value can stand out from that with far fewer rows than the floor,
// so such a sketch has no floor and no filter.
//
// Each row is in one of two places: its value's counter, or else a signed grid. So a
// count is what the counter has seen, plus the grid's estimate. A value gets a counter
// when its estimate passes a bar, and a purge moves the lowest counters to the grid.
// Heavy values thus stay out of the grid, and add nothing to its noise.
type normTwo struct {
	eps, delta float64
	hasher     value.Hasher
	grid       *signed.Grid // nil while the sketch is exact
	inGrid     []bool       // by counter, once there is a grid: whether that may hold rows of the value
	bar        int64        // the highest estimate that the last purge dropped; not stored

	cache atomic.Pointer[survey]
}

// The grid's width is 2^level.
const (
	minLevel = 12
	maxLevel = 23 // the last under sketchcore.MaxStateBytes, with the exact counters before it
	// maxDefaultLevel, at 42 MB, is as far as a default eps goes for mere precision.
	maxDefaultLevel = 20

	// With 16 buckets for each, there are about 1/eps² counters: enough for every
	// value that is large enough to disturb an estimate by eps.
	bucketsPerKeep = 16
	// exactPerKeep counters take about as much room as the grid, stored or not.
	exactPerKeep = 8

	defaultEpsTwo = 0.02
)

// widthFor returns the width at which two errors together, one in each direction, stay
// within eps·√F2. In a sample a heavy value keeps only √rate of its share, which is why
// the space in Theorem 6.2 of McGregor, Pavan, Tirthapura and Woodruff grows as 1/rate.
func widthFor(eps, delta, rate float64) float64 {
	const medianSpread = 0.536 // the standard deviation of the median of five normals
	// Up to 1/(2·eps)² values can be near a threshold of 2·eps or more.
	z := detmath.Z(max(delta*min(4*eps*eps, 1), 1e-300))
	reach := 2 * medianSpread * z / eps
	return reach * reach / rate
}

// sizeTwo returns the level of a sketch with Norm 2, and the eps that it keeps.
func (c Config) sizeTwo(delta, rate float64) (level int, eps float64, _ error) {
	levelFor := func(eps float64) int {
		width := math.Ceil(min(widthFor(eps, delta, rate), 1<<62))
		return max(bits.Len64(uint64(width)-1), minLevel)
	}
	fits := func(eps float64) bool { return levelFor(eps) <= maxLevel }
	// The largest noise among all values is about 2·eps, and a threshold must clear it.
	least := max(minLevel, min(bits.Len(uint(max(c.Items*bucketsPerKeep, 1)-1)), maxLevel))
	if eps = defaultEpsTwo; c.Phi > 0 {
		least, eps = max(least, min(levelFor(c.Phi/3), maxLevel)), c.Phi/10
	}
	switch {
	case c.Eps > 0 && !fits(c.Eps):
		return 0, 0, sketchcore.TooLarge(c.Eps, fits)
	case c.Eps > 0:
		return max(levelFor(c.Eps), least), c.Eps, nil
	}
	level = max(min(levelFor(eps), maxDefaultLevel), least)
	for eps < 1 && levelFor(eps) > level {
		eps = min(detmath.CeilTwoDigits(max(eps, 1e-4)*1.05), 1)
	}
	return level, eps, nil
}

func newNormTwo(c Config, sampling bernoulli.Sampling) (*Sketch, error) {
	delta := c.Delta
	if delta == 0 {
		delta = bernoulli.DefaultDelta
	}
	level, eps, err := c.sizeTwo(delta, sampling.Share())
	if err != nil {
		return nil, err
	}
	return emptyNormTwo(newSettings(1<<level/bucketsPerKeep, c.Seed, sampling), eps, delta), nil
}

func emptyNormTwo(settings *settings, eps, delta float64) *Sketch {
	return &Sketch{counters[int64]{settings: settings}, &normTwo{eps: eps, delta: delta, hasher: value.NewHasher(settings.seed)}}
}

func (s *Sketch) norm() int { return 1 + tally.Bit(s.two != nil) }

func (s *Sketch) level() uint8 { return uint8(bits.TrailingZeros(uint(s.keep * bucketsPerKeep))) }

func (t *normTwo) clone() *normTwo {
	if t == nil {
		return nil
	}
	return &normTwo{eps: t.eps, delta: t.delta, hasher: t.hasher, grid: t.grid.Clone(), inGrid: slices.Clone(t.inGrid), bar: t.bar}
}

func (t *normTwo) reset() {
	if t != nil {
		t.grid, t.inGrid, t.bar = nil, t.inGrid[:0], 0
		t.cache.Store(nil)
	}
}

func (t *normTwo) size() int {
	if t == nil {
		return 0
	}
	return int(unsafe.Sizeof(*t)) + t.grid.Size() + cap(t.inGrid)
}

// mayBeInGrid reports whether a counter may have missed rows.
func (t *normTwo) mayBeInGrid(i int) bool { return t.grid != nil && t.inGrid[i] }

// lookAhead is for a loop over keys that is at position i. It does nothing for nil.
func (t *normTwo) lookAhead(keys []value.Key, i int) {
	if t != nil && i%signed.Lookahead == 0 {
		t.prefetch(keys[i:])
	}
}

// prefetch loads the buckets of the block of keys after the first.
func (t *normTwo) prefetch(keys []value.Key) {
	if t.grid != nil && len(keys) >= 2*signed.Lookahead {
		var hashes [signed.Lookahead]uint64
		t.hasher.Batch(hashes[:], keys[signed.Lookahead:2*signed.Lookahead])
		t.grid.Prefetch(hashes[:])
	}
}

// countTwo is [counters.count] for Norm 2.
func (s *Sketch) countTwo(k value.Key, w int64) bool {
	s.rows += w
	if i := s.table.Find(k); i >= 0 {
		s.table.Entries[i].Count += w
		return true
	}
	t := s.two
	return t.grid != nil && w <= t.bar && t.grid.AddUnder(t.hasher.Hash(k), w, t.bar)
}

// admitTwo is [counters.admit] for Norm 2.
func (s *Sketch) admitTwo(k value.Key, v value.Value, w int64) {
	s.table.Append(k, w)
	s.items.Append(v)
	if t := s.two; t.grid != nil {
		t.inGrid = append(t.inGrid, true)
	}
	if len(s.table.Entries) > s.capacityTwo() {
		s.purgeTwo(s.keep)
	}
}

func (s *Sketch) capacityTwo() int {
	if s.two.grid == nil {
		return exactPerKeep * s.keep
	}
	return 2 * s.keep
}

// startGrid prepares an exact sketch for no longer being so.
func (s *Sketch) startGrid() {
	if t := s.two; t.grid == nil {
		t.grid, t.inGrid = signed.New(s.level()), make([]bool, len(s.table.Entries))
	}
}

// purgeTwo keeps the n counters with the highest estimates.
func (s *Sketch) purgeTwo(n int) {
	s.startGrid()
	t, room := s.two, takePurgeRoom(len(s.table.Entries))
	defer purgePool.Put(room)
	for i, e := range s.table.Entries {
		room.ranks[i] = uint64(e.Count)
		if t.inGrid[i] {
			room.ranks[i] += uint64(max(t.grid.Estimate(t.hasher.Hash(e.Key)), 0))
		}
	}
	kept, dropped := room.split(n)
	t.bar = 0
	for _, i := range dropped {
		e := s.table.Entries[i]
		t.grid.Add(t.hasher.Hash(e.Key), e.Count)
		t.bar = max(t.bar, int64(room.ranks[i]))
	}
	s.retain(kept)
	t.inGrid = tally.Gather(t.inGrid, kept)
}

// mergeTwo adds the grids, and lets the counters of both sides compete on the sum.
func (s *Sketch) mergeTwo(o *Sketch) error {
	if s == o {
		o = o.Clone()
	}
	if err := s.mergeSettings(o.settings); err != nil {
		return err
	}
	t := s.two
	t.eps, t.delta = max(t.eps, o.two.eps), max(t.delta, o.two.delta)
	t.cache.Store(nil)
	if t.grid != nil {
		t.grid = t.grid.Narrowed(s.level())
	}
	if o.two.grid != nil {
		s.mergeGrid(o)
	}
	if len(s.table.Entries) > s.capacityTwo() {
		s.purgeTwo(2 * s.keep)
	}
	if o.two.grid == nil {
		for i, e := range o.table.Entries {
			if !s.countTwo(e.Key, e.Count) {
				s.admitTwo(e.Key, o.items.At(i, e.Key), e.Count)
			}
		}
	}
	return nil
}

func (s *Sketch) mergeGrid(o *Sketch) {
	t, hadGrid := s.two, s.two.grid != nil
	s.startGrid()
	t.grid.Merge(o.two.grid)
	s.rows += o.rows
	// A side with a grid and no counter for a value may have rows of it in that grid.
	for i, e := range s.table.Entries {
		t.inGrid[i] = t.inGrid[i] || o.table.Find(e.Key) < 0
	}
	for j, e := range o.table.Entries {
		i, added := s.table.Add(e.Key)
		if added {
			s.items.Append(o.items.At(j, e.Key))
			t.inGrid = append(t.inGrid, hadGrid)
		}
		s.table.Entries[i].Count += e.Count
		t.inGrid[i] = t.inGrid[i] || o.two.inGrid[j]
	}
}
