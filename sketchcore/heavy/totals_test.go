package heavy

import (
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// sums has each value's true sum, and the one that adding floats in order gives.
type sums struct {
	exact map[value.Key]*big.Float
	plain map[value.Key]float64
	all   float64
}

func (s *sums) add(k value.Key, amount float64) {
	const enoughBits = 2200 // for any sum of floats
	if s.exact[k] == nil {
		s.exact[k] = new(big.Float).SetPrec(enoughBits)
	}
	s.exact[k].Add(s.exact[k], big.NewFloat(amount))
	s.plain[k] += amount
	s.all += amount
}

func TestTotalsHoldUnderAnyAmountsAndMerges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	amounts := []func() float64{
		func() float64 { return float64(rng.IntN(10_000)) / 100 },
		func() float64 { return float64(rng.IntN(3)) / 2 },
		func() float64 { return float64(rng.IntN(50) / 49) },
		func() float64 { return math.Ldexp(rng.Float64(), rng.IntN(2000)-1000) },
		func() float64 { return math.SmallestNonzeroFloat64 * float64(rng.IntN(9)) },
		func() float64 { return math.Exp(3 * rng.NormFloat64()) },
	}
	const keep = 20
	var grow func(depth int, amount func() float64, truth *sums) *Totals
	grow = func(depth int, amount func() float64, truth *sums) *Totals {
		totals := must.Get(NewTotals(Config{Eps: 1.0 / keep}))
		for range 1 + rng.IntN(3) {
			if depth > 0 && rng.IntN(2) == 0 {
				must.Do(totals.Merge(grow(depth-1, amount, truth)))
				continue
			}
			for _, k := range randomRows(rng, rng.IntN(1<<rng.IntN(12)+1)) {
				x := amount()
				must.Do(totals.AddInt64(int64(k), x))
				truth.add(k, x)
			}
		}
		return totals.Clone()
	}
	for round := range 900 {
		truth := &sums{exact: map[value.Key]*big.Float{}, plain: map[value.Key]float64{}}
		totals := grow(rng.IntN(3), amounts[round%len(amounts)], truth)
		list, listed := must.Get(totals.Top(keep)), map[value.Key]bool{}
		if len(list) != min(keep, len(truth.plain)) {
			t.Fatalf("round %d: %d of %d values are listed", round, len(list), len(truth.plain))
		}
		allowed := truth.all / keep
		for _, it := range list {
			exact, plain := truth.exact[it.Value.Key], truth.plain[it.Value.Key]
			listed[it.Value.Key] = true
			if exact.Cmp(big.NewFloat(it.Lower)) < 0 || exact.Cmp(big.NewFloat(it.Upper)) > 0 ||
				min(plain, it.Total) < it.Lower || max(plain, it.Total) > it.Upper || it.Upper-it.Lower > allowed {
				t.Fatalf("round %d: got %+v for a sum of %v, with %v allowed", round, it, plain, allowed)
			}
		}
		for k, sum := range truth.plain {
			if !listed[k] && sum > list[len(list)-1].Total+allowed {
				t.Fatalf("round %d: a sum of %v is missing from %+v", round, sum, list)
			}
		}
	}
}

func TestTotalsAreExactWhereNothingIsRounded(t *testing.T) {
	var totals Totals
	for _, amount := range []float64{0.5, 2.25, math.Copysign(0, -1)} {
		must.Do(totals.AddInt64(1, amount))
	}
	must.Do(totals.Merge(&totals))
	if got, want := must.Get(totals.Top(5)), []Total{{value.Int(1), 5.5, 5.5, 5.5}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	must.Do(totals.AddInt64(2, 19.99))
	if got := must.Get(totals.Top(1))[0]; got.Lower != 19.99 || got.Upper != 19.99 {
		t.Errorf("one amount of 19.99 gives %+v", got)
	}
}

func TestTotalsErrorsLoseNothing(t *testing.T) {
	var totals Totals
	must.Do(totals.AddInt64(1, 9e306))
	before := must.Get(totals.Top(5))
	for _, amount := range []float64{-0.01, math.NaN(), math.Inf(1)} {
		wantError(t, totals.AddInt64(1, amount), "must be finite and not negative")
	}
	wantError(t, totals.AddInt64(2, math.MaxFloat64), "scale them down")
	wantError(t, totals.Merge(&totals), "scale them down")
	wantError(t, totals.Merge(must.Get(NewTotals(Config{Seed: 7}))), "seed=0 and seed=7")
	if after := must.Get(totals.Top(5)); !reflect.DeepEqual(before, after) {
		t.Errorf("%+v became %+v", before, after)
	}
	_, err := NewTotals(Config{Rate: 0.5})
	wantError(t, err, "a sample says nothing")
}
