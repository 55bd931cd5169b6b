package literal

import (
	"math"
	"strings"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/sqltext"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const secondsPerDay = 24 * 60 * 60

func parseMoment(text string) (sqltext.Moment, bool) {
	if strings.EqualFold(text, "epoch") {
		text = "1970-01-01"
	}
	return sqltext.ParseMoment(text)
}

// precisions returns a time in nanoseconds, and as a column of microseconds keeps it.
func precisions(d time.Duration) [2]time.Duration {
	return [2]time.Duration{d, d.Truncate(time.Microsecond)}
}

func dateKeys(text string) []value.Key {
	if sign := sqltext.Infinity(text); sign != 0 {
		return []value.Key{value.DateKey(time.Unix(sign*math.MaxInt32*secondsPerDay, 0).UTC())}
	}
	if m, ok := parseMoment(text); ok && m.HasDay {
		return []value.Key{value.DateKey(m.Day)}
	}
	return nil
}

// timestampKeys ignores a zone, as a cast to TIMESTAMP does.
func timestampKeys(text string) []value.Key { return instantKeys(text, false) }

// zonedTimestampKeys takes text without a zone to be in UTC. The connection's zone is unknown.
func zonedTimestampKeys(text string) []value.Key { return instantKeys(text, true) }

func instantKeys(text string, zoned bool) (keys []value.Key) {
	if sign := sqltext.Infinity(text); sign != 0 {
		return []value.Key{value.InfiniteTimeKey(sign < 0)}
	}
	m, ok := parseMoment(text)
	if !ok || !m.HasDay {
		return nil
	}
	if zoned {
		m.Day = m.Day.Add(-time.Duration(m.Offset) * time.Second)
	}
	for _, d := range precisions(m.Clock) {
		keys = append(keys, value.TimeKey(m.Day.Add(d)))
	}
	return keys
}

func timeKeys(text string) (keys []value.Key) {
	if m, ok := parseMoment(text); ok && m.HasClock {
		for _, d := range precisions(m.Clock) {
			keys = append(keys, value.TimeOfDayKey(d))
		}
	}
	return keys
}

func zonedTimeKeys(text string) []value.Key {
	if m, ok := parseMoment(text); ok && m.HasClock {
		return []value.Key{value.ZonedTimeOfDayKey(precisions(m.Clock)[1], m.Offset)}
	}
	return nil
}

func intervalKeys(text string) []value.Key {
	if days, micros, ok := sqltext.ParseInterval(text); ok {
		return []value.Key{value.IntervalKey(int32(days/30), int32(days%30), micros)}
	}
	return nil
}
