package main

import (
	"bytes"
	"cmp"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

const (
	fullSeeds = 1000
	parts     = 1000
	// proofSeeds is how many of a scenario's seeds also compare stored bytes.
	proofSeeds = 3
)

// setting is how a sketch is built and fed.
type setting struct {
	eps, delta, rate float64
	note             string
}

func (s setting) String() string {
	var words []string
	if s.eps > 0 {
		words = append(words, fmt.Sprintf("eps=%v delta=%v", s.eps, s.delta))
	}
	if s.rate > 0 {
		words = append(words, fmt.Sprintf("rate=%v", s.rate))
	}
	return cmp.Or(join(append(words, s.note)...), "default")
}

func (s setting) with(note string) setting {
	s.note = join(s.note, note)
	return s
}

// scenario is one input under one setting. Each trial builds a sketch and asks
// it many questions, each of which is a cell.
type scenario struct {
	input   string
	natural bool
	setting setting
	effort  int // multiplies the seeds; 0 means 1
	trial   func(t trial)
}

func (s scenario) times(effort int) scenario {
	s.effort = effort
	return s
}

// trial is one seed of a scenario.
type trial struct {
	*recorder
	seed   uint64     // of the sketch
	rng    *rand.Rand // for whatever is random in the input
	proves bool       // whether to compare stored bytes too
}

// family is a part of the study that is run and cached together.
type family struct {
	name      string
	scenarios func() []scenario
}

var families = []family{
	{"distinct", distinctScenarios},
	{"set", setScenarios},
	{"imported", importedScenarios},
	{"quantile", quantileScenarios},
	{"heavy", heavyScenarios},
	{"count", countScenarios},
	{"graph", graphScenarios},
	{"point", pointScenarios},
	{"freq", freqScenarios},
	{"oneshot", oneShotScenarios},
	{"compare", compareScenarios},
	{"deletes", deletesScenarios},
	{"rate", rateScenarios},
	{"second", secondScenarios},
	{"decreasing", decreasingScenarios},
}

func (f family) run(seeds int) []*cell {
	scenarios := f.scenarios()
	results := make([][]*cell, len(scenarios))
	inParallel(len(scenarios), func(i int) { results[i] = scenarios[i].run(f.name, seeds) })
	return slices.Concat(results...)
}

func (s scenario) run(family string, seeds int) []*cell {
	r := &recorder{index: map[question]*cell{}, template: cell{
		Family: family, Input: s.input, Setting: s.setting.String(), Eps: s.setting.eps, Delta: s.setting.delta,
		Natural: s.natural && s.setting.rate == 0, Sampled: s.setting.rate > 0,
	}}
	// Seeds follow from the name, so that nobody picks them and scenarios are independent.
	name := fnv.New64a()
	fmt.Fprint(name, family, s.input, s.setting)
	for i := range seeds * max(s.effort, 1) {
		seed := name.Sum64() + uint64(i)
		s.trial(trial{r, seed, random(seed), i < min(proofSeeds, seeds/10)})
	}
	for _, c := range r.cells {
		c.summarise()
	}
	return r.cells
}

// random returns a generator that is unrelated to the sketches' own use of seed.
func random(seed uint64) *rand.Rand {
	var key [32]byte
	copy(key[:], fmt.Sprint(seed))
	spread := rand.New(rand.NewChaCha8(key))
	return rand.New(rand.NewPCG(spread.Uint64(), spread.Uint64()))
}

func inParallel(n int, do func(i int)) {
	var all sync.WaitGroup
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i := range n {
		cores <- struct{}{}
		all.Go(func() {
			do(i)
			<-cores
		})
	}
	all.Wait()
}

type storable interface{ MarshalBinary() ([]byte, error) }

func stored(s storable) []byte { return must.Get(s.MarshalBinary()) }

// proveSame records that two sketches have the same bytes, and so the same
// answers: the cells of one then stand for the other.
func (t trial) proveSame(claim string, a, b storable) {
	t.guarantee(claim, bytes.Equal(stored(a), stored(b)), 0)
}

const (
	mergeClaim  = "1,000 merged parts have the single stream's bytes"
	deleteClaim = "rows added and deleted leave the same bytes"
)

// merged builds a sketch of each of 1,000 runs of n rows, and merges them: at
// random, either one after another or in a random tree.
func merged[S interface{ Merge(S) error }](rng *rand.Rand, n int, build func(from, to int) S) S {
	all := make([]S, parts)
	for i := range all {
		all[i] = build(i*n/parts, (i+1)*n/parts)
	}
	tree := rng.IntN(2) == 0
	for last := parts - 1; last > 0; last-- {
		into := 0
		if tree {
			into = rng.IntN(last)
		}
		must.Do(all[into].Merge(all[last]))
	}
	return all[0]
}

func join(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(w string) bool { return w == "" }), ", ")
}
