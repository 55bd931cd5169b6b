package value

import (
	"math"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/sqltext"
)

const (
	secondsPerDay = 24 * 60 * 60
	daysPerMonth  = 30 // as DuckDB compares intervals
)

// secondsKey is the rule of all dates and times. Counting seconds and
// nanoseconds gives every precision of a type the same keys.
func secondsKey(d Domain, seconds, nanos int64) Key {
	return d.Start().With(Key(seconds)).With(Key(nanos))
}

// floorDiv returns n/d rounded down, and a remainder that isn't negative.
func floorDiv(n, d int64) (quotient, remainder int64) {
	if n%d < 0 {
		return n/d - 1, n%d + d
	}
	return n / d, n % d
}

// TimeKey returns the key of the instant t: that of a TIMESTAMPTZ, or of a
// TIMESTAMP of any precision that shows t in UTC.
//
// Every nanosecond counts, as in a TIMESTAMP_NS. To match what a plain
// TIMESTAMP column keeps of t, pass t.Truncate(time.Microsecond).
func TimeKey(t time.Time) Key { return secondsKey(DomainTimestamp, t.Unix(), int64(t.Nanosecond())) }

// Time returns the instant t as a value, which shows as a TIMESTAMP in UTC.
// See [TimeKey].
func Time(t time.Time) Value {
	return Value{Key: TimeKey(t), Kind: KindOther, Bytes: sqltext.AppendTimestamp(nil, t)}
}

// InfiniteTimeKey returns the key of the TIMESTAMP 'infinity', or '-infinity'.
func InfiniteTimeKey(negative bool) Key {
	if negative {
		return secondsKey(DomainTimestamp, -math.MaxInt64, -1)
	}
	return secondsKey(DomainTimestamp, math.MaxInt64, -1)
}

// DateKey returns the key of the DATE that t shows in its own location. It
// differs from the key of that day's midnight.
func DateKey(t time.Time) Key {
	seconds := t.Unix()
	if t.Location() != time.UTC {
		_, offset := t.Zone()
		seconds += int64(offset)
	}
	days, _ := floorDiv(seconds, secondsPerDay)
	return secondsKey(DomainDate, days*secondsPerDay, 0)
}

// Date returns the day that t shows in its own location, as a value.
func Date(t time.Time) Value {
	return Value{Key: DateKey(t), Kind: KindOther, Bytes: sqltext.AppendDate(nil, t)}
}

// TimeOfDayKey returns the key of a TIME.
func TimeOfDayKey(sinceMidnight time.Duration) Key {
	seconds, nanos := floorDiv(int64(sinceMidnight), 1e9)
	return secondsKey(DomainTime, seconds, nanos)
}

// ZonedTimeOfDayKey returns the key of a TIMETZ, in a zone that is offset
// seconds east of UTC.
func ZonedTimeOfDayKey(sinceMidnight time.Duration, offset int) Key {
	seconds, nanos := floorDiv(int64(sinceMidnight), 1e9)
	return secondsKey(DomainTimeTZ, seconds, nanos+int64(offset)<<32)
}

// IntervalKey returns the key of an INTERVAL. A month equals 30 days, and a day
// 24 hours.
func IntervalKey(months, days int32, micros int64) Key {
	seconds, rest := floorDiv(micros, 1e6)
	return secondsKey(DomainInterval, seconds+(int64(months)*daysPerMonth+int64(days))*secondsPerDay, rest*1e3)
}
