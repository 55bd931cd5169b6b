package sqltext

import (
	"strings"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// Moment is a date, a time of day, or both, as some text gave it.
type Moment struct {
	Day   time.Time     // midnight, in UTC
	Clock time.Duration // since midnight
	Spelling
	// IsISO says that each field had its full width, and the date its hyphens. Looser
	// text, such as 12/1/24, may mean another day to its author.
	IsISO bool
}

// Spelling is the way in which moments were written.
type Spelling struct {
	HasDay, HasClock, HasSeconds bool
	// The fewest and the most digits that followed the seconds' point.
	MinDigits, MaxDigits uint8
	Separator            byte   // between the day and the clock
	Zone                 string // "", "Z", or an offset such as "+05:30"
	Offset               int    // the zone's, in seconds east of UTC
}

// scanner reads the front of some text. It is used for each row of a column.
type scanner struct{ rest string }

// skip drops the first byte, and returns it, if it is one of these. Otherwise it returns 0.
func (s *scanner) skip(these string) byte {
	for i := 0; i < len(these) && s.rest != ""; i++ {
		if s.rest[0] == these[i] {
			s.rest = s.rest[1:]
			return these[i]
		}
	}
	return 0
}

// number reads up to so many digits.
func (s *scanner) number(most int) (n int64, digits int) {
	for ; digits < min(most, len(s.rest)) && s.rest[digits]-'0' < 10; digits++ {
		n = 10*n + int64(s.rest[digits]-'0')
	}
	s.rest = s.rest[digits:]
	return n, digits
}

// ParseMoment reads ISO 8601 text, and the looser forms that DuckDB's casts take or print.
// The Moment's Zone is a part of the text.
func ParseMoment(text string) (m Moment, ok bool) {
	s := scanner{text}
	m.IsISO = true
	if day := s; day.readDay(&m) {
		if m.Separator = day.skip("T t"); m.Separator == 0 && day.rest != "" {
			return m, false
		}
		s.rest = strings.TrimLeft(day.rest, " ")
	}
	if clock := s; clock.rest != "" {
		seconds, nanos, ok := clock.readClock(&m)
		if m.Clock = time.Duration(seconds*1e9 + nanos); seconds > secondsPerDay {
			return m, false
		}
		if ok {
			s = clock
		}
	}
	return m, (m.HasDay || m.HasClock) && s.readZone(&m)
}

func (s *scanner) readDay(m *Moment) bool {
	year, yearDigits := s.number(7)
	first := s.skip("-/ ")
	month, monthDigits := s.number(2)
	second := s.skip("-/ ")
	day, dayDigits := s.number(2)
	if yearDigits == 0 || first == 0 || second == 0 {
		return false
	}
	var isBC bool
	if s.rest, isBC = strings.CutPrefix(s.rest, " (BC)"); isBC {
		year = 1 - year
	}
	m.Day = time.Date(int(year), time.Month(month), int(day), 0, 0, 0, 0, time.UTC)
	m.HasDay = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || int64(m.Day.Day()) == day)
	m.IsISO = yearDigits >= 4 && monthDigits == 2 && dayDigits == 2 && first == '-' && second == '-'
	return m.HasDay
}

// readClock reads a time of day, or the length of an interval, and the spaces after it.
func (s *scanner) readClock(m *Moment) (seconds, nanos int64, ok bool) {
	hours, hourDigits := s.number(10)
	colon := s.skip(":")
	minutes, minuteDigits := s.number(2)
	if hourDigits == 0 || colon == 0 || minuteDigits == 0 || minutes > 59 {
		return 0, 0, false
	}
	m.IsISO = m.IsISO && hourDigits == 2 && minuteDigits == 2
	if s.skip(":") != 0 {
		var digits int
		if seconds, digits = s.number(2); digits == 0 || seconds > 59 {
			return 0, 0, false
		}
		m.HasSeconds, m.IsISO = true, m.IsISO && digits == 2
		if s.skip(".") != 0 {
			if nanos, digits = s.number(9); digits == 0 {
				return 0, 0, false
			}
			m.MinDigits, m.MaxDigits = uint8(digits), uint8(digits)
			nanos *= nanosPerDigit[digits]
			s.number(len(s.rest)) // finer than nanoseconds
		}
	}
	m.HasClock, s.rest = true, strings.TrimLeft(s.rest, " ")
	return (hours*60+minutes)*60 + seconds, nanos, true
}

// nanosPerDigit has the worth of the last of so many digits of a second.
var nanosPerDigit = [...]int64{1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}

// readZone reports whether the rest of the text is a zone, or nothing.
func (s *scanner) readZone(m *Moment) bool {
	m.Zone = s.rest
	sign := s.skip("+-")
	if sign == 0 {
		return m.Zone == "" || strings.EqualFold(m.Zone, "Z") || strings.EqualFold(m.Zone, "UTC")
	}
	for i, unit := range [...]int{3600, 60, 1} {
		if i > 0 {
			s.skip(":")
		}
		n, digits := s.number(2)
		if digits != 2 || n > 59 || i == 0 && n > 15 {
			return false
		}
		if m.Offset += int(n) * unit; s.rest == "" {
			break
		}
	}
	if sign == '-' {
		m.Offset = -m.Offset
	}
	return s.rest == ""
}

// Join returns a spelling that can write the moments of both without loss. Where their
// zones differ, it is in UTC.
func (s Spelling) Join(o Spelling) Spelling {
	s.HasClock, s.HasSeconds = s.HasClock || o.HasClock, s.HasSeconds || o.HasSeconds
	s.MinDigits, s.MaxDigits = min(s.MinDigits, o.MinDigits), max(s.MaxDigits, o.MaxDigits)
	if s.Separator = max(s.Separator, o.Separator); s.Zone != o.Zone {
		s.Zone, s.Offset, s.HasClock = "Z", 0, true
	}
	return s
}

// Append writes an instant in this spelling, which must be able to.
func (s Spelling) Append(out []byte, t time.Time) []byte {
	t = t.UTC().Add(time.Duration(s.Offset) * time.Second)
	if s.HasDay {
		out = t.AppendFormat(out, time.DateOnly)
	}
	if s.HasDay && s.HasClock {
		out = append(out, max(s.Separator, ' '))
	}
	switch {
	case s.HasSeconds:
		out = t.AppendFormat(out, time.TimeOnly)
	case s.HasClock:
		out = t.AppendFormat(out, "15:04")
	}
	digits := s.MinDigits
	if int64(t.Nanosecond())%nanosPerDigit[digits] != 0 {
		digits = s.MaxDigits
	}
	if digits > 0 {
		out = appendDigits(append(out, '.'), uint64(int64(t.Nanosecond())/nanosPerDigit[digits]), int(digits))
	}
	return append(out, s.Zone...)
}

// Infinity returns 1 or -1 for the text of an infinite date or timestamp, and otherwise 0.
func Infinity(text string) int64 {
	switch strings.ToLower(text) {
	case "infinity", "inf":
		return 1
	case "-infinity", "-inf":
		return -1
	}
	return 0
}
