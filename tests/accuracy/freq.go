package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// reader is a question for a frequency sketch, with its exact answer.
type reader struct {
	question
	read     func(s *freq.Sketch) (sketchcore.Bounds, error)
	truth    func(in table) float64
	absolute bool // eps is not relative
	// alone builds the sketch that the statistic's one-shot aggregate does.
	alone func(freq.Config) (*freq.Sketch, error)
}

func moment(p float64) reader {
	var statistic string
	switch {
	case p < 0:
		statistic = "moment, p < 0"
	case p == 0:
		statistic = "distinct count, freq sketch"
	case p < 2:
		statistic = "moment, 0 < p < 2"
	case p == 2:
		statistic = "moment, p = 2"
	default:
		statistic = "moment, p > 2"
	}
	return reader{
		question: question{statistic, fmt.Sprint("p=", p)},
		read:     func(s *freq.Sketch) (sketchcore.Bounds, error) { return s.Moment(p, confidence) },
		truth:    func(in table) float64 { return in.moment(p) },
		alone:    func(c freq.Config) (*freq.Sketch, error) { return freq.NewMoment(p, c) },
	}
}

func powerMean(p float64) reader {
	return reader{
		question: question{"power mean", fmt.Sprint("p=", p)},
		read:     func(s *freq.Sketch) (sketchcore.Bounds, error) { return s.MeanFrequency(p, confidence) },
		truth: func(in table) float64 {
			if p == 0 {
				return math.Exp(in.sum(math.Log) / in.moment(0))
			}
			return math.Pow(in.moment(p)/in.moment(0), 1/p)
		},
	}
}

var entropy = reader{
	question: question{statistic: "entropy"},
	read:     func(s *freq.Sketch) (sketchcore.Bounds, error) { return s.Entropy(confidence) },
	truth: func(in table) float64 {
		rows := in.moment(1)
		return in.sum(func(f float64) float64 { return f / rows * math.Log1p((rows-f)/f) / math.Ln2 })
	},
	absolute: true,
	alone:    freq.NewEntropy,
}

func moments(ps ...float64) []reader { return each(ps, moment) }
func means(ps ...float64) []reader   { return each(ps, powerMean) }

var (
	allReaders = slices.Concat(moments(-2, -1, -0.01, 0, 0.01, 0.5, 0.99, 1.01, 1.5, 1.99, 2, 2.01, 3, 4),
		means(-1, 0, 0.5, 1, 2), []reader{entropy})
	mainReaders = slices.Concat(moments(-1, 0, 0.5, 1.5, 2, 3), means(1), []reader{entropy})
)

// freqValues is six times the default sample, and 24 times its buckets.
const freqValues = 100_000

// small has 512 buckets and a sample of 1,245, so that a tenth of a shape
// crowds it as the whole shape crowds the default.
var small = plan{setting: setting{eps: 0.2, delta: 0.05, note: "min_p=0"}, minP: new(0.0)}

// plan is a setting with the options that only a frequency sketch has.
type plan struct {
	setting
	minP    *float64
	maxRows int64
	deletes bool
	alone   bool // build only what the one reader needs
}

func (p plan) config(seed uint64) freq.Config {
	return freq.Config{Eps: p.eps, Delta: p.delta, Rate: p.rate, Seed: seed, MinP: p.minP, MaxRows: p.maxRows, Deletes: p.deletes}
}

func freqScenarios() (all []scenario) {
	add := func(p plan, readers []reader, tables ...table) {
		for _, in := range tables {
			all = append(all, freqScenario(in, p, readers))
		}
	}
	add(plan{}, allReaders, shapes(freqValues)...)
	add(plan{}, mainReaders, midBand(1_000_000).named("mid band, full size"), hiddenSingletons(-1, 16384, 1e7),
		sized(16384), sized(16385), sized(18_000), sized(33_000))
	add(small, allReaders, append(shapes(freqValues), tails()...)...)
	add(small, mainReaders, zipf10(30_000).strided(1<<32), flat(30_000).strided(1000), equalGiants(9, 10_000),
		sized(1245), sized(1246), sized(1400), sized(2490), sized(5000))
	sure := plan{setting: setting{eps: 0.41, delta: 0.001, note: "min_p=0"}, minP: new(0.0)}
	for _, in := range []table{zipf10(20_000), equalGiants(4, 20_000), midBand(20_000)} {
		all = append(all, freqScenario(in, sure, mainReaders).times(3))
	}
	return all
}

func sampleSize(s *freq.Sketch) int {
	params := s.Params()
	return params[slices.IndexFunc(params, func(p sketchcore.Param) bool { return p.Name == "sample_size" })].Value.(int)
}

// oneShotScenarios cover negmoment, fk and entropy_est, which size for one statistic.
func oneShotScenarios() (all []scenario) {
	add := func(r reader, eps, delta float64, maxRows int64, effort int, tables ...table) {
		p := plan{setting: setting{eps: eps, delta: delta, note: "one-shot"}, maxRows: maxRows, alone: true}
		if maxRows > 0 {
			p.setting = p.with(fmt.Sprintf("max_rows=%.0e", float64(maxRows)))
		}
		for _, in := range tables {
			s := freqScenario(in, p, []reader{r}).times(effort)
			all = append(all, s)
		}
	}
	worst := func(p, eps, delta float64, maxRows, rows int64) table {
		return hiddenSingletons(p, sampleSize(must.Get(freq.NewMoment(p, freq.Config{Eps: eps, Delta: delta, MaxRows: maxRows}))), rows)
	}
	for _, p := range []float64{-0.5, -1, -2} {
		add(moment(p), 0.2, 0.05, 1e6, 1, worst(p, 0.2, 0.05, 1e6, 1e6))
		add(moment(p), 0.3, 0.001, 1e5, 5, worst(p, 0.3, 0.001, 1e5, 1e5))
	}
	add(moment(-1), 0.2, 0.05, 0, 1, worst(-1, 0.2, 0.05, 0, 1e8))
	add(moment(-1), 0.2, 0.05, 1e6, 1, worst(-1, 0.2, 0.05, 1e6, 1e9).named("hidden singletons, 1e9 rows"))
	add(moment(-1), 0.2, 0.05, 1e6, 1, append([]table{zipf10(30_000)}, words()...)...)
	add(moment(0), 0.1, 0.05, 0, 5, zipf10(10_000))
	add(moment(0), 0.2, 0.001, 0, 20, zipf10(3000))
	for _, r := range append(moments(0.5, 1.5, 2), entropy) {
		add(r, 0.12, 0.05, 0, 1, append([]table{zipf07(20_000), equalGiants(16, 10_000)}, words()...)...)
	}
	add(moment(2), 0.5, 0.001, 0, 5, equalGiants(3, 10_000))
	add(entropy, 0.5, 0.001, 0, 5, flat(10_000))
	add(moment(3), 0.2, 0.05, 1e6, 1, append([]table{midBand(freqValues), needle(freqValues)}, words()...)...)
	add(moment(3), 0, 0, 0, 1, midBand(300_000))
	return all
}

func deletesScenarios() (all []scenario) {
	p := small
	p.deletes, p.setting = true, p.with("deletes")
	const n = 30_000
	for _, in := range append([]table{zipf10(n), sized(4096), sized(4097)}, words()...) {
		all = append(all, freqScenario(in, p, mainReaders))
	}
	signedReaders := slices.Concat(moments(-1, 0, 0.5, 1, 1.5, 2, 3), means(1))
	for _, in := range append([]table{unique(n), zipf10(n), midBand(n), billion(n)}, words()...) {
		all = append(all, freqScenario(in.signed(), p, signedReaders))
	}
	return all
}

func rateScenarios() (all []scenario) {
	readers := slices.Concat(moments(0, 1, 2, 3), means(1), []reader{entropy})
	const n = 30_000
	for _, in := range append([]table{unique(n), flat(n), zipf10(n), midBand(n), needle(n), billion(n)}, words()...) {
		all = append(all, freqScenario(in, plan{setting: setting{rate: 0.1}}, readers))
	}
	for _, in := range append([]table{zipf10(n), midBand(n)}, words()...) {
		for _, rate := range []float64{0.5, 0.01} {
			p := small
			p.rate = rate
			all = append(all, freqScenario(in, p, readers))
		}
	}
	return append(all, sizedForRateScenarios()...)
}

// feeder returns a function that adds a table's rows. Rows of weight 1 go in as
// a batch, which is the quicker path and the one that most queries take.
func (t table) feeder() func(*freq.Sketch) *freq.Sketch {
	var ones []value.Key
	var rest table
	for i, w := range t.weights {
		if w == 1 {
			ones = append(ones, t.keys[i])
		} else {
			rest.keys, rest.weights = append(rest.keys, t.keys[i]), append(rest.weights, w)
		}
	}
	return func(s *freq.Sketch) *freq.Sketch {
		must.Do(s.AddBatch(ones))
		must.Do(s.AddWeightedBatch(rest.keys, rest.weights))
		return s
	}
}

// reloaded returns a sketch as SQL's readers get it, from its stored bytes.
func reloaded(s *freq.Sketch) *freq.Sketch { return must.Get(freq.Decode(stored(s))) }

func freqScenario(in table, p plan, readers []reader) scenario {
	truths, feed, create := each(readers, func(r reader) float64 { return r.truth(in) }), in.feeder(), freq.New
	if p.alone {
		create = readers[0].alone
	}
	return in.scenario(p.setting, func(t trial) {
		empty, rows, feed := must.Get(create(p.config(t.seed))), in, feed
		if p.rate > 0 {
			rows = in.thinned(p.rate, t.rng)
			feed = rows.feeder()
		}
		sketch := feed(empty.Clone())
		if !p.alone && !p.deletes {
			sketch = reloaded(sketch)
		}
		for i, r := range readers {
			b, err := r.read(sketch)
			refused, unit := isRefusal(err), truths[i]
			if r.absolute {
				unit = 1
			}
			a := compare(b, truths[i], unit)
			a.refused = refused
			t.record(r.question, a)
			// A stored sketch is sized for moments up to 2.
			if p.rate > 0 && p.eps > 0 && (p.alone || r.question == moment(2).question) {
				t.judgeRefusal(r, p, rows, refused)
			}
		}
		if t.proves {
			cut := rows.pieces(2, t.rng)
			t.proveSame(mergeClaim, sketch, merged(t.rng, len(cut.keys), func(from, to int) *freq.Sketch {
				return cut.slice(from, to).feeder()(empty.Clone())
			}))
		}
		if t.proves && p.deletes {
			churned, other := rows.churned(t.rng), empty.Clone()
			must.Do(other.AddWeightedBatch(churned.keys, churned.weights))
			t.proveSame(deleteClaim, sketch, other)
		}
	})
}

// isRefusal reports whether a reader declined to promise eps. Any other error
// ends the study.
func isRefusal(err error) bool {
	if errors.Is(err, sketchcore.ErrImprecise) {
		return true
	}
	must.Do(err)
	return false
}
