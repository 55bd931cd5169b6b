package graph

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	defaultEdges = 20_000
	defaultDelta = 0.05
	minEdges     = 64
	// maxEdges bounds the time of a read: a clique this large takes seconds.
	maxEdges = 1 << 22
)

// Config sizes the sample of edges. The zero value keeps 20,000.
type Config struct {
	// Eps is the relative error allowed in the triangle count. No size serves
	// every graph, so it is checked again when the count is read. Zero promises
	// nothing.
	Eps float64
	// Delta is the chance of missing Eps; zero means 0.05.
	Delta float64
	// Seed picks the hash function.
	Seed uint64
}

// edgesFor returns the sample size for eps. From k edges, triangles that share
// an edge give a relative variance of about 9c/k, where c is the mean square of
// the triangles on an edge over their squared mean. This allows c up to 11.
func edgesFor(eps, delta float64) float64 {
	root := 10 * detmath.Z(delta) / eps
	return max(minEdges, math.Ceil(root*root))
}

// Triangles estimates the number of triangles from a bounded sample of edges.
// Its state depends only on the set of edges, not on their order, direction,
// repeats or merges. The zero value is an empty counter of the default size.
type Triangles struct {
	config Config
	hasher value.Hasher
	sample edgeSample
}

// NewTriangles returns an empty counter.
func NewTriangles(c Config) (*Triangles, error) {
	c.Delta = cmp.Or(c.Delta, defaultDelta)
	if !(c.Eps >= 0 && c.Eps < 1) {
		return nil, fmt.Errorf("eps must be between 0 and 1, got %v", c.Eps)
	}
	if !(c.Delta > 0 && c.Delta < 1) {
		return nil, fmt.Errorf("delta must be between 0 and 1, got %v", c.Delta)
	}
	capacity := float64(defaultEdges)
	if c.Eps > 0 {
		capacity = edgesFor(c.Eps, c.Delta)
	}
	if !(capacity <= maxEdges) {
		return nil, fmt.Errorf("eps %v needs a sample of more than %d edges, too many to count in seconds; the smallest eps that fits is %v",
			c.Eps, maxEdges, math.Ceil(1e4*10*detmath.Z(c.Delta)/math.Sqrt(maxEdges))/1e4)
	}
	t := emptyTriangles(c, int(capacity))
	return &t, nil
}

func emptyTriangles(c Config, capacity int) Triangles {
	return Triangles{c, value.NewHasher(c.Seed), edgeSample{capacity: capacity, limit: keepAll}}
}

// Add adds the edge between u and v.
func (t *Triangles) Add(u, v value.Key) {
	t.setUp()
	t.sample.add(t.hasher.Hash(u), t.hasher.Hash(v))
}

// AddBatch adds the edge between us[i] and vs[i], for each i.
func (t *Triangles) AddBatch(us, vs []value.Key) {
	t.setUp()
	for i, u := range us {
		if a, b := t.hasher.Hash(u), t.hasher.Hash(vs[i]); min(a-b, b-a) < t.sample.limit {
			t.sample.add(a, b)
		}
	}
}

// Merge adds o's edges. The smaller sample size wins, with its eps and delta.
func (t *Triangles) Merge(o *Triangles) error {
	if o.isZero() {
		return nil
	}
	if t.isZero() {
		*t = *o.Clone()
		return nil
	}
	if t.config.Seed != o.config.Seed {
		return sketchcore.Mismatch("seed", t.config.Seed, o.config.Seed)
	}
	if cmp.Or(
		cmp.Compare(o.sample.capacity, t.sample.capacity),
		cmp.Compare(o.config.Eps, t.config.Eps),
		cmp.Compare(o.config.Delta, t.config.Delta),
	) < 0 {
		t.config = o.config
	}
	t.sample.merge(&o.sample)
	return nil
}

// Exact reports whether every edge was kept.
func (t *Triangles) Exact() bool { return t.sample.limit == keepAll || t.isZero() }

// Kept returns the number of edges in the sample.
func (t *Triangles) Kept() int { return t.sample.edges.Len() }

// Count returns the number of triangles, a whole number. With an explicit eps,
// it is an error if the sample cannot show that the result is within it.
func (t *Triangles) Count() (float64, error) { return t.CountContext(context.Background()) }

// CountContext is Count, and gives up once ctx has an error. A large sample takes seconds.
func (t *Triangles) CountContext(ctx context.Context) (float64, error) {
	seen, err := takeCensus(ctx, t.sample.numbered())
	if err != nil || t.Exact() {
		return seen.triangles, err
	}
	b := t.bounds(seen, t.config.Delta)
	if t.config.Eps > 0 && !within(b, t.config.Eps) {
		return 0, fmt.Errorf("the %d edges sampled for eps %v show only that there are %.0f to %.0f triangles; %s",
			t.Kept(), t.config.Eps, b.Lower, b.Upper, t.advice(seen))
	}
	return b.Estimate, nil
}

// Bounds returns the number of triangles with an interval. It does not check eps.
func (t *Triangles) Bounds(confidence float64) (sketchcore.Bounds, error) {
	return t.BoundsContext(context.Background(), confidence)
}

// BoundsContext is Bounds, and gives up once ctx has an error.
func (t *Triangles) BoundsContext(ctx context.Context, confidence float64) (sketchcore.Bounds, error) {
	if err := checkConfidence(confidence); err != nil {
		return sketchcore.Bounds{}, err
	}
	seen, err := takeCensus(ctx, t.sample.numbered())
	if err != nil || t.Exact() {
		return sketchcore.Exactly(seen.triangles), err
	}
	return t.bounds(seen, 1-confidence), nil
}

func checkConfidence(confidence float64) error {
	if !(confidence > 0 && confidence < 1) {
		return fmt.Errorf("confidence must be between 0 and 1, got %v", confidence)
	}
	return nil
}

func (t *Triangles) bounds(seen census, delta float64) sketchcore.Bounds {
	q := t.sample.rate()
	b := seen.scaleUp(q).interval(q, delta)
	return sketchcore.Bounds{
		Estimate: math.Round(b.Estimate),
		Lower:    max(seen.triangles, math.Floor(b.Lower)),
		Upper:    math.Ceil(b.Upper),
	}
}

// within reports whether the estimate is within eps of every count in b.
func within(b sketchcore.Bounds, eps float64) bool {
	return b.Estimate <= (1+eps)*b.Lower && b.Estimate >= (1-eps)*b.Upper
}

// advice names an eps that this graph is likely to support. It is a smaller one:
// as the sample grows the error falls faster than eps does, and ends at zero.
func (t *Triangles) advice(seen census) string {
	const noPromise = "leave Config.Eps at 0 for an estimate with no promise"
	whole := seen.scaleUp(t.sample.rate())
	// The sample's rate is itself noisy, so leave room when counting on all edges.
	edges := float64(t.sample.capacity) / t.sample.rate()
	allEdges := edges * (1.1 + 3/math.Sqrt(float64(t.sample.capacity)))
	for eps := t.config.Eps; ; {
		eps, _ = strconv.ParseFloat(strconv.FormatFloat(0.8*eps, 'g', 2, 64), 64)
		size := edgesFor(eps, t.config.Delta)
		if !(size <= maxEdges && eps > 1e-9) {
			return "no sample that fits would do, so " + noPromise
		}
		if size >= allEdges || seen.triangles >= 30 && size < edges && within(whole.interval(size/edges, t.config.Delta), float64(0.7*eps)) {
			return fmt.Sprintf("lower eps to %v, which keeps up to %.0f edges, or %s", eps, size, noPromise)
		}
	}
}

// Clone returns an independent copy.
func (t *Triangles) Clone() *Triangles {
	c := t.clone()
	return &c
}

func (t *Triangles) clone() Triangles { return Triangles{t.config, t.hasher, t.sample.clone()} }

// Size returns the live bytes.
func (t *Triangles) Size() int { return int(unsafe.Sizeof(*t)) + t.sample.size() }
