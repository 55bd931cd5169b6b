package textfile

import (
	"regexp"
	"slices"
)

// FindFooter is the value of Dialect.Footer that leaves the number of rows to a guess.
const FindFooter = -1

// tailRows is how many of a file's last rows the guess looks at.
const tailRows = 100

var (
	totals   = regexp.MustCompile(`(?i)^(?:(?:grand |sub)?totals?|sum|summe|gesamt|totale|totaal|合計|合计|итого):?$`)
	footnote = regexp.MustCompile(`(?i)^(?:[#*©]|(?:sources?|notes?|generated|exported|quelle|fuente|fonte|https?)\b|.{60}|(?:\S+ ){5})`)
)

// withoutFooter returns the data among a file's last rows, and notes what it guessed.
func (c *CSV) withoutFooter(rows []record) []record {
	if c.Footer != FindFooter {
		return rows[:max(0, len(rows)-c.Footer)]
	}
	tail := rows[max(0, len(rows)-tailRows):]
	n := countFootnotes(tail)
	n += countTotals(tail[:len(tail)-n])
	if n > 0 {
		c.note("from line %d on, the rows look like totals or footnotes, and are left out; pass -footer 0 to count them",
			rows[len(rows)-n].line)
	}
	return rows[:len(rows)-n]
}

// countFootnotes returns how many of the last rows are remarks: a little text, or words
// below a table of numbers. Rows of data with gaps are like that too, so the first must
// read as a footnote, unlike the fields above it, or be set off by a blank line.
func countFootnotes(rows []record) int {
	filled, _ := usual(slices.DeleteFunc(slices.Clone(rows), func(r record) bool { return r.filled() == 1 }), record.filled)
	isSparse := func(r record) bool { return 2*r.filled() <= filled }
	isTypedTable := 2*count(rows, hasTyped) >= len(rows)
	n := 0
	for i := len(rows) - 1; i > 1 && !hasTyped(rows[i]) && (isSparse(rows[i]) || isTypedTable); i-- {
		column := slices.IndexFunc(rows[i].fields, func(field string) bool { return field != "" })
		readsAsOne := func(r record) bool { return footnote.MatchString(r.field(column)) }
		isSetOff := func(j int) bool { return rows[j].line > rows[j-1].end+1 }
		if isSparse(rows[i]) && (readsAsOne(rows[i]) && 10*count(rows[:i], readsAsOne) < i || isSetOff(i) && !isSetOff(i-1)) {
			n = len(rows) - i
		}
	}
	return n
}

// countTotals returns 1 if the last row is of totals. If others have its label, that is a category.
func countTotals(rows []record) int {
	if len(rows) < 3 {
		return 0
	}
	last := rows[len(rows)-1].fields
	i := slices.IndexFunc(last, totals.MatchString)
	if i < 0 || !slices.ContainsFunc(last, isNumber) || count(rows, func(r record) bool { return r.field(i) == last[i] }) > 1 {
		return 0
	}
	return 1
}
