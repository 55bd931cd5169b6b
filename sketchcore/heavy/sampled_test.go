package heavy

import (
	"math/rand/v2"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func thin(rng *rand.Rand, keys []value.Key, rate float64) (sample []value.Key) {
	for _, k := range keys {
		if rng.Float64() < rate {
			sample = append(sample, k)
		}
	}
	return sample
}

func TestSampledListsCoverTheTable(t *testing.T) {
	const rows, trials, phi = 100_000, 100, 0.01
	rng := rand.New(rand.NewPCG(1, 1))
	// In the flat table a top list is all luck; in the last, every value is on the threshold.
	flat, borderline := make([]value.Key, rows), make([]value.Key, rows)
	for i := range flat {
		flat[i], borderline[i] = value.Key(i%2500), value.Key(i%100)
	}
	for name, keys := range map[string][]value.Key{"zipf": skewed(rng, rows, 1e5), "flat": flat, "borderline": borderline} {
		exact := frequencies(keys)
		for _, rate := range []float64{0.02, 0.5} {
			broken, incomplete, uncovered := 0, 0, 0
			for range trials {
				s := build(t, Config{Phi: phi, Rate: rate}, thin(rng, keys, rate))
				hitters, err := s.HeavyHitters(phi)
				must.Do(err)
				top, err := s.Top(20)
				must.Do(err)
				for _, it := range append(top, hitters...) {
					if f := exact[it.Value.Key]; f < it.Lower || f > it.Upper {
						broken++
						break
					}
				}
				listed := map[value.Key]bool{}
				for _, it := range hitters {
					listed[it.Value.Key] = true
				}
				for k := range value.Key(100) {
					if exact[k] >= phi*rows && !listed[k] {
						incomplete++
						break
					}
				}
				for k := range value.Key(100) {
					b, err := s.Count(k, 0.95)
					must.Do(err)
					if f := float64(exact[k]); f < b.Lower || f > b.Upper {
						uncovered++
					}
				}
			}
			t.Logf("%s at %v: %d lists broke a bound, %d missed a value; %d counts uncovered", name, rate, broken, incomplete, uncovered)
			// At a true share of 5%, 12 of 100 is three standard deviations out.
			if broken >= 12 || incomplete >= 12 || uncovered > 100*trials*6/100 {
				t.Errorf("%s at rate %v fails too often", name, rate)
			}
		}
	}
}

func TestExplicitEpsNeedsEnoughRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	sample := thin(rng, skewed(rng, 200_000, 1e5), 0.1)
	read := func(eps float64) []error {
		s := decode(t, encode(t, build(t, Config{Eps: eps, Rate: 0.1}, sample)))
		_, hitters := s.HeavyHitters(0.03)
		_, top := s.Top(3)
		_, count := s.Count(1, 0.95)
		return []error{hitters, top, count}
	}
	for _, err := range read(0.001) {
		wantError(t, err, "too small for eps=0.001; raise eps to")
	}
	for _, err := range append(read(0.02), read(0)...) {
		must.Do(err)
	}
}
