package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// testSeeds finds an estimator that is broken. One that is slightly off takes the full study.
const testSeeds = 25

func TestSmallStudy(t *testing.T) {
	var cells []*cell
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			some := f.run(testSeeds)
			for _, failure := range judge(some) {
				// A tiny steady error can be balanced by a large one too rare for so few seeds to show.
				unsure := failure.rule == bias && failure.cell.RMSE < 1e-3
				if failure.excuse == nil && !unsure {
					t.Error(failure)
				}
			}
			cells = append(cells, some...)
		})
	}
	t.Run("page", func(t *testing.T) {
		*cacheDir = t.TempDir()
		*page = filepath.Join(*cacheDir, "accuracy.md")
		write(*page, must.Get(os.ReadFile("../../docs/accuracy.md")))
		write(filepath.Join(*cacheDir, "peers.csv"), []byte("distinct,a peer,0,0.1\n"))
		marks := measureCurves(2)
		publish(cells, judge(cells), marks)
		text := string(must.Get(os.ReadFile(*page)))
		for name, body := range sections(cells, judge(cells), marks) {
			if !strings.Contains(text, body) {
				t.Errorf("the page lacks its %s", name)
			}
		}
		for _, f := range figures {
			if !strings.Contains(text, "(accuracy/"+f.name+".png)") {
				t.Errorf("the page doesn't show the plot %s", f.name)
			}
		}
	})
}

// Made-up estimators with an error of one standard deviation, each with a known fault.
func TestJudgeFindsEachFault(t *testing.T) {
	for name, c := range map[string]struct {
		eps, shift, margin float64
		refuse             bool
		want               []rule
	}{
		"sound":           {eps: 1.96, margin: 1.96},
		"too small":       {eps: 1.5, margin: 1.96, want: []rule{withinEps}},
		"refusing":        {eps: 1.5, margin: 1.96, refuse: true},
		"overconfident":   {eps: 1.96, margin: 1.5, want: []rule{coverage}},
		"timid":           {eps: 1.96, margin: 5, want: []rule{width}},
		"biased":          {eps: 3, shift: 0.6, margin: 3, want: []rule{bias}},
		"not a number":    {eps: 3, shift: math.NaN(), margin: 3, want: []rule{withinEps, coverage, width, bias}},
		"slightly biased": {eps: 3, shift: 0.3, margin: 3},
	} {
		cells := scenario{input: name, natural: true, setting: setting{eps: c.eps, delta: 0.05}, trial: func(t trial) {
			x := t.rng.NormFloat64() + c.shift
			a := compare(sketchcore.Bounds{Estimate: x, Lower: x - c.margin, Upper: x + c.margin}, 0, 1)
			a.refused = c.refuse
			t.record(question{}, a)
		}}.run("", fullSeeds)
		if got := cells[0].broken(); !slices.Equal(got, c.want) {
			t.Errorf("%s: breaks %v, want %v", name, got, c.want)
		}
	}
	if got := (&cell{Certain: true, Trials: 1e6, Missed: 1}).broken(); !slices.Equal(got, []rule{certainty}) {
		t.Errorf("one breach of a guarantee breaks %v", got)
	}
}

// The page quotes these.
func TestFailingCounts(t *testing.T) {
	got := []int{tooMany(1000, 0.05), tooMany(1000, mostUncovered), tooMany(3000, 0.001), tooMany(20_000, 0.001)}
	if want := []int{78, 91, 12, 40}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestThinningIsBinomial(t *testing.T) {
	const n, rate = 20_000, 0.1
	for _, f := range []float64{1, 30, 1000} {
		kept := numbered("", repeat(n, int64(f))).thinned(rate, random(1))
		mean := kept.moment(1) / n
		variance := kept.moment(2)/n - mean*mean
		if math.Abs(mean/(f*rate)-1) > 0.08 || math.Abs(variance/(f*rate*(1-rate))-1) > 0.08 {
			t.Errorf("%v rows keep %v on average, with variance %v", f, mean, variance)
		}
	}
}
