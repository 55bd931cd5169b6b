package freq

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
)

var (
	trials = flag.Int("trials", 20, "seeds for each input; with -v, the tests print what they measure")
	values = flag.Int("values", 80_000, "about how many distinct values an input has")
)

// score collects the answers to one question.
type score struct {
	errors, margins []float64 // relative
	misses          int
}

func (s *score) add(b sketchcore.Bounds, truth float64) {
	s.errors = append(s.errors, b.Estimate/truth-1)
	s.margins = append(s.margins, (b.Upper-b.Lower)/2/truth)
	if truth < b.Lower*(1-1e-10) || truth > b.Upper*(1+1e-10) {
		s.misses++
	}
}

// scores has the answers to several questions, whose 95% intervals it checks.
type scores struct {
	names []string
	of    map[string]*score
}

func (all *scores) add(name string, b sketchcore.Bounds, truth float64) {
	if all.of == nil {
		all.of = map[string]*score{}
	}
	if all.of[name] == nil {
		all.names, all.of[name] = append(all.names, name), &score{}
	}
	all.of[name].add(b, truth)
}

// tooMany returns a number of events that n trials at the given chance reach
// less than once in 10,000 runs.
func tooMany(n int, chance float64) int {
	k, term, tail := 0, math.Pow(1-chance, float64(n)), 1.0
	for ; tail > 1e-4; k++ {
		tail -= term
		term *= float64(n-k) / float64(k+1) * chance / (1 - chance)
	}
	return k
}

// check holds each question's coverage to 94% and its median error to tolerance.
func (all *scores) check(t *testing.T, tolerance float64) {
	t.Helper()
	for _, name := range all.names {
		s := all.of[name]
		n := len(s.errors)
		var bias, squares float64
		for i, e := range s.errors {
			bias, squares, s.errors[i] = bias+e, squares+e*e, math.Abs(e)
		}
		slices.Sort(s.errors)
		slices.Sort(s.margins)
		rmse := math.Sqrt(squares / float64(n))
		t.Logf("%-36s rmse %7.3f%%  bias/rmse %5.2f  covered %5.1f%%  width/needed %.2g",
			name, 100*rmse, bias/float64(n)/rmse, 100-100*float64(s.misses)/float64(n), s.margins[n/2]/s.errors[n*95/100])
		if s.misses >= tooMany(n, 0.06) || !(s.errors[n/2] <= tolerance) {
			t.Errorf("%s: %d of %d intervals miss, and the median error is %.3g", name, s.misses, n, s.errors[n/2])
		}
	}
}

func truthsOf(questions []reader, counts []int64) []float64 {
	truths := make([]float64, len(questions))
	for i, r := range questions {
		truths[i] = r.truth(counts)
	}
	return truths
}

func TestEstimatesAndIntervals(t *testing.T) {
	var all scores
	for _, in := range hardInputs(*values) {
		truths := truthsOf(readers, in.counts)
		for seed := range uint64(*trials) {
			s := build(t, Config{Seed: seed}, in.counts).settled()
			for i, r := range readers {
				all.add(in.name+": "+r.name, must.Get(r.read(s, 0.95)), truths[i])
			}
		}
	}
	all.check(t, 0.04)
}

func TestFrequenciesOfBothSigns(t *testing.T) {
	var all scores
	questions := []reader{momentReader(0), momentReader(0.5), momentReader(1.5), momentReader(2), momentReader(3), meanReader(1)}
	for _, in := range hardInputs(*values) {
		counts, truths := slices.Clone(in.counts), truthsOf(questions, in.counts)
		for i := 0; i < len(counts); i += 3 {
			counts[i] = -counts[i]
		}
		for seed := range uint64(*trials / 4) {
			s := build(t, Config{Seed: seed, Deletes: true}, counts).settled()
			for i, r := range questions {
				all.add(in.name+": "+r.name, must.Get(r.read(s, 0.95)), truths[i])
			}
		}
	}
	all.check(t, 0.05)
}

func TestComparisons(t *testing.T) {
	var all scores
	for _, in := range hardInputs(*values) {
		rng := rand.New(rand.NewPCG(1, 2))
		other, difference := make([]int64, len(in.counts)), make([]int64, len(in.counts))
		var join, both float64
		for i, f := range in.counts {
			other[i] = int64(float64(f)*(0.5+rng.Float64()) + rng.Float64())
			difference[i] = f - other[i]
			join += float64(f) * float64(other[i])
			both += float64(min(other[i], 1))
		}
		for seed := range uint64(*trials) {
			a, b := build(t, Config{Seed: seed}, in.counts).settled(), build(t, Config{Seed: seed}, other).settled()
			all.add(in.name+": join", must.Get(a.JoinSize(b, 0.95)), join)
			all.add(in.name+": l1", must.Get(a.Distance(b, 1, 0.95)), trueMoment(difference, 1))
			all.add(in.name+": l2", must.Get(a.Distance(b, 2, 0.95)), math.Sqrt(trueMoment(difference, 2)))
			if v := must.Get(a.Overlap(b)); !near(v.Both, both, 0.05) || v.OnlyB != 0 || !near(v.Jaccard, both/float64(len(other)), 0.05) {
				t.Errorf("%s: the overlap is %+v, with %v in both", in.name, v, both)
			}
		}
	}
	all.check(t, 0.04)
}

// thin keeps each row with the given chance.
func thin(counts []int64, rate float64, rng *rand.Rand) []int64 {
	kept, gap := make([]int64, len(counts)), -1/math.Log1p(-rate)
	for i, f := range counts {
		if mean := float64(f) * rate; mean > 100 {
			kept[i] = int64(math.Round(mean + rng.NormFloat64()*math.Sqrt(mean*(1-rate))))
			continue
		}
		for row := 0.0; ; kept[i]++ {
			if row += math.Ceil(rng.ExpFloat64() * gap); row > float64(f) {
				break
			}
		}
	}
	return kept
}

func TestSampledRows(t *testing.T) {
	var moments, others scores
	rng := rand.New(rand.NewPCG(3, 3))
	inputs := append(hardInputs(*values), input{"few", zipf.Counts(1, 30, 1000)}, input{"pairs", repeat(*values, 2)})
	questions := []reader{momentReader(1), momentReader(2), momentReader(3), momentReader(0), entropyReader, meanReader(1)}
	for _, in := range inputs {
		truths := truthsOf(questions, in.counts)
		for _, rate := range []float64{0.5, 0.05} {
			for seed := range uint64(*trials / 2) {
				s := build(t, Config{Seed: seed, Rate: rate}, thin(in.counts, rate, rng)).settled()
				for i, r := range questions {
					all := &moments
					if i >= 3 {
						all = &others
					}
					all.add(fmt.Sprintf("%s at %v: %s", in.name, rate, r.name), must.Get(r.read(s, 0.95)), truths[i])
				}
			}
		}
	}
	moments.check(t, 1) // the needle keeps about 20 rows, whose cube is that rough
	others.check(t, 1/math.Sqrt(0.05))
}

func TestWhatASampleCannotTell(t *testing.T) {
	counts := thin(repeat(100_000, 1), 0.01, rand.New(rand.NewPCG(4, 4)))
	s := build(t, Config{Rate: 0.01}, counts)
	if b := must.Get(s.Distinct(0.95)); b.Lower > 1e5 || b.Upper < 1e5 || b.Estimate < 1e4 || b.Estimate > 1e6 {
		t.Errorf("100,000 unique values come out as %v", b)
	}
	for _, r := range []reader{momentReader(-1), momentReader(0.5), momentReader(17), meanReader(0), meanReader(-1)} {
		_, err := r.read(s, 0.95)
		wantError(t, err, "can't be recovered")
	}
	_, err := s.Histogram()
	wantError(t, err, "can't be recovered")
	_, err = s.JoinSize(s, 0.95)
	wantError(t, err, "can't be recovered")
	for _, r := range []reader{momentReader(0), momentReader(2), entropyReader} {
		_, err := r.read(build(t, Config{Rate: 0.01, Eps: 0.05}, counts), 0.95)
		if wantError(t, err, "raise rate"); !errors.Is(err, sketchcore.ErrImprecise) {
			t.Errorf("%s: got %v", r.name, err)
		}
	}
}

// A few dozen equal values are the worst case for hashing into buckets: one
// collision is an error of more than eps.
func TestEpsHoldsForEqualHeavyValues(t *testing.T) {
	counts := slices.Concat(repeat(35, 1e6), repeat(20_000, 1))
	n, misses := 10**trials, 0
	for seed := range uint64(n) {
		s := fill(t, must.Get(NewMoment(2, Config{Eps: 0.05, Seed: seed})), counts)
		if !near(must.Get(s.Moment(2, 0.95)).Estimate, trueMoment(counts, 2), 0.05) {
			misses++
		}
	}
	if misses >= tooMany(n, 0.05) {
		t.Errorf("%d of %d are off by more than eps", misses, n)
	}
}

func TestExactComparisons(t *testing.T) {
	a, b := build(t, Config{}, []int64{3, 1, 0, 2}), build(t, Config{Eps: 0.2, Deletes: true}, []int64{1, 0, 4, 2, 1})
	if v := must.Get(a.Overlap(b)); v != (Overlap{2, 1, 2, 0.4}) {
		t.Errorf("the overlap is %+v", v)
	}
	got := []sketchcore.Bounds{must.Get(a.JoinSize(b, 0.95)), must.Get(a.Distance(b, 1, 0.95)), must.Get(b.Distance(a, 2, 0.95))}
	if want := []sketchcore.Bounds{sketchcore.Exactly(7), sketchcore.Exactly(8), sketchcore.Exactly(math.Sqrt(22))}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}

	// With deletes, a small difference of large streams is exact too.
	counts := repeat(100_000, 2)
	a = build(t, deletes, counts)
	counts[5], counts[6] = 5, 0
	if d := must.Get(a.Distance(build(t, deletes, counts), 1, 0.95)); d != sketchcore.Exactly(5) {
		t.Errorf("the distance is %v", d)
	}
	_, err := a.Overlap(build(t, Config{Seed: 1}, nil))
	wantError(t, err, "seed=0 and seed=1")
}
