package main

import (
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/axiomhq/hyperloglog"

	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// coreSpeed compares at equal error: HyperLogLog's 2^14 registers give 0.81%,
// which is an eps of 0.016 at the default confidence.
func coreSpeed(r *report) {
	r.start("Go", "The Go core, 1 thread, 30M Zipf integers, equal error", speedHeader)
	keys := sync.OnceValue(func() []value.Key {
		keys, next := make([]value.Key, duckDBRows), newZipf(duckDBRows)
		for i := range keys {
			keys[i] = value.IntKey(next())
		}
		return keys
	})
	ours := func(name string, feed func(*distinct.Sketch)) contender {
		return contender{name: name, setup: func() { keys() }, run: func() string {
			s := must(distinct.New(distinct.Config{Eps: 0.016}))
			feed(s)
			return fmt.Sprintf("%.0f", must(s.Distinct(0.95)).Estimate)
		}}
	}
	peer := contender{name: "axiomhq/hyperloglog", run: func() string {
		s := hyperloglog.NewNoSparse()
		word := make([]byte, 8)
		for _, key := range keys() {
			binary.LittleEndian.PutUint64(word, uint64(key))
			s.Insert(word)
		}
		return fmt.Sprint(s.Estimate())
	}}
	r.speed(ours("`distinct.AddBatch`", func(s *distinct.Sketch) {
		for batch := range slices.Chunk(keys(), 2048) {
			s.AddBatch(batch)
		}
	}), peer, 2)
	r.speed(ours("`distinct.Add`", func(s *distinct.Sketch) {
		for _, key := range keys() {
			s.Add(key)
		}
	}), peer, 1)
}
