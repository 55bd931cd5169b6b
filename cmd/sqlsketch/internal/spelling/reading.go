// Package spelling finds the numbers, dates and times that text spells.
//
// One text can have several meanings: 1,234 is a thousand or so or one and a bit, and
// 01/02/2024 is in January or February. So a column is read in two steps. [Choose]
// looks at a sample, and settles on a [Reading]. [Reading.Read] then takes each value
// by itself, and one that doesn't fit stays text.
package spelling

import (
	"regexp"
	"strings"
)

// Kind is what a column's text is searched for.
type Kind uint8

// The kinds.
const (
	Text   Kind = iota // nothing
	Number             // with or without a unit
	Date               // with or without a time of day
	Time               // of day
)

// Reading is the way to read one column.
type Reading struct {
	Kind Kind
	// Mark is the decimal mark. With none, only whole numbers are read.
	Mark byte `json:",omitempty"`
	// Grouped allows separators of thousands.
	Grouped bool `json:",omitempty"`
	// Unit is a currency sign or %, which a number may have.
	Unit string `json:",omitempty"`
	// OnlyWithUnit reads numbers only if Unit is set, for formats that have a type for the others.
	OnlyWithUnit bool `json:",omitempty"`
	// Order is that of a date such as 01/02/03.
	Order Order `json:",omitempty"`
}

// Meaning is what one value spells.
type Meaning struct {
	// X is a number, or seconds since 1970, or seconds since midnight.
	X float64
	// Decimals counts a number's digits after the mark, unless it has an exponent.
	Decimals int
	// Clock says that a date has a time of day, and Zoned that this has a zone.
	Clock, Zoned bool

	unit string
	// Guesses that a date needed: which of its numbers is the day, and its century.
	ordered, shortYear bool
	// weak marks a spelling that other things share, as 2011-12 is also a season.
	weak bool
}

// Read returns what text means, if it is of the column's kind.
func (r *Reading) Read(text string) (Meaning, bool) {
	switch {
	case r.Kind == Date:
		return readDate(text, r.Order)
	case r.Kind == Time:
		return readTime(text)
	case r.Kind == Text, r.OnlyWithUnit && r.Unit == "":
		return Meaning{}, false
	case r.Unit == "":
		return readNumber(text, r.Mark, r.Grouped)
	}
	digits, unit, negative := cutUnit(text)
	m, ok := readNumber(digits, r.Mark, r.Grouped)
	if negative {
		m.X = -m.X
	}
	return m, ok && (unit == "" || unit == r.Unit)
}

var (
	// missing includes the marks with which statistical offices withhold a figure: **, : and (D).
	missing = regexp.MustCompile(`(?i)^(?:n/?a|n\.a\.|[-+]?nan|nat|[-+]?inf(?:inity)?|null|none|nil|\\N|[-–—?.…*:]+|#[A-Z/0]+[!?]?|` +
		`(?-i:\((?:NA|[DSXZ])\)))$`)
	// measured matches the numbers that aren't read: 5 kg, (5) and 5-.
	measured = regexp.MustCompile(`^(?:\(\d[\d.,]*\)|-?\d[\d.,]*(?:-| [\pL°/]{1,5}))$`)
)

// IsMissing reports whether text is a common way to write "no value".
func IsMissing(text string) bool {
	const longest = len("-infinity")
	return len(text) <= longest && text != "" && !isDigit(text[0]) && missing.MatchString(text)
}

// isCode reports whether text is digits with a leading zero.
func isCode(text string) bool {
	return len(text) > 1 && text[0] == '0' && strings.Trim(text, "0123456789") == ""
}

// KindOf returns what text is under some reading. Codes such as 007 count as numbers.
func KindOf(text string) Kind {
	if _, ok := anyNumber(text); ok || isCode(text) {
		return Number
	}
	if _, ok := anyDate(text); ok {
		return Date
	}
	if _, ok := readTime(text); ok {
		return Time
	}
	return Text
}

func isDigit(b byte) bool  { return b-'0' < 10 }
func isLetter(b byte) bool { return (b|0x20)-'a' < 26 }
