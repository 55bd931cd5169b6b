package literal

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// A pattern is compiled at its first use, which keeps loading the library quick.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("(?i)^" + expression) })
}

var (
	datePattern  = pattern(`(\d{1,7})[-/ ](\d\d?)[-/ ](\d\d?)( \(BC\))?(?:$|[T ] *)`)
	clockPattern = pattern(`(\d{1,10}):([0-5]?\d)(?::([0-5]?\d)(?:\.(\d+))?)? *`)
	zonePattern  = pattern(`(?:|Z|UTC|([-+])(\d\d)(?::?(\d\d)(?::?(\d\d))?)?)$`)
	// A part of an interval, such as "1.5 hours".
	partPattern = pattern(`(-?\d{1,15})(\.\d+)? *([a-z]*) *`)
)

// digits converts what a pattern matched, or "" to 0.
func digits(text string) int64 {
	n, _ := strconv.ParseInt(text, 10, 64)
	return n
}

// clock is a time of day, or the length of an interval.
type clock struct{ seconds, nanos int64 }

// cutClock reads the time that text starts with.
func cutClock(text string) (c clock, rest string, ok bool) {
	m := clockPattern().FindStringSubmatch(text)
	if m == nil {
		return clock{}, text, false
	}
	return clock{(digits(m[1])*60+digits(m[2]))*60 + digits(m[3]), digits((m[4] + "000000000")[:9])}, text[len(m[0]):], true
}

// precisions returns a clock's time in nanoseconds, and as a column of microseconds keeps it.
func (c clock) precisions() [2]time.Duration {
	d := time.Duration(c.seconds*1e9 + c.nanos)
	return [2]time.Duration{d, d.Truncate(time.Microsecond)}
}

// moment is a date, a time of day, or both.
type moment struct {
	day      time.Time
	hasDay   bool
	clock    clock
	hasClock bool
	offset   int64 // seconds east of UTC
}

func parseMoment(text string) (m moment, ok bool) {
	if strings.EqualFold(text, "epoch") {
		text = "1970-01-01"
	}
	if d := datePattern().FindStringSubmatch(text); d != nil {
		year, month, day := int(digits(d[1])), time.Month(digits(d[2])), int(digits(d[3]))
		if d[4] != "" {
			year = 1 - year
		}
		m.day, m.hasDay, text = time.Date(year, month, day, 0, 0, 0, 0, time.UTC), true, text[len(d[0]):]
		if m.day.Month() != month {
			return m, false // such as 30 February
		}
	}
	m.clock, text, m.hasClock = cutClock(text)
	zone := zonePattern().FindStringSubmatch(text)
	if zone == nil || m.clock.seconds > secondsPerDay {
		return m, false
	}
	if m.offset = (digits(zone[2])*60+digits(zone[3]))*60 + digits(zone[4]); zone[1] == "-" {
		m.offset = -m.offset
	}
	return m, true
}

const secondsPerDay = 24 * 60 * 60

// infinity returns 1 or -1 for an infinite date or timestamp, and otherwise 0.
func infinity(text string) int64 {
	switch strings.ToLower(text) {
	case "infinity", "inf":
		return 1
	case "-infinity", "-inf":
		return -1
	}
	return 0
}

func dateKeys(text string) []value.Key {
	if sign := infinity(text); sign != 0 {
		return []value.Key{value.DateKey(time.Unix(sign*math.MaxInt32*secondsPerDay, 0).UTC())}
	}
	if m, ok := parseMoment(text); ok && m.hasDay {
		return []value.Key{value.DateKey(m.day)}
	}
	return nil
}

// timestampKeys ignores a zone, as a cast to TIMESTAMP does.
func timestampKeys(text string) []value.Key { return instantKeys(text, false) }

// zonedTimestampKeys takes text without a zone to be in UTC. The connection's zone is unknown.
func zonedTimestampKeys(text string) []value.Key { return instantKeys(text, true) }

func instantKeys(text string, zoned bool) (keys []value.Key) {
	if sign := infinity(text); sign != 0 {
		return []value.Key{value.InfiniteTimeKey(sign < 0)}
	}
	m, ok := parseMoment(text)
	if !ok || !m.hasDay {
		return nil
	}
	if zoned {
		m.day = m.day.Add(-time.Duration(m.offset) * time.Second)
	}
	for _, d := range m.clock.precisions() {
		keys = append(keys, value.TimeKey(m.day.Add(d)))
	}
	return keys
}

func timeKeys(text string) (keys []value.Key) {
	if m, ok := parseMoment(text); ok && m.hasClock {
		for _, d := range m.clock.precisions() {
			keys = append(keys, value.TimeOfDayKey(d))
		}
	}
	return keys
}

func zonedTimeKeys(text string) []value.Key {
	if m, ok := parseMoment(text); ok && m.hasClock {
		return []value.Key{value.ZonedTimeOfDayKey(m.clock.precisions()[1], int(m.offset))}
	}
	return nil
}

// unitLength returns an interval's unit in days or in microseconds. Keys count a month as 30 days.
func unitLength(name string) (days, micros int64) {
	if name = strings.ToLower(name); name != "ms" && name != "us" {
		name = strings.TrimSuffix(name, "s")
	}
	switch name {
	case "year", "yr", "y":
		return 360, 0
	case "quarter":
		return 90, 0
	case "month", "mon":
		return 30, 0
	case "week", "w":
		return 7, 0
	case "day", "d":
		return 1, 0
	case "hour", "hr", "h":
		return 0, 3600e6
	case "minute", "min", "m":
		return 0, 60e6
	case "second", "sec", "":
		return 0, 1e6
	case "millisecond", "msec", "ms":
		return 0, 1e3
	case "microsecond", "usec", "us":
		return 0, 1
	}
	return 0, 0
}

// intervalKeys reads text such as "1 year 2 days 00:00:03" or "90 minutes ago". Parts
// too large for an interval wrap around, to a key that no sketch is likely to hold.
func intervalKeys(text string) []value.Key {
	if text == "" {
		return nil
	}
	text, ago := strings.CutSuffix(text, " ago")
	var days, micros int64
	for text != "" {
		unsigned, negative := strings.CutPrefix(text, "-")
		sign := int64(1)
		if negative {
			sign = -1
		}
		if c, rest, ok := cutClock(unsigned); ok {
			micros, text = micros+sign*(c.seconds*1e6+c.nanos/1e3), rest
			continue
		}
		m := partPattern().FindStringSubmatch(text)
		if m == nil {
			return nil
		}
		unitDays, unitMicros := unitLength(m[3])
		if unitDays+unitMicros == 0 {
			return nil
		}
		fraction, _ := strconv.ParseFloat("0"+m[2], 64)
		days += digits(m[1]) * unitDays
		micros += digits(m[1])*unitMicros + sign*int64(math.Round(fraction*float64(unitDays*secondsPerDay*1e6+unitMicros)))
		text = text[len(m[0]):]
	}
	if ago {
		days, micros = -days, -micros
	}
	return []value.Key{value.IntervalKey(int32(days/30), int32(days%30), micros)}
}
