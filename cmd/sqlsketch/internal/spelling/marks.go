package spelling

import (
	"cmp"
	"fmt"
	"strings"
)

// marks is a sample's evidence of the decimal mark.
type marks struct {
	// Examples: a value that only a point explains, one that only a comma does, and one
	// such as 1.234 that either would.
	point, comma, either string
	grouped              bool // with a point as the mark, some value has separators
	// Whole numbers with no separator: from 1 to 999, and above that.
	small, large bool
	huge         bool // one has six digits, and so is no year
	padded       bool // a value such as 1.200 ends in a zero
}

func weighMarks(values []string) (m marks) {
	for _, text := range values {
		digits, _, _ := cutUnit(text)
		if whole, ok := readNumber(digits, 0, false); ok {
			size := max(whole.X, -whole.X)
			m.small, m.large = m.small || size > 0 && size < 1000, m.large || size >= 1000
			m.huge = m.huge || size >= 1e5
			continue
		}
		_, plain := readNumber(digits, '.', false)
		_, point := readNumber(digits, '.', true)
		_, comma := readNumber(digits, ',', true)
		m.grouped = m.grouped || point && !plain
		switch {
		case !strings.ContainsAny(digits, ".,"):
		case point && comma:
			if m.either == "" || !plain {
				m.either = text
			}
			m.padded = m.padded || strings.HasSuffix(digits, "0")
		case point:
			m.point = text
		case comma:
			m.comma = text
		}
	}
	return m
}

// HasDecimalComma reports whether some value is a number only with a comma as its mark.
func HasDecimalComma(values []string) bool { return weighMarks(values).comma != "" }

// ChooseMarks sets the decimal mark of each reading of numbers, for a file with the
// given delimiter, and returns a note on each guess. A mark that is given is used.
func ChooseMarks(readings []Reading, samples []Sample, given byte, delimiter string) (notes []string, err error) {
	columns := make([]marks, len(samples))
	var all marks
	for i, s := range samples {
		if readings[i].Kind == Number && given == 0 {
			columns[i] = weighMarks(s.Values)
			if first := columns[i]; len(s.Late) > 0 {
				// Once the first rows have settled the mark, a late value with the other is a slip.
				if columns[i] = weighMarks(s.all()); first.point != "" || first.comma != "" {
					columns[i].point, columns[i].comma = first.point, first.comma
				} else if columns[i].point != "" && delimiter != ";" {
					columns[i].comma = ""
				}
			}
		}
		all.point, all.comma = cmp.Or(all.point, columns[i].point), cmp.Or(all.comma, columns[i].comma)
		all.huge = all.huge || columns[i].huge
	}
	for i, m := range columns {
		r, name := &readings[i], samples[i].Name
		if m.point == "" && m.comma == "" && (all.point == "" || all.comma == "") {
			m.point, m.comma = all.point, all.comma
		}
		switch {
		case r.Kind != Number:
			continue
		case given != 0:
			r.Mark = given
		case m.point != "" && m.comma != "":
			return nil, fmt.Errorf("column %q has both %s and %s; pass -decimal . or -decimal , for the one that is a number",
				name, m.point, m.comma)
		case m.comma != "":
			r.Mark = ','
			notes = append(notes, "the comma is read as the decimal mark, as in "+all.comma+"; pass -decimal . if it isn't")
		case m.point != "", delimiter == "," && all.comma == "" && !strings.Contains(m.either, ","):
			r.Mark = '.'
		case m.either != "":
			if r.Mark = m.guess(delimiter, all.huge); r.Mark == 0 {
				return nil, fmt.Errorf("column %q has %s, and nothing shows which is the decimal mark; "+
					"pass -decimal . or -decimal ,", name, m.either)
			}
			notes = append(notes, m.doubt(name, r.Mark))
		case delimiter != ";" && all.comma == "":
			r.Mark = '.'
		}
		// Otherwise a late 1.234 must come back as a misfit, for a guess with its note.
		r.Grouped = r.Mark == ',' || m.grouped || given != 0
	}
	return notes, nil
}

// guess returns the likely mark of numbers such as 1.234, or 0 if neither is.
// hugeNearby says that some column of the file has a huge number with no separator.
func (m marks) guess(delimiter string, hugeNearby bool) byte {
	written, other := byte('.'), byte(',')
	if strings.Contains(m.either, ",") {
		written, other = other, written
	}
	switch {
	case delimiter == ",": // where the comma is the mark, files have semicolons
		return '.'
	case m.large: // a writer of separators would have given that number one
		return written
	case m.small && m.padded: // a writer of 1.200 would have written 950 as 950.000
		return other
	case (delimiter == ";") == (written == ','):
		return written
	case m.small && written == ',':
		return other
	case hugeNearby && !m.small:
		return written
	}
	return 0
}

func (m marks) doubt(column string, mark byte) string {
	digits, _, _ := cutUnit(m.either)
	meaning, _ := readNumber(digits, mark, true)
	other := ","
	if mark == ',' {
		other = "."
	}
	return fmt.Sprintf("in column %q, %s is read as %v, with %q as the decimal mark; pass -decimal %s for the other reading",
		column, digits, meaning.X, string(mark), other)
}
