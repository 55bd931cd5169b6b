package main

import (
	"runtime"
	"slices"
	"time"
)

// contender is something to time.
type contender struct {
	name   string
	setup  func() // unless nil, runs once and isn't timed
	run    func() (result string)
	before func() // likewise, before each run
}

// race times contenders in turn, so that a noisy moment slows them alike. It
// returns the milliseconds of each in each round. Slow ones get fewer rounds.
func race(contenders ...contender) (ms [][]float64, results []string) {
	return raceFor(5, 7*time.Second, contenders...)
}

func raceFor(fewestRounds int, enough time.Duration, contenders ...contender) (ms [][]float64, results []string) {
	ms, results = make([][]float64, len(contenders)), make([]string, len(contenders))
	for _, c := range contenders {
		if c.setup != nil {
			c.setup()
		}
	}
	began := time.Now()
	for round := 0; round < *runs && (round < fewestRounds || time.Since(began) < enough); round++ {
		for i, c := range contenders {
			if c.before != nil {
				c.before()
			}
			runtime.GC()
			start := time.Now()
			results[i] = c.run()
			ms[i] = append(ms[i], time.Since(start).Seconds()*1000)
		}
	}
	return ms, results
}

func median(xs []float64) float64 {
	xs = slices.Sorted(slices.Values(xs))
	return (xs[(len(xs)-1)/2] + xs[len(xs)/2]) / 2
}

// medianRatio compares times round by round, since the machine's speed drifts.
func medianRatio(a, b []float64) float64 {
	ratios := make([]float64, len(a))
	for i := range ratios {
		ratios[i] = a[i] / b[i]
	}
	return median(ratios)
}
