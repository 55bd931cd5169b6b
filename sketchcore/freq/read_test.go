package freq

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
)

type reader struct {
	name  string
	read  func(s *Sketch, confidence float64) (sketchcore.Bounds, error)
	truth func(counts []int64) float64
}

func momentReader(p float64) reader {
	return reader{
		fmt.Sprint("F", p),
		func(s *Sketch, confidence float64) (sketchcore.Bounds, error) { return s.Moment(p, confidence) },
		func(counts []int64) float64 { return trueMoment(counts, p) },
	}
}

func meanReader(p float64) reader {
	return reader{
		fmt.Sprint("mean", p),
		func(s *Sketch, confidence float64) (sketchcore.Bounds, error) { return s.MeanFrequency(p, confidence) },
		func(counts []int64) float64 { return trueMean(counts, p) },
	}
}

var (
	entropyReader = reader{"entropy", (*Sketch).Entropy, trueEntropy}
	readers       = []reader{
		entropyReader,
		momentReader(-1), momentReader(0), momentReader(0.01), momentReader(0.5), momentReader(0.999),
		momentReader(1.001), momentReader(1.5), momentReader(1.99), momentReader(2), momentReader(3),
		meanReader(-1), meanReader(0), meanReader(0.5), meanReader(1), meanReader(2), meanReader(3),
	}
)

func TestSmallIsExact(t *testing.T) {
	for _, counts := range [][]int64{{2, 1, 1}, {1000}, {1 << 40, 1}, zipf.Counts(1, 16_384, 1e6)} {
		s := build(t, Config{}, counts)
		for _, r := range readers {
			b, want := must.Get(r.read(s, 0.95)), r.truth(counts)
			if b != sketchcore.Exactly(b.Estimate) || !near(b.Estimate, want, 1e-6) || math.Signbit(b.Estimate) {
				t.Errorf("%s of %d values is %v, want %v", r.name, len(counts), b, want)
			}
		}
	}
	bins := must.Get(build(t, Config{}, []int64{2, 1, 1, 100}).Histogram())
	if want := []Bin{{1, 2}, {2, 1}, {100, 1}}; !slices.Equal(bins, want) {
		t.Errorf("the histogram is %v, want %v", bins, want)
	}
}

func TestEmpty(t *testing.T) {
	s := must.Get(New(Config{Eps: 0.1}))
	for _, p := range []float64{-1, 0, 0.5, 1, 2, 3} {
		if b := must.Get(s.Moment(p, 0.95)); b != sketchcore.Exactly(0) {
			t.Errorf("F%v is %v", p, b)
		}
	}
	for _, r := range []reader{entropyReader, meanReader(1)} {
		if _, err := r.read(s, 0.95); !errors.Is(err, sketchcore.ErrEmpty) {
			t.Errorf("%s: got %v", r.name, err)
		}
	}
}

func TestOneShotSketchesKeepOnlyTheirParts(t *testing.T) {
	counts := zipf.Counts(1, 100_000, 1e5)
	for _, c := range []struct {
		p, other float64
		bytes    int
	}{{-1, 0.5, 600_000}, {0, 2, 600_000}, {1, 0, 200}, {2, 3, 1_200_000}} {
		s := fill(t, must.Get(NewMoment(c.p, Config{})), counts)
		if b := must.Get(s.Moment(c.p, 0.95)); !near(b.Estimate, trueMoment(counts, c.p), 0.05) || s.Size() > c.bytes {
			t.Errorf("F%v is %v from %d bytes", c.p, b, s.Size())
		}
		for _, r := range []reader{momentReader(c.other), entropyReader, meanReader(2)} {
			_, err := r.read(s, 0.95)
			wantError(t, err, "another statistic")
		}
	}
}

func TestExtremePowersGiveOrderedBounds(t *testing.T) {
	signed := zipf.Counts(1, 50_000, 1e4)
	for i := 0; i < len(signed); i += 2 {
		signed[i] = -signed[i]
	}
	for _, counts := range [][]int64{
		{3, 1 << 60}, repeat(30_000, 1), repeat(30_000, 1<<47), zipf.Counts(3, 50_000, 4e18),
		slices.Concat(repeat(30_000, 1), repeat(1, 1<<62)), signed,
	} {
		s := build(t, Config{Deletes: counts[0] < 0}, counts).settled()
		for _, p := range []float64{-1e300, -500, -1e-300, 1e-300, 1e-9, 1 - 1e-15, 1 + 1e-15, 2 - 1e-15, 2 + 1e-15, 17, 500, 1e300} {
			for _, r := range []reader{momentReader(p), meanReader(p)} {
				b := must.Get(r.read(s, 0.95))
				if !(0 <= b.Lower && b.Lower <= b.Estimate && b.Estimate <= b.Upper) {
					t.Errorf("%s of %d values up to %d is %v", r.name, len(counts), slices.Max(counts), b)
				}
			}
			if b, want := must.Get(s.Moment(p, 0.95)), trueMoment(counts, p); math.Abs(p) < 3 && !near(b.Estimate, want, 0.05) {
				t.Errorf("F%v of %d values up to %d is %v, want %v", p, len(counts), slices.Max(counts), b, want)
			}
		}
	}
}

func TestHistogramEstimatesDecreasingSums(t *testing.T) {
	counts := zipf.Counts(1, 200_000, 3e5)
	g := func(f float64) float64 { return math.Exp2(-f) }
	var got float64
	for _, bin := range must.Get(build(t, Config{}, counts).Histogram()) {
		got += bin.Items * g(float64(bin.Frequency))
	}
	if want := sum(counts, g); !near(got, want, 0.04) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestExplicitEpsIsKeptOrRefused(t *testing.T) {
	none := 0.0
	hidden := slices.Concat(repeat(100_000, 1000), repeat(100, 1))
	for _, c := range []struct {
		config Config
		counts []int64
		p      float64
		fix    string // "" if the promise holds
	}{
		{Config{Eps: 0.05}, slices.Concat(repeat(390_000, 250), repeat(1600, 1)), -1, ""},
		{Config{Eps: 0.05, MaxRows: 1000}, zipf.Counts(1, 100_000, 1e5), -1, ""},
		{Config{Eps: 0.05, MaxRows: 1000}, hidden, -1, "raise Config.MaxRows from 1000 to at least 100000100"},
		{Config{Eps: 0.05, MaxRows: 1e9, MinP: &none}, hidden, -1, "Config.MinP=-1"},
		{Config{Eps: 0.05, MinP: &none}, zipf.Counts(1, 100_000, 1e5), 3, ""},
		{Config{Eps: 0.05, MinP: &none}, repeat(1_000_000, 1), 6, "raise eps"},
		{Config{MaxRows: 1000}, hidden, -1, ""},
	} {
		b, err := build(t, c.config, c.counts).Moment(c.p, 0.95)
		want := trueMoment(c.counts, c.p)
		if c.fix != "" {
			wantError(t, err, c.fix)
			if !errors.Is(err, sketchcore.ErrImprecise) || want < b.Lower || want > b.Upper {
				t.Errorf("%v came with %v, and the truth is %v", err, b, want)
			}
		} else if err != nil || c.config.Eps > 0 && !near(b.Estimate, want, c.config.Eps) {
			t.Errorf("F%v is %v, %v; want %v", c.p, b, err, want)
		}
	}
}
