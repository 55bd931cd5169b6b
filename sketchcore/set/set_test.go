package set

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const universe = 3000

// operand is a sketch beside the set that it stands for.
type operand struct {
	*Sketch
	has [universe]bool
}

func (o *operand) count() (n float64) {
	for _, isMember := range o.has {
		if isMember {
			n++
		}
	}
	return n
}

// randomSet has from none of the universe to all of it, in a sketch of from 32 hashes to 400.
func randomSet(rng *rand.Rand, seed uint64) *operand {
	o := &operand{Sketch: must.Get(New(Config{Eps: []float64{0.1, 0.2, 0.9}[rng.IntN(3)], Seed: seed}))}
	share := []float64{0, 0.003, 0.03, 0.3, 0.6, 1}[rng.IntN(6)]
	for k := range universe {
		if o.has[k] = rng.Float64() < share; o.has[k] {
			must.Do(o.AddWeighted(value.Key(k), 1+rng.Int64N(3)))
		}
	}
	return o
}

func randomExpression(rng *rand.Rand, seed uint64, depth int) *operand {
	if depth == 0 {
		return randomSet(rng, seed)
	}
	a, b := randomExpression(rng, seed, depth-1), randomExpression(rng, seed, rng.IntN(depth))
	if rng.IntN(2) == 0 {
		b.Sketch = must.Get(Decode(must.Get(b.MarshalBinary())))
	}
	op := rng.IntN(3)
	must.Do([]func(*Sketch) error{a.Merge, a.Intersect, a.Except}[op](b.Sketch))
	for k, inA := range a.has {
		a.has[k] = []bool{inA || b.has[k], inA && b.has[k], inA && !b.has[k]}[op]
	}
	return a
}

// The frame holds every member that it reaches, each decided hash is decided rightly,
// and the bounds hold about as often as they say.
func TestRandomExpressions(t *testing.T) {
	const trials = 2000
	rng, missed := rand.New(rand.NewPCG(1, 1)), 0
	for seed := range uint64(trials) {
		e := randomExpression(rng, seed, 1+rng.IntN(3))
		stored := must.Get(e.MarshalBinary())
		s := must.Get(Decode(stored))
		if !bytes.Equal(must.Get(s.MarshalBinary()), stored) {
			t.Fatalf("seed %d: decoding and encoding changed the bytes", seed)
		}
		frame, members := s.samples()
		for k, isMember := range e.has {
			hash := value.NewHasher(seed).Hash(value.Key(k))
			_, inFrame := slices.BinarySearch(frame.Hashes, hash)
			_, inMembers := slices.BinarySearch(members.Hashes, hash)
			if isMember && hash <= frame.Limit() && !inFrame || inMembers != (isMember && hash <= members.Limit()) {
				t.Fatalf("seed %d: key %d is a member: %v, in the frame: %v, among the members: %v", seed, k, isMember, inFrame, inMembers)
			}
		}
		b, truth := must.Get(s.Distinct(0.95)), e.count()
		if b != must.Get(e.Distinct(0.95)) || s.Exact() && (b.Lower != truth || b.Upper != truth) {
			t.Fatalf("seed %d: %v values have the bounds %v", seed, truth, b)
		}
		if truth < b.Lower || truth > b.Upper {
			missed++
		}
	}
	if missed > trials/20 {
		t.Errorf("%d of %d intervals miss", missed, trials)
	}
}

func TestOrderOfAnIntersectionChangesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for seed := range uint64(300) {
		sets := []*operand{randomSet(rng, seed), randomSet(rng, seed), randomSet(rng, seed), randomSet(rng, seed)}
		chain := sets[0].Clone()
		for _, s := range sets[1:] {
			must.Do(chain.Intersect(s.Sketch))
		}
		must.Do(sets[3].Intersect(sets[1].Sketch))
		must.Do(sets[2].Intersect(sets[0].Sketch))
		must.Do(sets[3].Intersect(sets[2].Sketch))
		if !bytes.Equal(must.Get(chain.MarshalBinary()), must.Get(sets[3].MarshalBinary())) {
			t.Fatalf("seed %d: the bytes differ", seed)
		}
	}
}
