package spelling

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Sample is some of a column's values, none of them empty.
type Sample struct {
	Name   string
	Values []string
	// Late has a few values that a pass over all the rows met, above all those that it couldn't read.
	Late []string
}

func (s Sample) all() []string { return slices.Concat(s.Values, s.Late) }

// Choose returns the kind, unit and order of each column, with a note on each guess.
// An order that is given is used. [ChooseMarks] completes the readings.
func Choose(samples []Sample, order Order, delimiter string) (readings []Reading, notes []string) {
	readings = make([]Reading, len(samples))
	dates := make([]dateEvidence, len(samples))
	var shown []Order // by the columns that leave no doubt
	for i, s := range samples {
		c := takeCensus(s.Values)
		if c.total == 0 {
			// Reading a column again is worth it for dates or a unit, but not for words.
			if c = takeCensus(s.Late); c.reading().Kind == Text {
				c = census{}
			}
		}
		readings[i] = c.reading()
		if readings[i].Kind == Text && 2*c.unread > c.total {
			notes = append(notes, fmt.Sprintf("column %q has numbers with a unit or an unusual sign, such as %q; "+
				"it is read as text, with no quantiles", s.Name, c.example))
		}
		if text := spelledTwice(s.Values); text != "" {
			notes = append(notes, fmt.Sprintf("column %q has %q in two Unicode spellings, which look alike but count as two values; "+
				"DuckDB's nfc_normalize joins them", s.Name, text))
		}
		if readings[i].Kind == Date {
			dates[i] = weighDates(s.all())
			if len(dates[i].orders) == 1 && !slices.Contains(shown, dates[i].orders[0]) {
				shown = append(shown, dates[i].orders[0])
			}
		}
	}
	for i, d := range dates {
		name := samples[i].Name
		switch {
		case order != "" && readings[i].Kind == Date:
			readings[i].Order = order
		case len(d.orders) == 1:
			readings[i].Order = d.orders[0]
		case len(d.orders) > 1:
			readings[i].Order = d.guess(shown, delimiter)
			notes = append(notes, d.doubt(name, readings[i].Order))
		}
		if d.shortYear != "" {
			note := fmt.Sprintf("column %q has years of two digits, as in %s, which are taken to be from %d to %d",
				name, d.shortYear, firstShortYear, firstShortYear+99)
			if order == "" && readings[i].Order != YearFirst {
				note += "; if the year comes first, pass -dates ymd"
			}
			notes = append(notes, note)
		}
	}
	return readings, notes
}

// spelledTwice returns a value that also occurs with other code points, as é does with e
// and a combining accent. It returns "" if there is none.
func spelledTwice(values []string) string {
	others := map[string]bool{}
	for _, text := range values {
		if composed := norm.NFC.String(text); composed != text {
			others[composed] = true
		}
	}
	if i := slices.IndexFunc(values, func(text string) bool { return others[text] }); i >= 0 {
		return values[i]
	}
	return ""
}

// census counts the kinds of value in a sample, less those that stand for no value.
type census struct {
	total, numbers, zeros, codes int
	dates, times, weak           int
	units                        map[string]int
	unread                       int    // the numbers with a unit or an unusual sign
	example                      string // one of those
}

func takeCensus(values []string) census {
	c := census{units: map[string]int{}}
	for _, text := range values {
		if text != "" && !IsMissing(text) { // in JSON, a late value can be empty text
			c.add(text)
		}
	}
	return c
}

func (c *census) add(text string) {
	c.total++
	m, ok := anyNumber(text)
	switch {
	case ok && m.unit == "":
		if c.numbers++; m.X == 0 {
			c.zeros++
		}
		return
	case ok:
		c.units[m.unit]++
		c.unread, c.example = c.unread+1, text
		return
	case isCode(text):
		c.codes++
		return
	}
	if m, ok = anyDate(text); ok {
		c.dates++
		m.weak = m.weak && !m.Clock // after a day, 12:30 is surely a time
	} else if m, ok = readTime(text); ok {
		c.times++
	} else if !isLetter(text[0]) && measured.MatchString(text) {
		c.unread, c.example = c.unread+1, text
	}
	if ok && m.weak {
		c.weak++
	}
}

func (c *census) reading() Reading {
	most := func(n int) bool { return 2*n > c.total && (2*c.weak <= n || n == c.total) }
	switch {
	case most(c.dates):
		return Reading{Kind: Date}
	case most(c.times):
		return Reading{Kind: Time}
	case c.codes > 0: // among codes or words, 1.10 and 1.1 are two values
		return Reading{}
	}
	for unit, n := range c.units {
		// A zero is often written without its unit.
		if 2*n > c.total-c.zeros {
			return Reading{Kind: Number, Unit: unit}
		}
	}
	if 2*c.numbers >= c.total {
		return Reading{Kind: Number}
	}
	return Reading{}
}

// dateEvidence is what a sample shows of its dates.
type dateEvidence struct {
	orders []Order // those that fit the most values; none if the order doesn't matter
	// Examples: a date whose order matters, and one with a year of two digits.
	ordered, shortYear string
}

func weighDates(values []string) (d dateEvidence) {
	orders := []Order{MonthFirst, DayFirst, YearFirst}
	fits := map[Order]int{}
	for _, text := range values {
		m, ok := anyDate(text)
		if ok && m.shortYear {
			d.shortYear = cmp.Or(d.shortYear, text)
		}
		if !ok || !m.ordered {
			continue
		}
		d.ordered = cmp.Or(d.ordered, text)
		for _, order := range orders {
			if _, ok := readDate(text, order); ok {
				fits[order]++
			}
		}
	}
	// A short year seldom comes first, so that order has to do better than the others.
	most := max(fits[MonthFirst], fits[DayFirst])
	if fits[YearFirst] > most {
		d.orders = []Order{YearFirst}
	} else if most > 0 {
		d.orders = slices.DeleteFunc(orders[:2], func(o Order) bool { return fits[o] < most })
	}
	return d
}

// guess follows the other columns. Failing that, points and dashes in a date, and
// semicolons between fields, are the custom where the day comes first.
func (d dateEvidence) guess(shown []Order, delimiter string) Order {
	switch {
	case len(shown) == 1 && shown[0] != YearFirst:
		return shown[0]
	case delimiter == ";" || !strings.Contains(d.ordered, "/"):
		return DayFirst
	}
	return MonthFirst
}

func (d dateEvidence) doubt(column string, guess Order) string {
	first, second, other := "month", "day", DayFirst
	if guess == DayFirst {
		first, second, other = second, first, MonthFirst
	}
	return fmt.Sprintf("in column %q, day and month can't be told apart, as in %s; the %s is taken to come first; "+
		"pass -dates %s if the %s does", column, d.ordered, first, other, second)
}
