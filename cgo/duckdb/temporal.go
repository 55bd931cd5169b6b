package duckdb

// #include "shim.h"
import "C"

import (
	"bytes"
	"fmt"
	"math"
	"time"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	secondsPerDay = 24 * 60 * 60
	daysPerMonth  = 30 // as DuckDB compares intervals
)

// temporal is a date, a time, a timestamp or an interval, in units that make
// all precisions of a type comparable.
type temporal struct {
	domain         value.Domain
	seconds, nanos int64 // the nanoseconds aren't negative
	infinite       bool  // seconds then has the sign
	zoned          bool
	offset         int64 // of a TIMETZ, in seconds
	interval       interval
}

type interval struct {
	months, days int32
	micros       int64
}

// ticks returns a count of 1/perSecond seconds.
func ticks(domain value.Domain, n, perSecond int64) temporal {
	if domain == value.DomainTimestamp && (n == math.MaxInt64 || n == -math.MaxInt64) {
		return temporal{domain: domain, seconds: n, nanos: -1, infinite: true}
	}
	seconds, rest := n/perSecond, n%perSecond
	if rest < 0 {
		seconds, rest = seconds-1, rest+perSecond
	}
	return temporal{domain: domain, seconds: seconds, nanos: rest * (1e9 / perSecond)}
}

func (v *vector) temporal(row int) (t temporal, ok bool) {
	switch v.c.id {
	case C.SK_TYPE_DATE:
		days := int64(*at[int32](v, row))
		t = temporal{domain: value.DomainDate, seconds: days * secondsPerDay}
		t.infinite = days == math.MaxInt32 || days == -math.MaxInt32
	case C.SK_TYPE_TIME:
		t = ticks(value.DomainTime, *at[int64](v, row), 1e6)
	case C.SK_TYPE_TIME_NS:
		t = ticks(value.DomainTime, *at[int64](v, row), 1e9)
	case C.SK_TYPE_TIME_TZ:
		// Microseconds in the high 40 bits; the rest count down from the largest offset.
		const largestOffset = 16*60*60 - 1
		packed := *at[uint64](v, row)
		t = ticks(value.DomainTimeTZ, int64(packed>>24), 1e6)
		t.zoned, t.offset = true, largestOffset-int64(packed&0xffffff)
	case C.SK_TYPE_TIMESTAMP_S:
		t = ticks(value.DomainTimestamp, *at[int64](v, row), 1)
	case C.SK_TYPE_TIMESTAMP_MS:
		t = ticks(value.DomainTimestamp, *at[int64](v, row), 1e3)
	case C.SK_TYPE_TIMESTAMP, C.SK_TYPE_TIMESTAMP_TZ:
		t = ticks(value.DomainTimestamp, *at[int64](v, row), 1e6)
		t.zoned = v.c.id == C.SK_TYPE_TIMESTAMP_TZ
	case C.SK_TYPE_TIMESTAMP_NS, C.SK_TYPE_TIMESTAMP_TZ_NS:
		t = ticks(value.DomainTimestamp, *at[int64](v, row), 1e9)
		t.zoned = v.c.id == C.SK_TYPE_TIMESTAMP_TZ_NS
	case C.SK_TYPE_INTERVAL:
		i := *at[interval](v, row)
		t = ticks(value.DomainInterval, i.micros, 1e6)
		t.seconds += (int64(i.months)*daysPerMonth + int64(i.days)) * secondsPerDay
		t.interval = i
	default:
		return t, false
	}
	return t, true
}

func (t temporal) key() value.Key {
	return t.domain.Start().With(value.Key(t.seconds)).With(value.Key(t.nanos + t.offset<<32))
}

// print follows DuckDB's casts to VARCHAR. The C API doesn't give the
// connection's time zone, so a TIMESTAMPTZ is in UTC.
func (t temporal) print(out []byte) []byte {
	switch {
	case t.infinite && t.seconds < 0:
		return append(out, "-infinity"...)
	case t.infinite:
		return append(out, "infinity"...)
	case t.domain == value.DomainInterval:
		return t.interval.print(out)
	case t.domain == value.DomainDate:
		return appendDate(out, time.Unix(t.seconds, 0).UTC())
	case t.domain == value.DomainTimestamp:
		out = append(appendDate(out, time.Unix(t.seconds, 0).UTC()), ' ')
		t.seconds = (t.seconds%secondsPerDay + secondsPerDay) % secondsPerDay
	}
	out = appendClock(out, uint64(t.seconds), t.nanos)
	if !t.zoned {
		return out
	}
	sign := byte('+')
	if t.offset < 0 {
		sign, t.offset = '-', -t.offset
	}
	out = appendClock(append(out, sign), uint64(t.offset), 0)
	return bytes.TrimSuffix(bytes.TrimSuffix(out, []byte(":00")), []byte(":00"))
}

// appendDigits pads a number with zeros. Each waiting row of a top list is printed,
// so this avoids package fmt.
func appendDigits(out []byte, n uint64, width int) []byte {
	var digits [20]byte
	first := len(digits)
	for ; n > 0 || len(digits)-first < width; n /= 10 {
		first--
		digits[first] = '0' + byte(n%10)
	}
	return append(out, digits[first:]...)
}

func appendDate(out []byte, t time.Time) []byte {
	year, month, day := t.Date()
	out = appendDigits(out, uint64(max(year, 1-year)), 4)
	out = appendDigits(append(out, '-'), uint64(month), 2)
	out = appendDigits(append(out, '-'), uint64(day), 2)
	if year < 1 {
		return append(out, " (BC)"...)
	}
	return out
}

func appendClock(out []byte, seconds uint64, nanos int64) []byte {
	out = appendDigits(out, seconds/3600, 2)
	out = appendDigits(append(out, ':'), seconds/60%60, 2)
	out = appendDigits(append(out, ':'), seconds%60, 2)
	if nanos == 0 {
		return out
	}
	return bytes.TrimRight(appendDigits(append(out, '.'), uint64(nanos), 9), "0")
}

func (i interval) print(out []byte) []byte {
	start := len(out)
	for _, part := range []struct {
		n    int32
		unit string
	}{{i.months / 12, "year"}, {i.months % 12, "month"}, {i.days, "day"}} {
		switch part.n {
		case 0:
		case 1, -1:
			out = fmt.Appendf(out, "%d %s ", part.n, part.unit)
		default:
			out = fmt.Appendf(out, "%d %ss ", part.n, part.unit)
		}
	}
	if i.micros == 0 && len(out) > start {
		return out[:len(out)-1]
	}
	size := uint64(i.micros)
	if i.micros < 0 {
		out, size = append(out, '-'), -size
	}
	return appendClock(out, size/1e6, int64(size%1e6)*1e3)
}
