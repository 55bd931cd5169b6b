package duckdb

// #include "shim.h"
import "C"

import (
	"math"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// These turn DuckDB's dates, times and intervals into the words of a udf.Measure, and back.

const secondsPerDay = 24 * 60 * 60

// nanosPerTick has the precision of each type that is a count of 64 bits.
var nanosPerTick = map[C.duckdb_type]int64{
	C.SK_TYPE_TIME: 1e3, C.SK_TYPE_TIME_NS: 1,
	C.SK_TYPE_TIMESTAMP_S: 1e9, C.SK_TYPE_TIMESTAMP_MS: 1e6, C.SK_TYPE_TIMESTAMP: 1e3, C.SK_TYPE_TIMESTAMP_NS: 1,
	C.SK_TYPE_TIMESTAMP_TZ: 1e3, C.SK_TYPE_TIMESTAMP_TZ_NS: 1,
}

func (v *vector) Unit() udf.Unit {
	switch v.c.id {
	case C.SK_TYPE_DATE, C.SK_TYPE_TIMESTAMP_S, C.SK_TYPE_TIMESTAMP_MS, C.SK_TYPE_TIMESTAMP, C.SK_TYPE_TIMESTAMP_NS,
		C.SK_TYPE_TIMESTAMP_TZ, C.SK_TYPE_TIMESTAMP_TZ_NS:
		return udf.Instant
	case C.SK_TYPE_TIME, C.SK_TYPE_TIME_NS, C.SK_TYPE_TIME_TZ:
		return udf.TimeOfDay
	case C.SK_TYPE_INTERVAL:
		return udf.Duration
	}
	return udf.Number
}

func (v *vector) Times(words []float64) {
	switch v.c.id {
	case C.SK_TYPE_DATE:
		fillInstants(words, all[int32](v), secondsPerDay*1e9, v.date)
	case C.SK_TYPE_TIME, C.SK_TYPE_TIME_NS:
		for row := range words {
			words[row] = udf.ClockWord(v.timeOfDay(row), 0)
		}
	case C.SK_TYPE_TIME_TZ:
		for row := range words {
			words[row] = udf.ClockWord(v.zonedTimeOfDay(row))
		}
	case C.SK_TYPE_INTERVAL:
		for row, i := range all[interval](v) {
			words[row] = udf.DurationWord(30*int64(i.months)+int64(i.days), i.micros)
		}
	default:
		fillInstants(words, all[int64](v), nanosPerTick[v.c.id], v.timestamp)
	}
}

// fillInstants reads rows that are far from 1970, or infinite, with readFar.
func fillInstants[T int32 | int64](words []float64, ticks []T, nanos int64, readFar func(row int) (time.Time, int64)) {
	near := udf.MaxPlainNanos / nanos
	for row, n := range ticks {
		if int64(n) > -near && int64(n) < near {
			words[row] = udf.NanosWord(int64(n) * nanos)
		} else if t, infinity := readFar(row); infinity != 0 {
			words[row] = math.Inf(int(infinity))
		} else {
			words[row] = udf.InstantWord(t)
		}
	}
}

// appendMeasured appends a result in the type of the rows that it came from.
func appendMeasured(out []byte, id C.duckdb_type, m udf.Measured) []byte {
	nanos, isInfinite, sign := nanosPerTick[id], math.IsInf(m.Word, 0), int64(math.Copysign(1, m.Word))
	switch {
	case id == C.SK_TYPE_DATE && isInfinite:
		return appendFixed(out, int32(sign)*math.MaxInt32)
	case id == C.SK_TYPE_DATE:
		return appendFixed(out, int32(m.Instant().Unix()/secondsPerDay))
	case id == C.SK_TYPE_INTERVAL:
		return appendFixed(out, intervalOf(m.Word))
	case id == C.SK_TYPE_TIME_TZ:
		clock, offset := m.Clock()
		return appendFixed(out, clock.Microseconds()<<24|int64(largestOffset-offset))
	case nanos == 0:
		return appendFixed(out, m.Unit.Seconds(m.Word))
	case m.Unit == udf.TimeOfDay:
		clock, _ := m.Clock()
		return appendFixed(out, int64(clock)/nanos)
	case isInfinite:
		return appendFixed(out, sign*math.MaxInt64)
	}
	t := m.Instant()
	return appendFixed(out, t.Unix()*(1e9/nanos)+int64(t.Nanosecond())/nanos)
}

// intervalOf uses months only for more days than an interval can have.
func intervalOf(seconds float64) interval {
	whole, fraction := math.Modf(seconds)
	micros := int64(whole)%secondsPerDay*1e6 + int64(math.Round(fraction*1e6))
	days, months := int64(whole)/secondsPerDay, int64(0)
	if days != int64(int32(days)) {
		months = min(max(days/30, math.MinInt32), math.MaxInt32)
	}
	return interval{int32(months), int32(min(max(days-30*months, math.MinInt32), math.MaxInt32)), micros}
}
