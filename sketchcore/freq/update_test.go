package freq

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Each run of updates goes on from the last one's bytes, from another sketch's, or after a
// change that failed, and passes the sizes at which the sample is cut and a level is added.
func TestUpdateGivesTheBytesOfTheWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	errChange := errors.New("the change failed")
	for name, empty := range forms() {
		for _, n := range []int{0, max(empty.capacity-40, 0), 2 * empty.capacity, 5 * empty.capacity} {
			whole := fill(t, empty.Clone(), repeat(n, 2))
			data, other := stored(whole), stored(fill(t, empty.Clone(), repeat(n, 3)))
			for step := range 24 {
				few := empty.Clone()
				keys, weights := make([]value.Key, []int{1, 1, 3, 150}[step%4]), []int64{}
				for i := range keys {
					keys[i], weights = value.Key(rng.IntN(2*n+50)), append(weights, int64(1)<<(rng.IntN(34)*(step/20)))
					if empty.deletes && rng.IntN(2) == 0 {
						weights[i] = -2
					}
				}
				must.Do(few.AddWeightedBatch(keys, weights))
				must.Do(whole.Merge(few))
				change := func(s *Sketch) error { return s.AddWeightedBatch(keys, weights) }
				if rng.IntN(2) == 0 {
					change = func(s *Sketch) error { return s.Merge(must.Get(Decode(stored(few)))) }
				}
				switch rng.IntN(6) {
				case 0:
					must.Get(Update(other, change))
				case 1:
					if _, err := Update(data, func(s *Sketch) error { return errors.Join(change(s), errChange) }); !errors.Is(err, errChange) {
						t.Fatalf("got %v", err)
					}
				}
				given := slices.Clone(data)
				data = must.Get(Update(given, change))
				clear(given)
				if !bytes.Equal(data, stored(whole)) {
					t.Fatalf("%s of %d values: update %d gives other bytes", name, n, step)
				}
			}
		}
	}
}

func TestUpdateWithAnyChange(t *testing.T) {
	counts := repeat(50_000, 1)
	coarse := build(t, Config{Eps: 0.5, MaxRows: 1000}, repeat(1, 1))
	for name, change := range map[string]func(s *Sketch) error{
		"nothing":     func(*Sketch) error { return nil },
		"coarsening":  func(s *Sketch) error { return s.Merge(coarse) },
		"self-merge":  func(s *Sketch) error { return s.Merge(s) },
		"starting on": func(s *Sketch) error { s.Reset(); fill(t, s, slices.Concat([]int64{0, 2}, counts[2:])); return nil },
	} {
		want := build(t, Config{}, counts)
		data := stored(want)
		for range 2 {
			must.Do(change(want))
			if data = must.Get(Update(data, change)); !bytes.Equal(data, stored(want)) {
				t.Errorf("%s gives other bytes", name)
			}
		}
	}
}
