package pairset

import (
	"math/rand/v2"
	"testing"
)

func TestAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, side := range []uint64{2, 4, 30} {
		var first []Pair
		want := map[Pair]bool{}
		for i := range side {
			first, want[Pair{i, i}] = append(first, Pair{i, i}), true
		}
		s := Of(first)
		for range 50_000 {
			p := Pair{rng.Uint64N(side), rng.Uint64N(side)}
			if s.Has(p) != want[p] {
				t.Fatalf("Has(%v) = %v", p, !want[p])
			}
			if want[p] && rng.IntN(2) == 0 {
				s.Remove(p)
				delete(want, p)
				continue
			}
			if i, added := s.Add(p); added == want[p] || s.Pairs()[i] != p {
				t.Fatalf("Add(%v) = %d, %v", p, i, added)
			}
			want[p] = true
			if s.Len() != len(want) {
				t.Fatalf("Len() = %d, want %d", s.Len(), len(want))
			}
		}
	}
}
