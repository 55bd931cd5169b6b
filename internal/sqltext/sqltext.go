// Package sqltext prints dates, times and the members of lists as DuckDB's cast
// to VARCHAR does, and reads dates and times back. A sketch stores such an item as
// this text, whether it came from DuckDB or from a Go program.
//
// A top list may print every row that it is given, so the common types avoid
// package fmt.
package sqltext

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"time"
)

// appendDigits pads a number with zeros.
func appendDigits(out []byte, n uint64, width int) []byte {
	var digits [20]byte
	first := len(digits)
	for ; n > 0 || len(digits)-first < width; n /= 10 {
		first--
		digits[first] = '0' + byte(n%10)
	}
	return append(out, digits[first:]...)
}

// AppendDate appends the day that t shows in its own location.
func AppendDate(out []byte, t time.Time) []byte {
	year, month, day := t.Date()
	out = appendDigits(out, uint64(max(year, 1-year)), 4)
	out = appendDigits(append(out, '-'), uint64(month), 2)
	out = appendDigits(append(out, '-'), uint64(day), 2)
	if year < 1 {
		return append(out, " (BC)"...)
	}
	return out
}

// AppendTimestamp appends t in UTC, without a zone.
func AppendTimestamp(out []byte, t time.Time) []byte {
	const day = secondsPerDay
	out = append(AppendDate(out, t.UTC()), ' ')
	return appendClock(out, uint64(t.Unix()%day+day)%day, uint64(t.Nanosecond()))
}

// AppendTimeOfDay appends a time since midnight, such as 13:05:00.25.
func AppendTimeOfDay(out []byte, d time.Duration) []byte {
	return appendClock(out, uint64(d/time.Second), uint64(d%time.Second))
}

func appendClock(out []byte, seconds, nanos uint64) []byte {
	out = appendDigits(out, seconds/3600, 2)
	out = appendDigits(append(out, ':'), seconds/60%60, 2)
	out = appendDigits(append(out, ':'), seconds%60, 2)
	if nanos == 0 {
		return out
	}
	return bytes.TrimRight(appendDigits(append(out, '.'), nanos, 9), "0")
}

// AppendOffset appends a zone that is some seconds east of UTC, such as +05:30 or -08.
func AppendOffset(out []byte, seconds int) []byte {
	sign := byte('+')
	if seconds < 0 {
		sign, seconds = '-', -seconds
	}
	out = appendClock(append(out, sign), uint64(seconds), 0)
	return bytes.TrimSuffix(bytes.TrimSuffix(out, []byte(":00")), []byte(":00"))
}

// AppendInterval appends an interval, such as 1 year 2 days 00:00:03.
func AppendInterval(out []byte, months, days int32, micros int64) []byte {
	start := len(out)
	for _, part := range []struct {
		n    int32
		unit string
	}{{months / 12, "year"}, {months % 12, "month"}, {days, "day"}} {
		switch part.n {
		case 0:
		case 1, -1:
			out = fmt.Appendf(out, "%d %s ", part.n, part.unit)
		default:
			out = fmt.Appendf(out, "%d %ss ", part.n, part.unit)
		}
	}
	if micros == 0 && len(out) > start {
		return out[:len(out)-1]
	}
	size := uint64(micros)
	if micros < 0 {
		out, size = append(out, '-'), -size
	}
	return appendClock(out, size/1e6, size%1e6*1e3)
}

// AppendUUID appends a UUID in lower case, with hyphens.
func AppendUUID(out []byte, id [16]byte) []byte {
	for _, part := range [...][]byte{id[:4], id[4:6], id[6:8], id[8:10]} {
		out = append(hex.AppendEncode(out, part), '-')
	}
	return hex.AppendEncode(out, id[10:])
}

// Blob returns bytes as text, with \xFF for those that are not plain ASCII.
func Blob(data []byte) string {
	var out []byte
	for _, c := range data {
		if c < ' ' || c > '~' || c == '\\' || c == '\'' || c == '"' {
			out = fmt.Appendf(out, `\x%02X`, c)
		} else {
			out = append(out, c)
		}
	}
	return string(out)
}

// AppendMember appends the text of a member of a list or a struct, in quotes if
// it could be mistaken for syntax. It is not for a NULL or a nested member.
func AppendMember(out []byte, text string) []byte {
	plain := text != "" && text == strings.Trim(text, " \t\n\v\f\r") &&
		!strings.ContainsAny(text, `"'\(),:=[]{}`) && !strings.EqualFold(text, "null")
	if plain {
		return append(out, text...)
	}
	return AppendQuoted(out, text)
}

var quoter = strings.NewReplacer(`'`, `\'`, `\`, `\\`)

// AppendQuoted appends text in single quotes.
func AppendQuoted(out []byte, text string) []byte {
	return append(append(append(out, '\''), quoter.Replace(text)...), '\'')
}
