package datasketches

import (
	"bufio"
	"bytes"
	"database/sql/driver"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"
	"testing"

	"github.com/apache/datasketches-go/common"
	"github.com/apache/datasketches-go/cpc"
	"github.com/apache/datasketches-go/hll"
	"github.com/apache/datasketches-go/kll"
	"github.com/apache/datasketches-go/tdigest"

	"github.com/sqlsketch/sqlsketch/internal/freeze"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

func fill[S interface{ AddInt64(int64) error }](s S, from, to int) S {
	for i := from; i < to; i++ {
		must.Do(s.AddInt64(int64(i)))
	}
	return s
}

func hllOf(lgK, from, to int) *HLL { return fill(&HLL{lgK: lgK}, from, to) }

func thetaOf(lgK, from, to int) *Theta { return fill(&Theta{size: thetaSize{lgK: lgK}}, from, to) }

func cpcOf(lgK, from, to int) *CPC {
	s := must.Get(cpc.NewCpcSketchWithDefault(lgK))
	for i := from; i < to; i++ {
		must.Do(s.UpdateInt64(int64(i)))
	}
	return must.Get(Import(must.Get(s.ToCompactSlice()), "")).(*CPC)
}

func tdigestOf(k uint16, values []float64) *TDigest {
	d := must.Get(tdigest.NewDouble(k))
	for _, x := range values {
		must.Do(d.Update(x))
	}
	return must.Get(Import(must.Get(tdigest.EncodeDouble(d, true)), "")).(*TDigest)
}

func narrowHLL(lgK, n int, width hll.TgtHllType) []byte {
	return must.Get(must.Get(must.Get(hllOf(lgK, 0, n).contents()).CopyAs(width)).ToUpdatableSlice())
}

func theirKLL(k uint16, n int) []byte {
	s := must.Get(kll.NewKllItemsSketch(k, 8, common.ItemSketchDoubleComparator(false), common.ItemSketchDoubleSerDe{}))
	for i := range n {
		s.Update(float64(i + 1))
	}
	return must.Get(s.ToSlice())
}

// referenceTDigest is a digest of 1, 2, 2 and 3 in the full form of Dunning's library.
func referenceTDigest() []byte {
	return must.Get(binary.Append(nil, binary.BigEndian, struct {
		Form        uint32
		Min, Max, K float64
		Count       uint32
		Centroids   [3][2]float64
	}{referenceFull, 1, 3, 100, 3, [3][2]float64{{1, 1}, {2, 2}, {1, 3}}}))
}

func TestReferenceTDigest(t *testing.T) {
	s := must.Get(Import(referenceTDigest(), "")).(*TDigest)
	if rank := must.Get(s.Rank(2, 0.95)); s.Rows() != 4 || rank.Estimate != 0.75 {
		t.Errorf("it has %d rows, and 2 has the rank %v", s.Rows(), rank)
	}
}

// Whatever the sizes and forms, a union is the sketch of all the values at the coarser size.
func TestHLLsOfAnySizesMerge(t *testing.T) {
	registers := func(s *HLL) []byte { return must.Get(Export(s))[hllRegistersAt:] }
	for _, lgK := range [][2]int{{4, 12}, {12, 4}, {10, 11}, {11, 10}, {9, 9}} {
		for _, n := range [][2]int{{5000, 0}, {0, 5000}, {5, 5000}, {5000, 5}, {40, 5000}, {5000, 40}, {5000, 7000}} {
			for _, width := range []hll.TgtHllType{hll.TgtHllTypeHll4, hll.TgtHllTypeHll6, hll.TgtHllTypeHll8} {
				got := hllOf(lgK[1], n[0], n[0]+n[1])
				must.Do(got.Merge(must.Get(Import(narrowHLL(lgK[0], n[0], width), "")).(*HLL)))
				want := hllOf(min(lgK[0], lgK[1]), 0, n[0]+n[1]+10)
				fill(got, n[0]+n[1], n[0]+n[1]+10)
				reopened := must.Get(Import(must.Get(Export(got)), "")).(*HLL)
				if b := must.Get(reopened.Distinct(0.999)); !bytes.Equal(registers(got), registers(want)) || !holds(b, float64(n[0]+n[1]+10)) {
					t.Errorf("%v values at lgK %v, of type %v: the registers differ, or the count is %v", n, lgK, width, b)
				}
			}
		}
	}
}

func TestCPCsOfAnySizesMerge(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var got CPC
		lgK, n := 26, 0
		for range 3 {
			partLgK, more := 4+rng.IntN(9), 1+rng.IntN(1<<rng.IntN(13))
			must.Do(got.Merge(cpcOf(partLgK, n/2, n+more)))
			lgK, n = min(lgK, partLgK), n+more
		}
		want := cpcOf(lgK, 0, n)
		must.Do(want.Merge(want.Clone()))
		// A matrix has one blob, but for the hint in its fifth byte.
		if a, b := must.Get(Export(&got)), must.Get(Export(want)); !bytes.Equal(a[cpcFlagsAt:], b[cpcFlagsAt:]) {
			t.Fatalf("%d values at lgK %d: the union differs from the sketch of them all", n, lgK)
		}
	}
}

// A quiet day's blob doesn't show how fine its sketch was.
func TestSmallImportedThetaCoarsensNothing(t *testing.T) {
	reimported := func(s *Theta) *Theta { return must.Get(Import(must.Get(Export(s)), "")).(*Theta) }
	quiet, busy := reimported(thetaOf(14, 0, 100)), reimported(thetaOf(14, 0, 50_000))
	for _, pair := range [][2]*Theta{{quiet, busy}, {busy, quiet}, {quiet, thetaOf(14, 0, 50_000)}} {
		union := pair[0].Clone()
		must.Do(union.Merge(pair[1]))
		if !bytes.Equal(must.Get(Export(union)), busy.source) {
			t.Errorf("the union has %v", union.Params())
		}
	}
}

func TestReadersRunConcurrently(t *testing.T) {
	s := hllOf(12, 0, 5000)
	must.Do(s.Merge(hllOf(12, 5000, 9000)))
	var all sync.WaitGroup
	for range 4 {
		all.Add(1)
		go func() {
			defer all.Done()
			if b := must.Get(s.Clone().Distinct(0.999)); !holds(b, 9000) {
				t.Errorf("got %v", b)
			}
		}()
	}
	all.Wait()
}

// The intervals have no proof, so they are tried on smooth, skewed and tied values, merged from many parts.
func TestTDigestIntervalsHold(t *testing.T) {
	var rng *rand.Rand
	for name, draw := range map[string]func(part int) float64{
		"normal":     func(int) float64 { return rng.NormFloat64() },
		"log-normal": func(int) float64 { return math.Exp(3 * rng.NormFloat64()) },
		"ties":       func(int) float64 { return math.Floor(3 * rng.ExpFloat64()) },
		"drifting":   func(part int) float64 { return float64(part) + 5*rng.Float64() },
		"two clumps": func(int) float64 { return rng.Float64() + float64(1000*rng.IntN(2)) },
	} {
		rng = rand.New(rand.NewPCG(1, 1))
		var s TDigest
		var all []float64
		for part := range 50 {
			for range 1000 {
				all = append(all, draw(part))
			}
			must.Do(s.Merge(tdigestOf(100, all[1000*part:])))
		}
		slices.Sort(all)
		missed := 0
		for i := 125; i < len(all); i += 250 {
			atMost := sort.Search(len(all), func(j int) bool { return all[j] > all[i] })
			if !holds(must.Get(s.Quantile((float64(i)+0.5)/float64(len(all)), 0.95)), all[i]) ||
				!holds(must.Get(s.Rank(all[i], 0.95)), float64(atMost)/float64(len(all))) {
				missed++
			}
		}
		t.Logf("%s: %d of 200 miss", name, missed)
		if missed > 10 || s.min != all[0] || s.max != all[len(all)-1] {
			t.Errorf("%s: %d of 200 intervals miss, and the ends are %v and %v", name, missed, s.min, s.max)
		}
	}
}

// This package has its own reading of KLL's layout, which must be the library's.
func TestKLLAgreesWithTheLibrary(t *testing.T) {
	open := func(data []byte) *kll.ItemsSketch[float64] {
		return must.Get(kll.NewKllItemsSketchFromSlice(data, common.ItemSketchDoubleComparator(false), common.ItemSketchDoubleSerDe{}))
	}
	for _, k := range []uint16{8, 200, 999} {
		for _, n := range []int{1, 2, 200, 201, 100_000} {
			data := theirKLL(k, n)
			ours := must.Get(Import(data, KLLDouble)).(*quantile.Sketch)
			theirs, back := open(data), open(must.Get(Export(ours)))
			for _, q := range []float64{0.123, 0.4567, 0.789} {
				want := must.Get(theirs.GetQuantile(q, true))
				if got, again := must.Get(ours.Quantile(q, 0.95)).Estimate, must.Get(back.GetQuantile(q, true)); got != want || again != want {
					t.Errorf("k=%d, n=%d: quantile %v is %v, and %v after export; want %v", k, n, q, got, again, want)
				}
			}
			if theirs.IsEstimationMode() && back.GetNormalizedRankError(false) != theirs.GetNormalizedRankError(false) {
				t.Errorf("k=%d, n=%d: after export the error is %v", k, n, back.GetNormalizedRankError(false))
			}
			back.Merge(theirs)
			if back.Update(0); back.GetN() != uint64(2*n+1) {
				t.Errorf("k=%d, n=%d: the export doesn't go on as a sketch", k, n)
			}
		}
	}
}

// A live state holds the library's own structs, which must be fit for the temporary file.
func TestMergedSketchesSurviveFreezing(t *testing.T) {
	checkFreezing(t, hllOf(12, 0, 5000), hllOf(12, 3000, 9000))
	checkFreezing(t, thetaOf(8, 0, 5000), thetaOf(8, 3000, 9000))
	checkFreezing(t, cpcOf(10, 0, 20), cpcOf(10, 10, 40))
	checkFreezing(t, cpcOf(10, 0, 5000), cpcOf(10, 3000, 9000))
	checkFreezing(t, tdigestOf(10, []float64{1, 2, 3}), tdigestOf(10, []float64{4, 5}))
}

func checkFreezing[S interface{ Merge(S) error }](t *testing.T, kept, other S) {
	must.Do(kept.Merge(other))
	var file bytes.Buffer
	w := bufio.NewWriter(&file)
	references := freeze.Write(w, &kept)
	must.Do(w.Flush())
	var thawed S
	must.Do(freeze.Read(bufio.NewReader(&file), &thawed, references))
	must.Do(errors.Join(kept.Merge(other), thawed.Merge(other)))
	if !bytes.Equal(must.Get(Export(kept)), must.Get(Export(thawed))) {
		t.Errorf("a %T differs after freezing", kept)
	}
}

// CPC and TDigest take no rows, so the test of every sketch's contract can't fill them.
func TestContractWithoutRows(t *testing.T) {
	checkContract(t, cpcOf(7, 0, 1000))
	checkContract(t, tdigestOf(10, []float64{1, 2, 3}))
}

func checkContract[T any, S interface {
	*T
	Merge(S) error
	Reset()
	Exact() bool
	Scan(src any) error
	Value() (driver.Value, error)
}](t *testing.T, full S) {
	var total, fromJSON, scanned, zero S = new(T), new(T), new(T), new(T)
	must.Do(errors.Join(total.Merge(zero), total.Merge(full), total.Merge(zero)))
	must.Do(json.Unmarshal(must.Get(json.Marshal(*full)), fromJSON))
	must.Do(scanned.Scan(must.Get(full.Value())))
	for _, s := range []S{total, fromJSON, scanned} {
		if !bytes.Equal(must.Get(Export(s)), must.Get(Export(full))) {
			t.Errorf("a %T differs after a merge with the zero value, or a round trip", s)
		}
	}
	total.Reset()
	for _, empty := range []S{zero, total} {
		if must.Do(scanned.Scan(must.Get(empty.Value()))); !scanned.Exact() || len(must.Get(Export(scanned))) != headerBytes {
			t.Errorf("an empty %T doesn't come back empty", empty)
		}
	}
}
