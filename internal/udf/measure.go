package udf

import (
	"fmt"
	"math"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/sqltext"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Unit is the sort of thing that a MeasureColumn holds. Its words are floats in the order
// of the things.
type Unit uint8

// The units, and their words.
const (
	Number    Unit = iota // the number
	Instant               // InstantWord
	TimeOfDay             // ClockWord
	Duration              // the seconds
)

func (u Unit) String() string {
	return [...]string{"numbers", "dates or timestamps", "times of day", "intervals"}[u]
}

// Measure is a unit, and for a host that keeps times as text, the way in which it wrote them.
type Measure struct {
	Unit Unit
	sqltext.Spelling
}

// Join returns the measure of two sets of rows together.
func (m Measure) Join(o Measure) (Measure, error) {
	if m.Unit != o.Unit {
		return m, fmt.Errorf("the rows mix %v and %v; cast them to one type, or filter out the odd ones", m.Unit, o.Unit)
	}
	return Measure{m.Unit, m.Spelling.Join(o.Spelling)}, nil
}

// Measured is a word with its meaning.
type Measured struct {
	Measure
	Word float64
}

// A float64 of seconds would round nanoseconds, and a quantile must be one of the rows. So
// the word of a time is the float whose bits are a count, which sorts as the count does.
func wordOfCount(n int64) float64 {
	return math.Copysign(math.Float64frombits(uint64(max(n, -n))), float64(n))
}

func countOfWord(word float64) int64 {
	if word < 0 {
		return -countOfWord(-word)
	}
	return int64(math.Float64bits(word) &^ (1 << 63))
}

// An instant's count is of nanoseconds for 255 years on each side of 1970, then of
// microseconds for 31,000 years, and then of seconds. That fills the finite floats.
const (
	nanoSeconds, microSeconds = 8_050_000_000, 1_000_000_000_000

	// MaxPlainNanos is the most nanoseconds from 1970 for which [NanosWord] serves.
	MaxPlainNanos = nanoSeconds * 1_000_000_000
	maxMicroCount = MaxPlainNanos + (microSeconds-nanoSeconds)*1_000_000
	maxCount      = 0x7ff<<52 - 1
)

// NanosWord is a quicker InstantWord, for nanoseconds since 1970.
func NanosWord(nanos int64) float64 { return wordOfCount(nanos) }

// InstantWord returns the word of an instant. An infinite one is the infinite float.
func InstantWord(t time.Time) float64 {
	seconds, nanos := t.Unix(), int64(t.Nanosecond())
	switch {
	case seconds < 0:
		return -InstantWord(time.Unix(-max(seconds, -maxCount), -nanos))
	case seconds < nanoSeconds:
		return wordOfCount(seconds*1e9 + nanos)
	case seconds < microSeconds:
		return wordOfCount(MaxPlainNanos + (seconds-nanoSeconds)*1e6 + nanos/1e3)
	}
	return wordOfCount(maxMicroCount + min(seconds-microSeconds, maxCount-maxMicroCount))
}

// Instant undoes InstantWord, for a finite word.
func (m Measured) Instant() time.Time {
	n, sign := countOfWord(math.Abs(m.Word)), int64(math.Copysign(1, m.Word))
	switch {
	case n < MaxPlainNanos:
		return time.Unix(0, sign*n)
	case n < maxMicroCount:
		return time.UnixMicro(sign * (n - MaxPlainNanos + nanoSeconds*1e6))
	}
	return time.Unix(sign*(n-maxMicroCount+microSeconds), 0)
}

// The count of a time of day is its nanoseconds since midnight in UTC, which may be
// negative or pass a day, above its zone's offset in minutes.
const offsetBits = 11

// ClockWord returns the word of a time of day, in a zone that is so many seconds east of UTC.
func ClockWord(clock time.Duration, offset int) float64 {
	return wordOfCount(int64(clock-time.Duration(offset)*time.Second)<<offsetBits + int64(offset/60) + 1<<(offsetBits-1))
}

// Clock undoes ClockWord.
func (m Measured) Clock() (clock time.Duration, offset int) {
	n := countOfWord(m.Word)
	offset = 60 * (int(n&(1<<offsetBits-1)) - 1<<(offsetBits-1))
	return min(max(time.Duration(n>>offsetBits)+time.Duration(offset)*time.Second, 0), 24*time.Hour), offset
}

// Seconds returns a word as a plain number: for a time, the seconds since 1970 or midnight, in UTC.
func (u Unit) Seconds(word float64) float64 {
	switch {
	case u == TimeOfDay:
		return float64(countOfWord(word)>>offsetBits) / 1e9
	case u == Instant && !math.IsInf(word, 0):
		t := Measured{Word: word}.Instant()
		return float64(t.Unix()) + float64(t.Nanosecond())/1e9
	}
	return word
}

// Plain returns a float64, or for a time that was given as text, text like it.
func (m Measured) Plain() any {
	switch {
	case m.HasDay:
		return string(m.Append(nil, m.Instant()))
	case m.HasClock:
		return string(m.Append(nil, time.Unix(0, countOfWord(m.Word)>>offsetBits)))
	}
	return m.Unit.Seconds(m.Word)
}

// ToMeasured is ToNumber for an argument that may also be a date, a time or an interval.
// As text, it must follow ISO 8601. The Zone of the result borrows from v.
func ToMeasured(name string, v value.Value) (m Measured, present bool, err error) {
	return toMeasured(name, v, Number)
}

func toMeasured(name string, v value.Value, likely Unit) (m Measured, present bool, err error) {
	if likely != Number {
		if m, present = parseTime(v); present {
			return m, true, nil
		}
	}
	word, present, err := ToNumber(name, v)
	if err == nil {
		return Measured{Word: word}, present, nil
	}
	if m, present = parseTime(v); !present {
		return m, false, fmt.Errorf("%s must be a number, got %s; cast it, or filter such rows out. "+
			"Dates and times serve too, written as in 2026-01-31 or 2026-01-31 13:05:00", name, Show(v))
	}
	return m, true, nil
}

func parseTime(v value.Value) (m Measured, ok bool) {
	if v.Kind != value.KindText && v.Kind != value.KindOther {
		return m, false
	}
	text := trimmed(v)
	if v.Kind == value.KindOther {
		// An interval can be printed as a time of day is. Its key tells.
		if days, micros, ok := sqltext.ParseInterval(text); ok && v.Key == value.IntervalKey(int32(days/30), int32(days%30), micros) {
			return Measured{Measure{Unit: Duration}, DurationWord(days, micros)}, true
		}
		if sign := sqltext.Infinity(text); sign != 0 {
			return Measured{Measure{Unit: Instant}, math.Inf(int(sign))}, true
		}
	}
	moment, ok := sqltext.ParseMoment(text)
	if moment.HasDay {
		t := moment.Day.Add(moment.Clock - time.Duration(moment.Offset)*time.Second)
		return Measured{Measure{Instant, moment.Spelling}, InstantWord(t)}, ok && moment.IsISO
	}
	return Measured{Measure{TimeOfDay, moment.Spelling}, ClockWord(moment.Clock, moment.Offset)}, ok && moment.IsISO
}

// DurationWord returns the word of an interval.
func DurationWord(days, micros int64) float64 {
	if days == 0 {
		return float64(micros) / 1e6
	}
	return float64(days*24*60*60+micros/1e6) + float64(micros%1e6)/1e6
}
