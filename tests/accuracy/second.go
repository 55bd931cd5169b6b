package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// secondScenarios hold fk(x, 2) without an eps to 5% in each of 10,000 seeds. Below 40
// equal giants, one collision that went unseen would be more than that.
func secondScenarios() (all []scenario) {
	const allowed, justPastExact = 0.05, 4200
	tables := slices.Concat(words(), each(realColumn("citations", realdata.Citations, 1), table.counted),
		each([]int{2, 5, 20, 30, 39, 45, 50}, func(n int) table { return equalGiants(n, justPastExact) }),
		[]table{sized(justPastExact)})
	for _, in := range tables {
		r, feed := moment(2), in.feeder()
		truth := r.truth(in)
		all = append(all, in.scenario(setting{note: "one-shot"}, func(t trial) {
			a := compare(must.Get(r.read(feed(must.Get(r.alone(freq.Config{Seed: t.seed}))))), truth, truth)
			t.record(r.question, a)
			t.guarantee("the default F2 is within 5% for every seed tried", true, math.Abs(a.err)/allowed)
		}).times(10))
	}
	return all
}

// sizedForRateScenarios have tables whose values have few rows each, so that the rows seen
// once outweigh the repeats. Each sample is ample, and larger than the sketch's own.
func sizedForRateScenarios() (all []scenario) {
	for _, c := range []struct {
		rate, eps float64
		rows      int
	}{{0.5, 0.2, 30_000}, {0.1, 0.35, 250_000}} {
		p := plan{setting: setting{eps: c.eps, delta: 0.05, rate: c.rate, note: "one-shot"}, alone: true}
		for _, in := range []table{unique(c.rows), numbered("5 rows each", repeat(c.rows/5, 5)),
			numbered("a few of 30 rows", repeat(c.rows, 1), repeat(c.rows/900, 30))} {
			all = append(all, freqScenario(in, p, moments(2)))
		}
	}
	third := plan{setting: setting{eps: 0.3, delta: 0.05, rate: 0.5, note: "one-shot, max_rows=30000"}, maxRows: 30_000, alone: true}
	return append(all, freqScenario(unique(58_000), third, moments(3)), freqScenario(sized(14_000), third, moments(3)))
}

// judgeRefusal records that a moment of sampled rows was refused only if it had to be: if
// the interval from exact counts of those rows takes most of eps too.
func (t trial) judgeRefusal(r reader, p plan, sample table, refused bool) {
	const most = 0.8
	needless := false
	if refused {
		exact := sample.feeder()(must.Get(r.alone(freq.Config{Eps: 0.005, Rate: p.rate, Seed: t.seed})))
		b, err := r.read(exact)
		isRefusal(err) // only its interval matters
		if !exact.Exact() {
			panic(fmt.Sprint("a sample of ", len(sample.keys), " values is too large to count exactly"))
		}
		needless = b.Estimate <= b.Lower*(1+most*p.eps) && b.Estimate >= b.Upper*(1-most*p.eps)
	}
	t.guarantee("a moment of sampled rows is refused only if the sample is too thin", !needless, 0)
}
