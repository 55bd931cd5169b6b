package aggregates

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

var allKeys = slices.Sorted(maps.Keys(optionsByKey))

func TestOptions(t *testing.T) {
	got := defaultOptions
	text := " Delta = 0.001,SEED=-1 , max_rows=1e9,min_p=-2,\nrate=.5, deletes=TRUE, metric=Haversine,"
	want := options{delta: 0.001, seed: 1<<64 - 1, maxRows: 1e9, minP: -2, rate: 0.5, deletes: true, haversine: true}
	if err := got.parse(value.Text(text), allKeys); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

// Text is refused with a message that is safe to print, or gives options that
// are in range and read back the same.
func FuzzOptions(f *testing.F) {
	for _, seed := range []string{"", "rate=0.01, seed=7", "delta=nan", "deletes", "=", "seed=1 rate=1", "metric=\x1b[2J", "min_p=-1e999"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		o := defaultOptions
		if err := o.parse(value.Text(text), allKeys); err != nil {
			if strings.ContainsFunc(err.Error(), unicode.IsControl) || len(err.Error()) > 500 {
				t.Fatalf("the message is %q", err)
			}
			return
		}
		if !isFraction(o.delta) || !(o.rate > 0 && o.rate <= 1 && o.maxRows >= 1 && o.minP <= 0) {
			t.Fatalf("out of range: %+v", o)
		}
		again := options{haversine: o.haversine}
		printed := fmt.Sprintf("delta=%v,seed=%v,max_rows=%v,min_p=%v,rate=%v,deletes=%v", o.delta, o.seed, o.maxRows, o.minP, o.rate, o.deletes)
		if err := again.parse(value.Text(printed), allKeys); err != nil || again != o {
			t.Fatalf("%q reads back as %+v, %v", printed, again, err)
		}
	})
}
