package main

import (
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/apache/datasketches-go/common"
	"github.com/apache/datasketches-go/frequencies"
	"github.com/apache/datasketches-go/hll"
	"github.com/apache/datasketches-go/kll"
	"github.com/axiomhq/hyperloglog"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const coreBatch = 2048

// core is the input of the sketches that run without a database.
type core struct {
	keys    []value.Key
	numbers []float64
}

// coreRun feeds a new sketch, and reads it.
type coreRun func(in core, batched bool) string

func coreSpeed(r *report) {
	r.start("Go", "The Go core, 1 thread, 30M Zipf integers, equal error", speedHeader)
	input := sync.OnceValue(func() core {
		in, next := core{make([]value.Key, duckDBRows), make([]float64, duckDBRows)}, newZipf(duckDBRows)
		for i := range in.keys {
			x := next()
			in.keys[i], in.numbers[i] = value.IntKey(x), float64(x)
		}
		return in
	})
	for _, c := range []struct {
		ours, peer       string
		runOurs, runPeer coreRun
	}{
		// With 2^14 registers, HyperLogLog's standard error is 0.81%, and 0.65% for
		// DataSketches' martingale estimator. Our eps is 1.96 times that.
		{"distinct", "axiomhq/hyperloglog", ourDistinct(0.016), axiomDistinct},
		{"distinct", "DataSketches HLL_8", ourDistinct(0.0127), apacheDistinct},
		{"heavy", "DataSketches frequent longs", ourHeavy, apacheHeavy},
		{"quantile", "DataSketches KLL", ourMedian, apacheMedian},
	} {
		on := func(name string, run coreRun, batched bool) contender {
			return contender{name: name, setup: func() { input() }, run: func() string { return run(input(), batched) }}
		}
		peer := on(c.peer, c.runPeer, false)
		r.speed(on("`"+c.ours+".AddBatch`", c.runOurs, true), peer, 2)
		r.speed(on("`"+c.ours+".Add`", c.runOurs, false), peer, 1)
	}
}

func ourDistinct(eps float64) coreRun {
	return func(in core, batched bool) string {
		s := must.Get(distinct.New(distinct.Config{Eps: eps}))
		if batched {
			for batch := range slices.Chunk(in.keys, coreBatch) {
				s.AddBatch(batch)
			}
		} else {
			for _, key := range in.keys {
				s.Add(key)
			}
		}
		return fmt.Sprintf("%.0f", must.Get(s.Distinct(0.95)).Estimate)
	}
}

func axiomDistinct(in core, _ bool) string {
	s := hyperloglog.NewNoSparse()
	word := make([]byte, 8)
	for _, key := range in.keys {
		binary.LittleEndian.PutUint64(word, uint64(key))
		s.Insert(word)
	}
	return fmt.Sprint(s.Estimate())
}

func apacheDistinct(in core, _ bool) string {
	s := must.Get(hll.NewHllSketch(14, hll.TgtHllTypeHll8))
	for _, key := range in.keys {
		must.Do(s.UpdateInt64(int64(key)))
	}
	return fmt.Sprintf("%.0f", must.Get(s.GetEstimate()))
}

// A map of this size promises counts within 3.5/size of the rows. The result of
// both sketches is the count of the tenth most frequent value.
const frequentMapSize = 4096

type integers []value.Key

func (keys integers) Value(i int) value.Value { return value.Int(int64(keys[i])) }

func ourHeavy(in core, batched bool) string {
	s := must.Get(heavy.New(heavy.Config{Eps: 3.5 / frequentMapSize}))
	if batched {
		for batch := range slices.Chunk(in.keys, coreBatch) {
			must.Do(s.AddBatch(batch, integers(batch)))
		}
	} else {
		for _, key := range in.keys {
			must.Do(s.Add(value.Int(int64(key))))
		}
	}
	return fmt.Sprint(must.Get(s.Top(10))[9].Count)
}

func apacheHeavy(in core, _ bool) string {
	s := must.Get(frequencies.NewLongsSketchWithMaxMapSize(frequentMapSize))
	for _, key := range in.keys {
		must.Do(s.Update(int64(key)))
	}
	return fmt.Sprint(must.Get(s.GetFrequentItems(frequencies.ErrorTypeEnum.NoFalsePositives))[9].GetEstimate())
}

// KLL with k = 200 promises a rank within 1.33%, with 99% confidence.
func ourMedian(in core, batched bool) string {
	s := must.Get(quantile.New(quantile.Config{Eps: 0.0133, Delta: 0.01}))
	if batched {
		for batch := range slices.Chunk(in.numbers, coreBatch) {
			s.AddBatch(batch)
		}
	} else {
		for _, x := range in.numbers {
			s.Add(x)
		}
	}
	return fmt.Sprint(must.Get(s.Quantile(0.5, 0.99)).Estimate)
}

func apacheMedian(in core, _ bool) string {
	s := must.Get(kll.NewKllItemsSketch(200, 8, common.ItemSketchDoubleComparator(false), common.ItemSketchDoubleSerDe{}))
	for _, x := range in.numbers {
		s.Update(x)
	}
	return fmt.Sprint(must.Get(s.GetQuantile(0.5, true)))
}
