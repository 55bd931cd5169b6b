package datasketches

import (
	"bytes"
	"errors"
	"math"
	"testing"

	"github.com/apache/datasketches-go/theta"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/set"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Package set must err no more than a theta sketch of the same stored size. Error falls with
// the square root of the size, so the two are compared by their error times that root.
func TestSetSketchErrsNoMoreThanTheta(t *testing.T) {
	const (
		trials = 1000
		lgK    = 7
		eps    = 0.19 // about as many hashes
	)
	for _, c := range []struct{ a, b, both int }{
		{2000, 2000, 1000}, {2000, 2000, 100}, {2000, 2000, 1900}, {300, 4000, 150}, {300, 4000, 300}, {10, 4000, 10}, {10, 4000, 0},
	} {
		var ourSquares, theirSquares [3]float64
		var ourBytes, theirBytes, packedBytes float64
		for trial := range trials {
			first := trial * (c.a + c.b)
			second := first + c.a - c.both
			ours := [2]*set.Sketch{setOf(eps, first, first+c.a), setOf(eps, second, second+c.b)}
			theirs := [2]*Theta{thetaOf(lgK, first, first+c.a), thetaOf(lgK, second, second+c.b)}
			truths := [3]int{c.a + c.b - c.both, c.both, c.a - c.both}
			addSquaredErrors(&ourSquares, ours, truths)
			addSquaredErrors(&theirSquares, theirs, truths)
			var packed bytes.Buffer
			encoder := theta.NewEncoder(&packed, true)
			must.Do(encoder.Encode(theirs[1].contents()))
			ourBytes += float64(len(must.Get(ours[1].MarshalBinary())))
			theirBytes += float64(len(must.Get(Export(theirs[1]))))
			packedBytes += float64(packed.Len())
		}
		for i, name := range []string{"union", "intersection", "difference"} {
			ratio := math.Sqrt(ourSquares[i] * ourBytes / (theirSquares[i] * theirBytes))
			t.Logf("%+v, %s: %.2f of theta's error, and %.2f of packed theta's", c, name, ratio, ratio*math.Sqrt(theirBytes/packedBytes))
			if ourSquares[i]*ourBytes > theirSquares[i]*theirBytes {
				t.Errorf("%+v: the %s has %.2f times theta's error", c, name, ratio)
			}
		}
	}
}

func setOf(eps float64, from, to int) *set.Sketch {
	keys := make([]value.Key, to-from)
	for i := range keys {
		keys[i] = value.Key(from + i)
	}
	s := must.Get(set.New(set.Config{Eps: eps}))
	// With each row repeated, the number of rows says nothing about the number of values.
	must.Do(errors.Join(s.AddBatch(keys), s.AddWeighted(keys[0], 1<<20)))
	return s
}

func addSquaredErrors[S interface {
	counter
	Clone() S
	Merge(S) error
	Intersect(S) error
	Except(S) error
}](squares *[3]float64, pair [2]S, truths [3]int) {
	for i, apply := range []func(S, S) error{S.Merge, S.Intersect, S.Except} {
		result := pair[0].Clone()
		must.Do(apply(result, pair[1]))
		miss := must.Get(result.Distinct(0.95)).Estimate - float64(truths[i])
		squares[i] += miss * miss
	}
}
