package duckdb

// #include "shim.h"
import "C"

import (
	"math"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/sqltext"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

type interval struct {
	months, days int32
	micros       int64
}

// date reads a DATE. infinity is 1 or -1 for an infinite one, and otherwise 0.
func (v *vector) date(row int) (day time.Time, infinity int64) {
	days := int64(*at[int32](v, row))
	if days == math.MaxInt32 || days == -math.MaxInt32 {
		infinity = days / math.MaxInt32
	}
	return time.Unix(days*24*60*60, 0).UTC(), infinity
}

// timestamp is date for a TIMESTAMP of any precision.
func (v *vector) timestamp(row int) (t time.Time, infinity int64) {
	ticks := *at[int64](v, row)
	if ticks == math.MaxInt64 || ticks == -math.MaxInt64 {
		return t, ticks / math.MaxInt64
	}
	switch v.c.id {
	case C.SK_TYPE_TIMESTAMP_S:
		return time.Unix(ticks, 0), 0
	case C.SK_TYPE_TIMESTAMP_MS:
		return time.UnixMilli(ticks), 0
	case C.SK_TYPE_TIMESTAMP_NS, C.SK_TYPE_TIMESTAMP_TZ_NS:
		return time.Unix(0, ticks), 0
	}
	return time.UnixMicro(ticks), 0
}

// timeOfDay reads a TIME of any precision.
func (v *vector) timeOfDay(row int) time.Duration {
	if v.c.id == C.SK_TYPE_TIME_NS {
		return *at[time.Duration](v, row)
	}
	return *at[time.Duration](v, row) * time.Microsecond
}

const largestOffset = 16*60*60 - 1

// zonedTimeOfDay reads a TIMETZ. It has microseconds in its high 40 bits, and the
// rest count seconds down from the largest offset.
func (v *vector) zonedTimeOfDay(row int) (sinceMidnight time.Duration, offset int) {
	packed := *at[uint64](v, row)
	return time.Duration(packed>>24) * time.Microsecond, largestOffset - int(packed&0xffffff)
}

// temporalKey returns the key of a date, a time, a timestamp or an interval.
func (v *vector) temporalKey(row int) (key value.Key, ok bool) {
	switch v.c.id {
	case C.SK_TYPE_DATE:
		day, _ := v.date(row) // an infinite date has the key of the far day that stands for it
		return value.DateKey(day), true
	case C.SK_TYPE_TIME, C.SK_TYPE_TIME_NS:
		return value.TimeOfDayKey(v.timeOfDay(row)), true
	case C.SK_TYPE_TIME_TZ:
		return value.ZonedTimeOfDayKey(v.zonedTimeOfDay(row)), true
	case C.SK_TYPE_TIMESTAMP_S, C.SK_TYPE_TIMESTAMP_MS, C.SK_TYPE_TIMESTAMP, C.SK_TYPE_TIMESTAMP_NS,
		C.SK_TYPE_TIMESTAMP_TZ, C.SK_TYPE_TIMESTAMP_TZ_NS:
		t, infinity := v.timestamp(row)
		if infinity != 0 {
			return value.InfiniteTimeKey(infinity < 0), true
		}
		return value.TimeKey(t), true
	case C.SK_TYPE_INTERVAL:
		i := at[interval](v, row)
		return value.IntervalKey(i.months, i.days, i.micros), true
	}
	return 0, false
}

// printTemporal follows DuckDB's casts to VARCHAR. The C API doesn't give the
// connection's time zone, so a TIMESTAMPTZ is in UTC.
func (v *vector) printTemporal(out []byte, row int) (text []byte, ok bool) {
	var t time.Time
	var infinity int64
	switch v.c.id {
	case C.SK_TYPE_DATE:
		t, infinity = v.date(row)
	case C.SK_TYPE_TIMESTAMP_S, C.SK_TYPE_TIMESTAMP_MS, C.SK_TYPE_TIMESTAMP, C.SK_TYPE_TIMESTAMP_NS,
		C.SK_TYPE_TIMESTAMP_TZ, C.SK_TYPE_TIMESTAMP_TZ_NS:
		t, infinity = v.timestamp(row)
	case C.SK_TYPE_TIME, C.SK_TYPE_TIME_NS:
		return sqltext.AppendTimeOfDay(out, v.timeOfDay(row)), true
	case C.SK_TYPE_TIME_TZ:
		sinceMidnight, offset := v.zonedTimeOfDay(row)
		return sqltext.AppendOffset(sqltext.AppendTimeOfDay(out, sinceMidnight), offset), true
	case C.SK_TYPE_INTERVAL:
		i := at[interval](v, row)
		return sqltext.AppendInterval(out, i.months, i.days, i.micros), true
	default:
		return out, false
	}
	switch {
	case infinity < 0:
		return append(out, "-infinity"...), true
	case infinity > 0:
		return append(out, "infinity"...), true
	case v.c.id == C.SK_TYPE_DATE:
		return sqltext.AppendDate(out, t), true
	case v.c.id == C.SK_TYPE_TIMESTAMP_TZ, v.c.id == C.SK_TYPE_TIMESTAMP_TZ_NS:
		return sqltext.AppendOffset(sqltext.AppendTimestamp(out, t), 0), true
	}
	return sqltext.AppendTimestamp(out, t), true
}
