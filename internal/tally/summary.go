package tally

import "github.com/sqlsketch/sqlsketch/sketchcore/value"

// Summary is what another system's sketch of frequent items knows of a stream.
type Summary struct {
	// Capacity is the most counters that the sketch could hold.
	Capacity int
	// Rows is the stream's total weight.
	Rows int64
	// MaxError is the most rows that a value without a counter can have, and the
	// most by which a counter's bounds differ.
	MaxError int64
	// Counters are in any order. There may be none.
	Counters []Bounded
}

// Bounded is a value with bounds on its rows.
type Bounded struct {
	Value        value.Value
	Lower, Upper int64
}
