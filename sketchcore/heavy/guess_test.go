package heavy

import (
	"testing"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// A heavy weight wins a counter at once, so the rows in its cell were not its own.
func TestHeavyWeightsAreNotOverstated(t *testing.T) {
	s, err := New(Config{Eps: 0.01})
	if err != nil {
		t.Fatal(err)
	}
	const rounds, light, weight = 8, 2000, 1000
	top := value.Int(-1)
	for round := range int64(rounds) {
		for i := range int64(light) {
			if err := s.Add(value.Int(round*light + i)); err != nil {
				t.Fatal(err)
			}
		}
		if err := s.AddWeighted(top, weight); err != nil {
			t.Fatal(err)
		}
	}
	b, err := s.Count(top.Key, 0.95)
	if err != nil || b.Estimate != rounds*weight || b.Upper == b.Lower {
		t.Errorf("got %+v and %v, want an estimate of %d under a higher bound", b, err, rounds*weight)
	}
}
