package tally

import (
	"math/rand/v2"
	"testing"
)

func TestSetAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, side := range []uint64{2, 4, 30} {
		var first []Pair
		want := map[Pair]bool{}
		for i := range side {
			first, want[Pair{i, i}] = append(first, Pair{i, i}), true
		}
		s := SetOf(first)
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
			if i, added := s.Add(p); added == want[p] || s.Keys()[i] != p {
				t.Fatalf("Add(%v) = %d, %v", p, i, added)
			}
			want[p] = true
			if s.Len() != len(want) {
				t.Fatalf("Len() = %d, want %d", s.Len(), len(want))
			}
		}
	}
}

func TestKeysMadeToCollideStayQuick(t *testing.T) {
	const inverse = 0xf1de83e19937733d // of the Fibonacci multiplier
	for _, step := range []uint64{1, 1 << 32, inverse} {
		var s Set[uint64]
		for i := range uint64(20_000) {
			s.Add(i * step)
		}
		mask := uint64(len(s.index) - 1)
		for slot, entry := range s.index {
			if entry != 0 && (uint64(slot)-home(s.Keys()[entry-1]))&mask > 1000 {
				t.Fatalf("with keys %d apart, number %d is far from its home", step, entry-1)
			}
		}
	}
}
