package spelling

import (
	"strings"
	"time"
)

// Order is that of the numbers in a date that doesn't start with a year of four digits.
type Order string

// The orders.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

// firstShortYear is the earliest year that two digits stand for, as in POSIX's strptime.
const firstShortYear = 1969

var (
	months   = strings.Fields("january february march april may june july august september october november december")
	weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
	// zones has the hours east of Greenwich for the names in RFC 5322, and for others that have one meaning.
	zones = map[string]int{"Z": 0, "UTC": 0, "GMT": 0, "UT": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "AEST": 10, "AEDT": 11,
		"EDT": -4, "EST": -5, "CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}
)

// cursor is the part of a text that is still to be read.
type cursor string

// skip passes over a prefix, if it is there.
func (c *cursor) skip(prefix string) bool {
	rest, found := strings.CutPrefix(string(*c), prefix)
	*c = cursor(rest)
	return found
}

func (c *cursor) startsWith(is func(byte) bool) bool { return *c != "" && is((*c)[0]) }

func (c *cursor) number() (n, digits int) {
	for digits < len(*c) && isDigit((*c)[digits]) {
		n = 10*n + int((*c)[digits]-'0')
		digits++
	}
	*c = (*c)[digits:]
	return n, digits
}

func (c *cursor) word() string {
	n := 0
	for n < len(*c) && isLetter((*c)[n]) {
		n++
	}
	word := string((*c)[:n])
	*c = (*c)[n:]
	return word
}

// name passes over one of the names, or three or more of its first letters, and returns
// its place from 1. Otherwise it returns 0.
func (c *cursor) name(names []string) int {
	after := *c
	if word := after.word(); len(word) >= 3 {
		for i, name := range names {
			if len(word) <= len(name) && strings.EqualFold(word, name[:len(word)]) {
				*c = after
				return i + 1
			}
		}
	}
	return 0
}

// separator passes over what stands between two parts of a date, and returns its first byte.
func (c *cursor) separator() (first byte) {
	if *c == "" {
		return 0
	}
	switch first = (*c)[0]; {
	case first == '-' || first == '/' || first == '.' || first == ',':
		*c = (*c)[1:]
	case c.skip("年") || c.skip("月"):
		first = '-'
	}
	for c.skip(" ") {
	}
	return first
}

// part is one of the two or three parts of a date. The name of a month has no digits.
type part struct{ n, digits int }

func (c *cursor) part() (p part, ok bool) {
	if !c.startsWith(isDigit) {
		p.n = c.name(months)
		return p, p.n > 0
	}
	p.n, p.digits = c.number()
	if c.startsWith(isLetter) {
		_ = c.skip("st") || c.skip("nd") || c.skip("rd") || c.skip("th")
	}
	return p, p.digits <= 2 || p.digits == 4
}

// cutISO is a quick way to the commonest spelling, 2006-01-02. Otherwise its year has no digits.
func cutISO(text string) (year, month, day part, rest cursor) {
	if len(text) < len(time.DateOnly) || text[4] != '-' || text[7] != '-' {
		return part{}, part{}, part{}, ""
	}
	var n [8]int
	for i, at := range [...]int{0, 1, 2, 3, 5, 6, 8, 9} {
		if n[i] = int(text[at] - '0'); n[i] > 9 {
			return part{}, part{}, part{}, ""
		}
	}
	return part{1000*n[0] + 100*n[1] + 10*n[2] + n[3], 4}, part{10*n[4] + n[5], 2}, part{10*n[6] + n[7], 2}, cursor(text[10:])
}

// readDate reads a day or a month, and the time that may follow.
func readDate(text string, order Order) (m Meaning, ok bool) {
	if year, month, day, c := cutISO(text); year.digits > 0 {
		if c != "" && (c.skip("T") || c.skip(" ")) {
			m, ok = c.clock()
		}
		if c == "" && (ok || len(text) == len(time.DateOnly)) {
			ok = m.addDay(year, month, day)
			return m, ok
		}
		m = Meaning{}
	}
	c := cursor(text)
	if c.startsWith(isLetter) && c.name(weekdays) > 0 {
		c.separator()
	}
	var parts [3]part
	var separators [2]byte
	if parts[0], ok = c.part(); !ok {
		return m, false
	}
	separators[0] = c.separator()
	if parts[1], ok = c.part(); !ok {
		return m, false
	}
	if c == "" {
		return readMonth(parts[0], parts[1], separators[0])
	}
	separators[1] = c.separator()
	if parts[0].digits == 0 && len(c) > 2 && c[2] == ':' { // as C writes it: Jan 2 15:04:05 2006
		if m, ok = c.clock(); !ok || !c.skip(" ") {
			return m, false
		}
	}
	if parts[2], ok = c.part(); !ok {
		return m, false
	}
	if c.skip("日"); c != "" && !m.Clock {
		_ = c.skip("T") || c.skip(":") || c.skip(", ") || c.skip(" at ") || c.skip("  ") || c.skip(" ")
		if m, ok = c.clock(); !ok {
			return m, false
		}
	}
	if parts[0].digits > 0 && parts[1].digits > 0 {
		// Numbers alone need more to mark them as a date: 1.2.10 is a version.
		version := separators[0] == '.' && parts[0].digits != 4 && parts[2].digits != 4 && parts[0].digits+parts[1].digits < 4
		if version || separators[0] != separators[1] || separators[0] == ' ' || separators[0] == ',' {
			return m, false
		}
	}
	ok = m.addDay(arrange(parts, order, &m))
	return m, ok && c == ""
}

// arrange returns the year, month and day, and notes in m whether the order decided them.
func arrange(p [3]part, order Order, m *Meaning) (year, month, day part) {
	switch {
	case p[0].digits == 4:
		order = YearFirst
	case p[0].digits == 0:
		order = MonthFirst
	case p[1].digits == 0 && (order != YearFirst || p[2].digits == 4):
		order = DayFirst
	case p[1].digits > 0:
		m.ordered = true
	}
	switch order {
	case YearFirst:
		return p[0], p[1], p[2]
	case DayFirst:
		return p[2], p[1], p[0]
	}
	return p[2], p[0], p[1]
}

// readMonth reads a year and a month, in either order, as the month's first day.
func readMonth(year, month part, separator byte) (m Meaning, ok bool) {
	if year.digits != 4 {
		year, month = month, year
	}
	m.weak = month.digits > 0
	// 1234-05 is likelier a code.
	if year.digits != 4 || m.weak && (month.digits != 2 || year.n < 1600 || year.n > 2200 || separator != '-' && separator != '/') {
		return m, false
	}
	ok = m.addDay(year, month, part{1, 1})
	return m, ok
}

// addDay adds the start of a day to m, if there is such a day.
func (m *Meaning) addDay(year, month, day part) bool {
	if year.digits < 2 || month.digits > 2 || day.digits == 0 || day.digits > 2 || month.n < 1 || month.n > 12 {
		return false
	}
	if m.shortYear = year.digits == 2; m.shortYear {
		year.n = firstShortYear + (year.n+100-firstShortYear%100)%100
	}
	start := time.Date(year.n, time.Month(month.n), day.n, 0, 0, 0, 0, time.UTC)
	m.X += float64(start.Unix())
	return day.n >= 1 && (day.n <= 28 || start.Day() == day.n)
}

// clock reads a time of day, and moves it to UTC if it has a zone.
func (c *cursor) clock() (m Meaning, ok bool) {
	hour, digits := c.number()
	if digits == 0 || digits > 2 || !c.skip(":") {
		return m, false
	}
	minute, digits := c.number()
	if digits != 2 || minute > 59 {
		return m, false
	}
	if m.weak = !c.skip(":"); !m.weak {
		second, digits := c.number()
		if digits != 2 || second > 60 {
			return m, false
		}
		if m.X = float64(second); c.skip(".") || c.skip(",") {
			for scale := 0.1; c.startsWith(isDigit); scale /= 10 {
				m.X += float64(float64((*c)[0]-'0') * scale)
				*c = (*c)[1:]
			}
		}
	}
	if after := *c; after != "" {
		_ = after.skip(" ") || after.skip("\u202f")
		if half := after.word(); hour <= 12 && (strings.EqualFold(half, "am") || strings.EqualFold(half, "pm")) {
			if *c, hour, m.weak = after, hour%12, false; half[0]|0x20 == 'p' {
				hour += 12
			}
		}
	}
	east, zoned := c.zone()
	m.X += float64(3600*hour + 60*(minute-east))
	m.Clock, m.Zoned = true, zoned
	return m, hour < 24 || hour == 24 && minute == 0
}

// zone passes over a time zone, if one is there, and returns its minutes east of Greenwich.
func (c *cursor) zone() (east int, found bool) {
	if *c == "" {
		return 0, false
	}
	after := *c
	after.skip(" ")
	if after.startsWith(isLetter) {
		hours, known := zones[after.word()]
		if !known {
			return 0, false
		}
		*c, east, found = after, 60*hours, true
	}
	sign := 1
	if after.skip("-") {
		sign = -1
	} else if !after.skip("+") {
		return east, found
	}
	hours, digits := after.number()
	minutes := 0
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if after.skip(":") {
		minutes, _ = after.number()
	}
	if digits == 0 || digits > 4 || hours > 14 || minutes > 59 {
		return east, found
	}
	*c = after
	after.skip(" ")
	if after.word() == "UTC" { // as Go prints it
		*c = after
	}
	return sign * (60*hours + minutes), true
}

// readTime reads a time of day. One with a zone is refused: 09:00-10:00 is a span.
func readTime(text string) (Meaning, bool) {
	c := cursor(text)
	m, ok := c.clock()
	return m, ok && c == "" && !m.Zoned
}

// anyDate reads a date in the first order that fits.
func anyDate(text string) (m Meaning, ok bool) {
	for _, order := range []Order{MonthFirst, DayFirst, YearFirst} {
		if m, ok = readDate(text, order); ok || !m.ordered {
			break
		}
	}
	return m, ok
}
