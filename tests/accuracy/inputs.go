package main

import (
	"errors"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// table is a stream of weighted rows. Unless it comes from pieces or churned,
// each key occurs once, so that its weight is its frequency.
type table struct {
	name    string
	natural bool
	keys    []value.Key
	weights []int64
}

// numbered gives the weights to the keys 0, 1, 2 and so on.
func numbered(name string, weights ...[]int64) table {
	t := table{name: name, weights: slices.Concat(weights...)}
	t.keys = make([]value.Key, len(t.weights))
	for i := range t.keys {
		t.keys[i] = value.Key(i)
	}
	return t
}

func repeat(n int, f int64) []int64 { return slices.Repeat([]int64{f}, n) }

func zipfTable(name string, s float64, n int, top float64) table {
	t := numbered(name, zipf.Counts(s, n, top))
	t.natural = true
	return t
}

// The shapes, on n values. At a million they have their full size; below that
// they keep their rarest values' frequencies and their heavy values' weight.

func unique(n int) table { return numbered("unique", repeat(n, 1)) }
func flat(n int) table   { return numbered("flat", repeat(min(n, 100_000), 100)) }
func zipf07(n int) table { return zipfTable("zipf 0.7", 0.7, n, 2e4*math.Pow(float64(n)/1e6, 0.7)) }
func zipf10(n int) table { return zipfTable("zipf 1.0", 1, n, float64(n)) }
func zipf15(n int) table {
	n = min(n, 200_000)
	return zipfTable("zipf 1.5", 1.5, n, 1e8*math.Pow(float64(n)/2e5, 1.5))
}
func oneGiant(n int) table { return numbered("one giant", repeat(n, 1), repeat(1, 100*int64(n))) }
func midBand(n int) table  { return numbered("mid band", repeat(n, 1), repeat(n/100, 200)) }
func needle(n int) table {
	return numbered("needle", repeat(n, 1), repeat(1, int64(1.4*math.Sqrt(float64(n)))))
}

// billion is Zipf's law on a billion rows.
func billion(n int) table {
	return zipfTable("zipf, 1e9 rows", 1, n, 1.001e9/(math.Log(float64(n))+0.5772))
}

// shapes returns the made-up shapes on n values, and Shakespeare's words.
func shapes(n int) []table {
	return append([]table{
		unique(n), flat(n), zipf07(n), zipf10(n), zipf15(n), oneGiant(n), midBand(n), needle(n), billion(n),
	}, words()...)
}

// equalGiants is the worst case for buckets: one collision is a large error.
func equalGiants(giants, n int) table {
	return numbered(fmt.Sprint(giants, " equal giants"), repeat(n, 1), repeat(giants, 1e6))
}

// hiddenSingletons is the worst case for moment p < 0 and a sample of the given
// size: a few values seen once make half the sum, among many of one frequency.
func hiddenSingletons(p float64, sample int, rows int64) table {
	n := int(float64(sample) * (1 - p) / -p)
	f := max(rows/int64(n)-1, 2)
	ones := min(max(int(float64(n)*math.Pow(float64(f), p)), 1), n)
	return numbered("hidden singletons", repeat(n, f), repeat(ones, 1))
}

// sized is n values with frequencies from 1 to 7, for the edges between forms.
func sized(n int) table {
	t := numbered(fmt.Sprint(n, " values"), repeat(n, 1))
	for i := range t.weights {
		t.weights[i] += int64(i % 7)
	}
	return t
}

func (t table) named(name string) table {
	t.name = name
	return t
}

func (t table) strided(stride uint64) table {
	t.name, t.keys = fmt.Sprintf("%s, stride %#x", t.name, stride), slices.Clone(t.keys)
	for i := range t.keys {
		t.keys[i] *= value.Key(stride)
	}
	return t
}

// scattered gives the values random keys.
func (t table) scattered() table {
	rng := random(1)
	t.keys = each(t.keys, func(value.Key) value.Key { return value.Key(rng.Uint64()) })
	return t
}

// signed negates every third frequency.
func (t table) signed() table {
	t.name, t.weights = t.name+", both signs", slices.Clone(t.weights)
	for i := 1; i < len(t.weights); i += 3 {
		t.weights[i] = -t.weights[i]
	}
	return t
}

func (t table) slice(from, to int) table {
	t.keys, t.weights = t.keys[from:to], t.weights[from:to]
	return t
}

// sum returns Σ g(|f|) over the values that have rows.
func (t table) sum(g func(f float64) float64) (total float64) {
	values := map[int64]float64{}
	for _, f := range t.weights {
		values[max(f, -f)]++
	}
	delete(values, 0)
	for _, f := range slices.Sorted(maps.Keys(values)) {
		total += values[f] * g(float64(f))
	}
	return total
}

func (t table) moment(p float64) float64 {
	return t.sum(func(f float64) float64 { return math.Pow(f, p) })
}

// pieces cuts each value's rows into up to n weighted rows, and shuffles them.
func (t table) pieces(n int64, rng *rand.Rand) table {
	cut := table{name: t.name, natural: t.natural}
	for i, f := range t.weights {
		for left := min(max(f, -f), n); left > 0; left-- {
			cut.keys, cut.weights = append(cut.keys, t.keys[i]), append(cut.weights, f/left)
			f -= f / left
		}
	}
	rng.Shuffle(len(cut.keys), func(i, j int) {
		cut.keys[i], cut.keys[j] = cut.keys[j], cut.keys[i]
		cut.weights[i], cut.weights[j] = cut.weights[j], cut.weights[i]
	})
	return cut
}

// churned has the same net frequencies, but first adds other rows, of old keys
// and of new ones, and at the end deletes them.
func (t table) churned(rng *rand.Rand) table {
	const extra = 50_000
	keys := make([]value.Key, extra)
	for i := range keys {
		if keys[i] = value.Key(rng.Uint64()); i%4 == 0 {
			keys[i] = t.keys[rng.IntN(len(t.keys))]
		}
	}
	t.keys = slices.Concat(keys, t.keys, keys)
	t.weights = slices.Concat(repeat(extra, 3), t.weights, repeat(extra, -3))
	return t
}

// thinned keeps each row with the given chance. A rate of 0 keeps all.
func (t table) thinned(rate float64, rng *rand.Rand) table {
	if rate == 0 {
		return t
	}
	kept := table{keys: make([]value.Key, 0, len(t.keys)), weights: make([]int64, 0, len(t.keys))}
	// The rows to skip are geometric, which is quick where few of a value's are kept.
	scale := -1 / math.Log1p(-rate)
	skip := int64(rng.ExpFloat64() * scale)
	for i, f := range t.weights {
		var w int64
		if float64(f)*rate > 50 {
			w = int64(distuv.Binomial{N: float64(f), P: rate, Src: rng}.Rand())
		} else {
			for ; skip < f; skip += 1 + int64(rng.ExpFloat64()*scale) {
				w++
			}
			skip -= f
		}
		if w > 0 {
			kept.keys, kept.weights = append(kept.keys, t.keys[i]), append(kept.weights, w)
		}
	}
	return kept
}

func (t table) scenario(s setting, run func(trial)) scenario {
	return scenario{input: t.name, natural: t.natural, setting: s, trial: run}
}

// realRows returns a data set's rows, or none, with a message, if it is absent.
func realRows(set realdata.Set) [][]string {
	rows, err := set.Read()
	if errors.Is(err, fs.ErrNotExist) {
		log.Printf("skipping the cells of %s, which is absent; set SQLSKETCH_DATA to its folder", set.Path())
		return nil
	}
	return must.Get(rows, err)
}

// realColumn returns a text column's rows in their order, or no table if it is absent.
func realColumn(name string, set realdata.Set, column int) []table {
	t := table{name: name, natural: true}
	for _, row := range realRows(set) {
		if row[column] != "" {
			t.keys = append(t.keys, value.TextKey(row[column]))
		}
	}
	if t.weights = repeat(len(t.keys), 1); t.keys == nil {
		return nil
	}
	return []table{t}
}

// counted returns the table with one row for each key.
func (t table) counted() table {
	c, place := table{name: t.name, natural: t.natural}, map[value.Key]int{}
	for i, k := range t.keys {
		if _, ok := place[k]; !ok {
			place[k], c.keys, c.weights = len(c.keys), append(c.keys, k), append(c.weights, 0)
		}
		c.weights[place[k]] += t.weights[i]
	}
	return c
}

func each[T, U any](xs []T, f func(T) U) (ys []U) {
	for _, x := range xs {
		ys = append(ys, f(x))
	}
	return ys
}

var (
	wordRows = sync.OnceValue(func() []table { return realColumn("shakespeare", realdata.Shakespeare, 1) })
	tailRows = sync.OnceValue(func() []table { return realColumn("flights tailnum", realdata.Flights, 3) })
	words    = sync.OnceValue(func() []table { return slices.Clip(each(wordRows(), table.counted)) })
	tails    = sync.OnceValue(func() []table { return slices.Clip(each(tailRows(), table.counted)) })
)
