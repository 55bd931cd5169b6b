package freq

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// The figures are those of docs/methods/freq.md.
func TestSizesForSums(t *testing.T) {
	for text, want := range map[string]int{"1 / ln(2 + f)": 11_149, "pow(f, -0.5)": 41_428, "exp(-f / 4)": 2_854_287, "f <= 2": 1 << 24} {
		if s := must.Get(NewDecreasingSum(must.Get(ParseDecreasing(text)), Config{Eps: 0.05})); s.capacity != want {
			t.Errorf("%s has a sample of %d, want %d", text, s.capacity, want)
		}
	}
}

// The tables are the hardest for their size: singletons among as many values as max_rows allows.
func TestSumsKeepEps(t *testing.T) {
	const eps, rows = 0.2, 100_000
	for text, common := range map[string]int64{"exp(-f / 4)": 20, "1 / f": 20, "1000 * (f <= 2)": 3} {
		g := must.Get(ParseDecreasing(text))
		for _, singletons := range []int{4, 60, 1000} {
			counts := slices.Concat(repeat((rows-singletons)/int(common), common), repeat(singletons, 1))
			truth, misses := sum(counts, g.at), 0
			var all scores
			for seed := range uint64(*trials) {
				s := fill(t, must.Get(NewDecreasingSum(g, Config{Eps: eps, MaxRows: rows, Seed: seed})), counts)
				b := must.Get(s.DecreasingSum(g, 0.95))
				if all.add(text, b, truth); !near(b.Estimate, truth, eps) {
					misses++
				}
			}
			if all.check(t, eps); misses >= tooMany(*trials, 0.05) {
				t.Errorf("%s, %d singletons: %d of %d are off by more than eps", text, singletons, misses, *trials)
			}
		}
	}
}

func TestSumOfNegativePowersIsTheMoment(t *testing.T) {
	s := build(t, Config{}, zipf.Counts(1, 50_000, 1e5))
	got, want := must.Get(s.DecreasingSum(must.Get(ParseDecreasing("7 * f^-2")), 0.9)), must.Get(s.Moment(-2, 0.9))
	if !near(got.Estimate, 7*want.Estimate, 1e-12) || !near(got.Lower, 7*want.Lower, 1e-12) || !near(got.Upper, 7*want.Upper, 1e-12) {
		t.Errorf("got %v, want 7 times %v", got, want)
	}
}

func TestSumsThatCannotBeGiven(t *testing.T) {
	g := must.Get(ParseDecreasing("f <= 2"))
	s := fill(t, must.Get(NewDecreasingSum(g, Config{Eps: 0.1, MaxRows: 1000})), repeat(50_000, 3))
	if b, err := s.DecreasingSum(g, 0.95); !errors.Is(err, sketchcore.ErrImprecise) || b.Lower != 0 || b.Upper < 100 || math.IsInf(b.Upper, 0) {
		t.Errorf("past MaxRows it gives %v and %v", b, err)
	}
	_, err := NewDecreasingSum(g, Config{Rate: 0.5})
	wantError(t, err, "can't be recovered")
	_, err = NewDecreasingSum(nil, Config{})
	wantError(t, err, "g is missing")
	_, err = fill(t, must.Get(NewMoment(2, Config{})), repeat(5000, 1)).DecreasingSum(g, 0.95)
	wantError(t, err, "another statistic")
}
