package quantile

import (
	"bytes"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// awkward returns numbers of every size and sign, many of them at or beside an edge.
func awkward(n int) []float64 {
	rng, m := rand.New(rand.NewPCG(7, 8)), mappingAt(maxScale)
	xs := []float64{0, math.MaxFloat64, -math.MaxFloat64, math.SmallestNonzeroFloat64, 0x1p-1022, 0x1p-1054, 1, 2, -4}
	for len(xs) < n {
		edge := math.Ldexp(m.edges[rng.IntN(1<<maxScale)&-(1<<rng.IntN(maxScale))], rng.IntN(2090)-1070)
		xs = append(xs, edge, -math.Nextafter(edge, 0), math.Nextafter(edge, math.Inf(1)),
			math.Float64frombits(rng.Uint64N(infinity)>>rng.IntN(64)), rng.NormFloat64())
	}
	return xs
}

func TestBucketsHoldTheirNumbers(t *testing.T) {
	xs := awkward(20_000)
	for scale := range maxScale + 1 {
		m := mappingAt(scale)
		for _, x := range xs {
			b := m.bucketOf(x)
			low, high := m.span(b)
			if x < low || x > high || m.bucketOf(low) != b || m.bucketOf(high) != b || m.bucketOf(m.middle(b)) != b ||
				x != 0 && math.Abs(m.middle(b)/x-1) > relativeError(scale) || !isBucket(b, scale) {
				t.Fatalf("at scale %d, %v is in [%v, %v] around %v", scale, x, low, high, m.middle(b))
			}
			if fine := mappingAt(maxScale).bucketOf(x); coarsened(fine, maxScale-scale) != b {
				t.Fatalf("at scale %d, %v is in another bucket than its finest is", scale, x)
			}
		}
	}
}

// OpenTelemetry's bucket i is (base^i, base^(i+1)].
func TestBucketsAreOpenTelemetrys(t *testing.T) {
	m := mappingAt(6)
	for _, x := range []float64{1e-9, 0.3, 1, 1.001, 2, 1000, 1e300} {
		if got, want := m.bucketOf(x)-m.bucketOf(1)-1, math.Ceil(64*math.Log2(x))-1; float64(got) != want {
			t.Errorf("%v has index %d, want %v", x, got, want)
		}
	}
}

func TestRelativeErrorIsCertain(t *testing.T) {
	for _, n := range []int{100, 30_000} {
		xs := awkward(n)
		for _, eps := range []float64{0.5, 0.01, 1e-5} {
			s, sorted := build(Config{Eps: eps, Relative: true}, xs...), slices.Sorted(slices.Values(xs))
			copied := must.Get(Decode(stored(s)))
			for i := range 201 {
				q := float64(i) / 200
				want, b := sorted[int(wholeRank(q, float64(len(xs))))-1], must.Get(copied.Quantile(q, 0.95))
				if math.Abs(b.Estimate-want) > eps*math.Abs(want) || want < b.Lower || want > b.Upper ||
					i%20 == 0 && must.Get(s.AppendQuantiles(nil, q))[0] != b.Estimate {
					t.Fatalf("eps=%v: quantile %v is %v, want %v", eps, q, b, want)
				}
				upTo, _ := slices.BinarySearch(sorted, math.Nextafter(want, math.Inf(1)))
				if r, share := must.Get(copied.Rank(want, 0.95)), float64(upTo)/float64(len(xs)); share < r.Lower || share > r.Upper {
					t.Fatalf("eps=%v: the rank of %v is %v, want %v", eps, want, r, share)
				}
			}
		}
	}
}

func TestDeletionsLeaveNoTrace(t *testing.T) {
	c, xs := Config{Relative: true, Deletes: true}, append(awkward(9000), math.NaN(), math.Inf(-1))
	kept, all, gone := build(c), build(c), build(Config{Eps: 0.001, Relative: true})
	for i, x := range xs {
		w := float64(1+i%7) / 10
		must.Do(all.AddFractional(x, w))
		if i%3 == 0 {
			must.Do(kept.AddFractional(x, w))
		} else {
			must.Do(gone.AddFractional(x, w))
		}
	}
	subtracted := all.Clone()
	must.Do(subtracted.Subtract(gone))
	for i, x := range slices.Backward(xs) {
		if i%3 != 0 {
			must.Do(all.AddFractional(x, -float64(1+i%7)/10))
		}
	}
	if want := stored(kept); !bytes.Equal(stored(all), want) || !bytes.Equal(stored(subtracted), want) {
		t.Error("deleting rows gives other bytes than never adding them")
	}
	must.Do(all.Subtract(gone))
	if _, err := must.Get(Decode(stored(all))).Quantile(0.5, 0.95); err == nil || !strings.Contains(err.Error(), "more rows were deleted") {
		t.Errorf("after deleting too much: %v", err)
	}
	if must.Do(kept.Subtract(kept)); !bytes.Equal(stored(kept), stored(build(c))) {
		t.Error("a sketch less itself isn't empty")
	}
}

// Rows of weight 1 are counted in three ways, by how many there are and where they lie.
func TestBytesDependOnlyOnTheRows(t *testing.T) {
	for _, eps := range []float64{0.5, 0.01, 1e-5} {
		c, edges := Config{Eps: eps, Relative: true}, make([]float64, 6000)
		for i := range edges {
			edges[i] = math.Ldexp(1, i%41-20)
		}
		for _, xs := range [][]float64{awkward(9000), append(lognormal(1, 9000, 3), awkward(500)...), edges} {
			single, parts := build(c), build(c, xs[:5000]...)
			for _, x := range xs {
				must.Do(single.AddWeighted(x, 1))
			}
			must.Do(parts.Merge(build(c, xs[5000:]...)))
			if want := stored(single); !bytes.Equal(stored(build(c, xs...)), want) || !bytes.Equal(stored(parts), want) {
				t.Errorf("eps=%v: the bytes differ for rows that begin with %v", eps, xs[0])
			}
		}
	}
}

// A bucket's weight may be spread over the fresh rows, the window and the table.
func TestBucketsAddUpTheirParts(t *testing.T) {
	m := mappingAt(6)
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 9))
		sketches, want := [3]*Sketch{}, [3]map[bucket]float64{{}, {}, {}}
		for i := range sketches {
			sketches[i] = build(Config{Relative: true, Deletes: true})
		}
		for step := range 25 {
			i, j := rng.IntN(3), rng.IntN(3)
			xs := append(lognormal(rng.Uint64(), rng.IntN(6000), 8*rng.Float64()), 0, -1, 1e30)
			switch op := rng.IntN(4); op {
			case 0:
				sketches[i].AddBatch(xs)
				for _, x := range xs {
					want[i][m.bucketOf(x)]++
				}
			case 1:
				for _, x := range xs[len(xs)*9/10:] {
					w := float64(rng.IntN(20)-5) / 4
					must.Do(sketches[i].AddFractional(x, w))
					want[i][m.bucketOf(x)] += w
				}
			default:
				combine, sign := sketches[i].Merge, 1.0
				if op == 3 {
					combine, sign = sketches[i].Subtract, -1
				}
				must.Do(combine(sketches[j]))
				for b, w := range maps.Clone(want[j]) {
					want[i][b] += sign * w
				}
			}
			maps.DeleteFunc(want[i], func(_ bucket, w float64) bool { return w == 0 })
			order := slices.Sorted(maps.Keys(want[i]))
			for b, w := range sketches[i].buckets.inOrder {
				if len(order) == 0 || b != order[0] || w.float() != want[i][b] {
					t.Fatalf("seed %d, step %d: bucket %d has %v, want %v", seed, step, b, w.float(), want[i][b])
				}
				order = order[1:]
			}
			if len(order) > 0 {
				t.Fatalf("seed %d, step %d: %d buckets are missing", seed, step, len(order))
			}
		}
	}
}
