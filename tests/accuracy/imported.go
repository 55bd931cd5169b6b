package main

import (
	"fmt"
	"math"

	"github.com/apache/datasketches-go/common"
	"github.com/apache/datasketches-go/cpc"
	"github.com/apache/datasketches-go/kll"
	"github.com/apache/datasketches-go/tdigest"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/datasketches"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

// DataSketches' hash has a fixed seed, so each trial has other values instead.
func importedScenarios() (all []scenario) {
	// Each eps is the least that its lgK is chosen for.
	for _, c := range []struct {
		hllEps, thetaEps float64
		values           int
	}{{0.4, 0.38, 500}, {0.14, 0.13, 300}, {0.14, 0.13, 5000}, {0.033, 0.031, 20_000}} {
		all = append(all,
			countingScenario("HLL", c.hllEps, c.values, datasketches.NewHLL),
			countingScenario("theta", c.thetaEps, c.values, datasketches.NewTheta))
	}
	return append(all, cpcScenario(5, 500), cpcScenario(11, 500), cpcScenario(11, 10_000), importedRanksScenario())
}

type importedCounter[S any] interface {
	Merge(other S) error
	Distinct(confidence float64) (sketchcore.Bounds, error)
}

// countBothWays records the count of n values in one pass, and in two merged parts.
func countBothWays[S importedCounter[S]](t trial, name string, n int, build func(from, to int64) S) {
	first := t.rng.Int64N(1 << 62)
	middle, end := first+int64(n/2), first+int64(n)
	t.recordCount(question{"distinct count, " + name, "one pass"}, must.Get(build(first, end).Distinct(confidence)), n)
	union := build(first, middle)
	must.Do(union.Merge(build(middle, end)))
	t.recordCount(question{"distinct count, " + name, "merged"}, must.Get(union.Distinct(confidence)), n)
}

func countingScenario[S interface {
	importedCounter[S]
	AddInt64(n int64) error
}](name string, eps float64, n int, create func(datasketches.Config) (S, error)) scenario {
	return scenario{input: fmt.Sprint(n, " values"), natural: true, setting: setting{eps: eps, delta: 0.05}, trial: func(t trial) {
		countBothWays(t, name, n, func(from, to int64) S {
			s := must.Get(create(datasketches.Config{Eps: eps}))
			for x := from; x < to; x++ {
				must.Do(s.AddInt64(x))
			}
			return s
		})
	}}
}

func cpcScenario(lgK, n int) scenario {
	return scenario{input: fmt.Sprint(n, " values"), setting: setting{note: fmt.Sprint("lgK=", lgK)}, trial: func(t trial) {
		countBothWays(t, "CPC", n, func(from, to int64) *datasketches.CPC {
			s := must.Get(cpc.NewCpcSketchWithDefault(lgK))
			for x := from; x < to; x++ {
				must.Do(s.UpdateInt64(x))
			}
			return must.Get(datasketches.Import(must.Get(s.ToCompactSlice()), "")).(*datasketches.CPC)
		})
	}}
}

// importedRanksScenario imports four sketches of each sort, of the integers from 1, and merges them.
func importedRanksScenario() scenario {
	const sketches, each, k = 4, 1000, 100
	return scenario{input: fmt.Sprint(sketches*each, " values"), setting: setting{note: fmt.Sprint("k=", k)}, trial: func(t trial) {
		var ranks quantile.Sketch
		var digest datasketches.TDigest
		values := t.rng.Perm(sketches * each)
		for part := range sketches {
			theirRanks := must.Get(kll.NewKllItemsSketch(k, 8, common.ItemSketchDoubleComparator(false), common.ItemSketchDoubleSerDe{}))
			theirDigest := must.Get(tdigest.NewDouble(k))
			for _, x := range values[part*each:][:each] {
				theirRanks.Update(float64(x + 1))
				must.Do(theirDigest.Update(float64(x + 1)))
			}
			must.Do(ranks.Merge(must.Get(datasketches.Import(must.Get(theirRanks.ToSlice()), datasketches.KLLDouble)).(*quantile.Sketch)))
			must.Do(digest.Merge(must.Get(datasketches.Import(must.Get(tdigest.EncodeDouble(theirDigest, false)), "")).(*datasketches.TDigest)))
		}
		// Both sketches' errors depend on where a rank falls between their values, so that varies.
		q := 0.01 + 0.98*t.rng.Float64()
		truth := math.Ceil(q * sketches * each)
		t.record(question{statistic: "quantile, KLL"}, compare(must.Get(ranks.Quantile(q, confidence)), truth, sketches*each))
		t.record(question{statistic: "quantile, t-digest"}, compare(must.Get(digest.Quantile(q, confidence)), truth, sketches*each))
		t.record(question{statistic: "rank, t-digest"}, compare(must.Get(digest.Rank(truth, confidence)), truth/(sketches*each), 1))
	}}
}
