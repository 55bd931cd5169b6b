package main

import (
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
)

// decreasingSum takes g twice: as a user writes it, and in Go for the exact answer.
func decreasingSum(text string, exact func(f float64) float64) reader {
	g := must.Get(freq.ParseDecreasing(text))
	return reader{
		question: question{"decreasing sum", text},
		read:     func(s *freq.Sketch) (sketchcore.Bounds, error) { return s.DecreasingSum(g, confidence) },
		truth:    func(in table) float64 { return in.sum(exact) },
		alone:    func(c freq.Config) (*freq.Sketch, error) { return freq.NewDecreasingSum(g, c) },
	}
}

func decreasingScenarios() (all []scenario) {
	readers := []reader{
		decreasingSum("f <= 2", func(f float64) float64 { return min(max(3-f, 0), 1) }),
		decreasingSum("exp(-f / 4)", func(f float64) float64 { return math.Exp(-f / 4) }),
		decreasingSum("pow(f, -0.5)", func(f float64) float64 { return 1 / math.Sqrt(f) }),
		decreasingSum("1 / ln(2 + f)", func(f float64) float64 { return 1 / math.Log(2+f) }),
	}
	for _, in := range append([]table{zipf10(60_000), fewRare(30, 60_000, 3), fewRare(1000, 60_000, 3)}, words()...) {
		all = append(all, freqScenario(in, plan{}, readers))
	}
	// Sized for g, on the tables of max_rows rows that are hardest for that size: as many
	// values as can be of a frequency at which g is small, and singletons in several numbers.
	const maxRows = 60_000
	sized := plan{setting: setting{eps: 0.2, delta: 0.05, note: fmt.Sprint("one-shot, max_rows=", maxRows)}, maxRows: maxRows, alone: true}
	deleting := sized
	deleting.deletes, deleting.setting = true, sized.with("deletes")
	for i, r := range readers {
		common := []int64{3, 15, 40, 100}[i]
		for _, rare := range []int{10, 100, 1000} {
			all = append(all, freqScenario(fewRare(rare, (maxRows-rare)/int(common), common), sized, []reader{r}))
		}
		all = append(all, freqScenario(unique(maxRows/2), sized, []reader{r}))
	}
	return append(all, freqScenario(zipf10(6000), deleting, readers[2:3]), freqScenario(zipf10(6000).signed(), deleting, readers[2:3]))
}

// fewRare has some singletons among n values of frequency f.
func fewRare(singletons, n int, f int64) table {
	return numbered(fmt.Sprintf("%d singletons among values of %d rows", singletons, f), repeat(n, f), repeat(singletons, 1))
}
