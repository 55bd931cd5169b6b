package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/classic"
	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

// peers.py repeats these.
const (
	curveValues = 50_000
	topItems    = 100
	topValues   = 10_000
)

const ours = "sqlsketch"

// mark is one point of a plot.
type mark struct {
	Plot, Series string
	Bytes, Error float64 // the mean, and the plot's measure of error
}

// curve is one algorithm at several sizes.
type curve struct {
	plot, series string
	trials       int // in the full study
	sizes        []float64
	measure      func(size float64, seed uint64) (bytes int, err float64)
}

func measureCurves(seeds int) []mark {
	curves := slices.Concat(distinctCurves(), momentCurves(), quantileCurves(), tailCurves(), topCurves())
	marks := make([][]mark, len(curves))
	inParallel(len(curves), func(i int) {
		c := curves[i]
		trials := max(c.trials*seeds/fullSeeds, 1)
		for j, size := range c.sizes {
			m := mark{Plot: c.plot, Series: c.series}
			errors := make([]float64, trials)
			for trial := range trials {
				bytes, err := c.measure(size, uint64(j*trials+trial))
				m.Bytes, errors[trial] = m.Bytes+float64(bytes)/float64(trials), math.Abs(err)
			}
			m.Error = typicalError(c.plot, errors)
			marks[i] = append(marks[i], m)
		}
	})
	return append(slices.Concat(marks...), tailMarks(seeds)...)
}

// typicalError is the RMSE, but the median for tails. High moments differ too. There one rare collision of
// the top values decides the RMSE, which no affordable number of trials settles.
func typicalError(plot string, errors []float64) float64 {
	slices.Sort(errors)
	switch plot {
	case "second", "third":
		return stat.Quantile(confidence, stat.Empirical, errors, nil)
	case tailPlot:
		return errors[len(errors)/2]
	}
	return math.Sqrt(stat.MomentAbout(2, errors, 0, nil))
}

func feedClassic[W int64 | uint64](add func(x uint64, w W), in table) {
	for i, k := range in.keys {
		add(uint64(k), W(in.weights[i]))
	}
}

func oneGroup(width float64) classic.Size { return classic.Size{Width: int(width), Groups: 1} }

func distinctCurves() []curve {
	// Repeats keep our cap at the row count from helping, and random keys keep
	// the textbook's linear hashes from spreading a sequence better than chance.
	in := flat(curveValues).scattered()
	textbook := func(name string, create func(size float64, seed uint64) classic.Weighted, sizes ...float64) curve {
		return curve{"distinct", name, 100, sizes, func(size float64, seed uint64) (int, float64) {
			s := create(size, seed)
			feedClassic(s.AddWeighted, in)
			return s.Bytes(), s.Estimate()/curveValues - 1
		}}
	}
	return []curve{
		{"distinct", ours, 1000, []float64{0.2, 0.09, 0.045, 0.021}, func(eps float64, seed uint64) (int, float64) {
			s := buildDistinct(distinct.Config{Eps: eps, Seed: seed}, in, 100*curveValues)
			return len(stored(s)), must.Get(s.Distinct(confidence)).Estimate/curveValues - 1
		}},
		textbook("Flajolet–Martin, averaged", func(size float64, seed uint64) classic.Weighted {
			return must.Get(classic.NewFlajoletMartin(int(size), seed))
		}, 16, 64, 256),
		textbook("AMS trailing zeros, median", func(size float64, seed uint64) classic.Weighted {
			return must.Get(classic.NewTrailingZeros(int(size), seed))
		}, 15, 63),
		textbook("BJKST", func(size float64, seed uint64) classic.Weighted {
			return must.Get(classic.NewBJKST(oneGroup(size), seed))
		}, 64, 256, 1024, 4096),
	}
}

func momentCurves() []curve {
	// At its own size, Braverman and Chestnut's algorithm would keep all of a smaller input.
	in, large := zipf10(curveValues).scattered(), zipf07(1_000_000).scattered()
	own := func(plot string, in table, p float64, sizes ...float64) curve {
		truth, rows, feed := in.moment(p), int64(in.moment(1)), in.feeder()
		return curve{plot, ours, 400, sizes, func(eps float64, seed uint64) (int, float64) {
			s := feed(must.Get(freq.NewMoment(p, freq.Config{Eps: eps, MaxRows: rows, Seed: seed})))
			b, _ := s.Moment(p, confidence) // eps only sets the size, and a refusal has the estimate too
			return len(stored(s)), b.Estimate/truth - 1
		}}
	}
	sampling := func(plot string, p float64) curve {
		truth := in.moment(p)
		return curve{plot, "AMS sampling", 100, []float64{64, 256, 1024}, func(size float64, seed uint64) (int, float64) {
			s := must.Get(classic.NewAMSSampling(p, oneGroup(size), seed))
			feedClassic(s.AddWeighted, in)
			return s.Bytes(), s.Estimate()/truth - 1
		}}
	}
	second, half, harmonic, rows := in.moment(2), in.moment(0.5), large.moment(-1), uint64(large.moment(1))
	return []curve{
		own("second", in, 2, 0.1, 0.04), sampling("second", 2),
		{"second", "tug-of-war", 100, []float64{64, 256, 1024}, func(size float64, seed uint64) (int, float64) {
			s := must.Get(classic.NewTugOfWar(oneGroup(size), seed))
			feedClassic(s.AddWeighted, in)
			return s.Bytes(), s.Estimate()/second - 1
		}},
		own("third", in, 3, 0.9, 0.5, 0.25), sampling("third", 3),
		own("half", in, 0.5, 0.3, 0.12, 0.06),
		{"half", "Indyk's stable sketch", 50, []float64{17, 65}, func(size float64, seed uint64) (int, float64) {
			s := must.Get(classic.NewStable(0.5, int(size), seed))
			feedClassic(s.AddWeighted, in)
			return s.Bytes(), math.Sqrt(s.Estimate())/half - 1
		}},
		own("negative", large, -1, 0.9, 0.3, 0.1, 0.03),
		{"negative", "Braverman–Chestnut", 50, []float64{0.9, 0.5}, func(eps float64, seed uint64) (int, float64) {
			s := must.Get(classic.NewDecreasingSum(func(f uint64) float64 { return 1 / float64(f) }, eps, rows, uint64(len(large.keys)), seed))
			feedClassic(s.AddWeighted, large)
			return s.Bytes(), s.Estimate()/harmonic - 1
		}},
	}
}

func quantileCurves() []curve {
	values := shuffled("", curveValues).values
	ordered := slices.Sorted(slices.Values(values))
	// measure builds from a new order of the rows, and asks for 19 quantiles.
	measure := func(build func(size float64, seed uint64, rows []float64) (int, func(q float64) float64)) func(float64, uint64) (int, float64) {
		return func(size float64, seed uint64) (int, float64) {
			bytes, at := build(size, seed, permuted(values, random(seed)))
			squares := 0.0
			for i := 1.0; i < 20; i++ {
				miss := float64(sort.SearchFloat64s(ordered, at(i/20))+1)/curveValues - i/20
				squares += miss * miss
			}
			return bytes, math.Sqrt(squares / 19)
		}
	}
	first := func(x float64, _ bool) float64 { return x }
	return []curve{
		{"quantile", ours, 200, []float64{0.07, 0.03, 0.01, 0.004, 0.0025},
			measure(func(eps float64, seed uint64, rows []float64) (int, func(float64) float64) {
				s, bytes := storedQuantiles(quantile.Config{Eps: eps, Seed: seed}, rows)
				return bytes, func(q float64) float64 { return must.Get(s.Quantile(q, confidence)).Estimate }
			})},
		{"quantile", "Greenwald–Khanna", 100, []float64{0.03, 0.01, 0.003, 0.001},
			measure(func(eps float64, _ uint64, rows []float64) (int, func(float64) float64) {
				s := must.Get(classic.NewGreenwaldKhanna[float64](eps))
				for _, x := range rows {
					s.Add(x)
				}
				return s.Bytes(), func(q float64) float64 { return first(s.Quantile(q)) }
			})},
		{"quantile", "Guha–McGregor, one for each quantile", 100, []float64{0},
			measure(func(_ float64, _ uint64, rows []float64) (int, func(float64) float64) {
				search := func(q float64) *classic.GuhaMcGregor[float64] {
					s := must.Get(classic.NewGuhaMcGregor[float64](len(rows), q, 0.05))
					for _, x := range rows {
						s.Add(x)
					}
					return s
				}
				return 19 * search(0.5).Bytes(), func(q float64) float64 { return first(search(q).Quantile()) }
			})},
	}
}

func permuted[T any](xs []T, rng *rand.Rand) []T {
	xs = slices.Clone(xs)
	rng.Shuffle(len(xs), func(i, j int) { xs[i], xs[j] = xs[j], xs[i] })
	return xs
}

func topCurves() []curve {
	rows := zipf10(topValues).pieces(topValues, random(1)).keys
	return []curve{{"top", ours, 200, []float64{0.01, 0.007, 0.005, 0.002, 0.001}, func(eps float64, seed uint64) (int, float64) {
		// New names, or ties would go to the smallest keys, which are the most frequent.
		rng := random(seed)
		keys, names := permuted(rows, rng), permuted(unique(topValues).keys, rng)
		for i, k := range keys {
			keys[i] = names[k]
		}
		s := must.Get(heavy.New(heavy.Config{Eps: eps, Seed: seed}))
		must.Do(s.AddBatch(keys, integers(keys)))
		missing := topItems
		for _, it := range must.Get(s.Top(topItems)) {
			if slices.Contains(names[:topItems], it.Value.Key) {
				missing--
			}
		}
		return len(stored(s)), float64(missing) / topItems
	}}}
}
