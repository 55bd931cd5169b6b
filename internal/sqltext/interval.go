package sqltext

import (
	"math"
	"strconv"
	"strings"
)

// ParseInterval reads text such as "1 year 2 days 00:00:03" or "90 minutes ago". A month
// is 30 days. Parts too large for an interval wrap around.
func ParseInterval(text string) (days, micros int64, ok bool) {
	text, ago := strings.CutSuffix(text, " ago")
	for s := (scanner{text}); s.rest != ""; {
		sign := int64(1)
		if s.skip("-") != 0 {
			sign = -1
		}
		clock := s
		if seconds, nanos, ok := clock.readClock(new(Moment)); ok {
			micros, s = micros+sign*(seconds*1e6+nanos/1e3), clock
			continue
		}
		whole, digits := s.number(15)
		fraction, _ := strconv.ParseFloat("0"+s.takeAll(".0123456789"), 64)
		s.takeAll(" ")
		unitDays, unitMicros := unitLength(s.takeAll("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"))
		if s.takeAll(" "); digits == 0 || fraction >= 1 || unitDays+unitMicros == 0 {
			return 0, 0, false
		}
		days += sign * whole * unitDays
		micros += sign * (whole*unitMicros + int64(math.Round(fraction*float64(unitDays*secondsPerDay*1e6+unitMicros))))
	}
	if ago {
		days, micros = -days, -micros
	}
	return days, micros, text != ""
}

// takeAll reads as many of these bytes as there are.
func (s *scanner) takeAll(these string) string {
	text := s.rest
	s.rest = strings.TrimLeft(text, these)
	return text[:len(text)-len(s.rest)]
}

// unitLength returns an interval's unit in days or in microseconds.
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
