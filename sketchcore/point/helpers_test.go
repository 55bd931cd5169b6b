package point

import (
	"math/rand/v2"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
)

type xy = bruteforce.Point

func newRand(t testing.TB) *rand.Rand { return rand.New(rand.NewPCG(1, uint64(len(t.Name())))) }

func columns(points []xy) (xs, ys []float64) {
	for _, p := range points {
		xs, ys = append(xs, p.X), append(ys, p.Y)
	}
	return xs, ys
}

func sketchOf(c Config) func([]xy) *Sketch {
	return func(points []xy) *Sketch {
		s := must.Get(New(c))
		must.Do(s.AddBatch(columns(points)))
		return s
	}
}

func stored(s *Sketch) *Sketch { return must.Get(Decode(must.Get(s.MarshalBinary()))) }

func shuffle(rng *rand.Rand, points []xy) {
	rng.Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
}
