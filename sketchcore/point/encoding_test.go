package point

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

func TestTenWholePointsAreSmall(t *testing.T) {
	var points []xy
	for i := range 10 {
		points = append(points, xy{X: float64(i * 12345), Y: float64(-i)})
	}
	if n := len(must.Get(sketchOf(Config{K: 3})(points).MarshalBinary())); n > 150 {
		t.Errorf("%d bytes", n)
	}
}

func TestChangedPayloadsAreRefusedOrUsable(t *testing.T) {
	rng := newRand(t)
	for _, metric := range []Metric{Euclidean, Haversine} {
		for _, n := range []int{2, 50, 300} {
			data := must.Get(sketchOf(Config{Eps: 4, Metric: metric})(bruteforce.InDisc(rng, xy{}, 50, n)).MarshalBinary())
			if !bytes.Equal(data, must.Get(must.Get(Decode(data)).MarshalBinary())) {
				t.Fatalf("%v, %d points: a round trip changed the bytes", metric, n)
			}
			_, payload, err := blob.Unwrap(data)
			must.Do(err)
			for range 2000 {
				changed := slices.Clone(payload)
				changed[rng.IntN(1+rng.IntN(len(changed)))] ^= byte(1 + rng.IntN(255))
				s, err := Decode(blob.Wrap(blob.Point, changed))
				if err != nil {
					if !errors.Is(err, blob.ErrInvalid) && !errors.Is(err, blob.ErrTruncated) {
						t.Fatal(err)
					}
					continue
				}
				if cover, err := s.Cover(); err == nil && !(cover.Radius >= 0) {
					t.Fatalf("%x: %+v", changed, cover)
				}
				if disc, err := s.Disc(); err == nil && !(disc.Radius >= 0) {
					t.Fatalf("%x: %+v", changed, disc)
				}
				must.Do(s.Merge(s.Clone()))
				must.Do(s.Add(1, 77))
				if _, err := Decode(must.Get(s.MarshalBinary())); err != nil {
					t.Fatalf("%x: %v", changed, err)
				}
			}
		}
	}
}
