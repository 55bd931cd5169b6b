package textfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
)

// A row is told from a header by the shapes of its fields: a name seldom has the shape of
// the values below it. Besides these three, a shape can be a pattern, such as "a@a.a".
const (
	numberShape = "number"
	dateShape   = "date"
	wordShape   = "word"
)

// shapeRows is how many rows show a column's shape.
const shapeRows = 50

var letters, digits = regexp.MustCompile(`\pL+`), regexp.MustCompile(`\d+`)

func isNumber(text string) bool { return spelling.KindOf(text) == spelling.Number }
func isTyped(text string) bool  { return spelling.KindOf(text) != spelling.Text }
func hasTyped(r record) bool    { return slices.ContainsFunc(r.fields, isTyped) }

// shapeOf returns "" for a field with no value.
func shapeOf(text string) string {
	const longestPattern = 60 // past an ID's or an address's length, text is prose
	switch {
	case text == "" || spelling.IsMissing(text):
		return ""
	case isNumber(text):
		return numberShape
	case isTyped(text):
		return dateShape
	case slices.Contains([]string{"true", "false", "yes", "no"}, strings.ToLower(text)):
		return "yes or no"
	case strings.HasPrefix(text, "http://"), strings.HasPrefix(text, "https://"):
		return "link"
	case len(text) > longestPattern || !strings.ContainsAny(text, "0123456789@/"):
		return wordShape
	}
	pattern := digits.ReplaceAllString(letters.ReplaceAllString(text, "a"), "9")
	if strings.Trim(pattern, "a9_ ") == "" && len(digits.FindString(text)) <= len("2024") { // names are like that too: q1, pop_2024
		return wordShape
	}
	return pattern
}

// shapes describes the fields of one column.
type shapes struct {
	usual        string // the shape of more than half of those with a value, if any has
	count, blank int    // the fields with that shape, and the empty ones
	pure         bool   // no other shape occurs
}

func shapesOf(rows []record, columns int) []shapes {
	all := make([]shapes, columns)
	for i := range all {
		counts, total := map[string]int{}, 0
		for _, r := range rows[:min(len(rows), shapeRows)] {
			if shape := shapeOf(r.field(i)); shape != "" {
				counts[shape]++
				total++
			} else if r.field(i) == "" {
				all[i].blank++
			}
		}
		for shape, n := range counts {
			if 2*n > total {
				all[i].usual, all[i].count, all[i].pure = shape, n, n == total
			}
		}
	}
	return all
}

// votes counts the fields of a row by how they compare with the column below.
type votes struct {
	differ, agree int // where the field or the column is a number or a date
	unlike, alike int // where the column has a pattern, or a few categories
	gaps          int // empty above a column that never is
	repeated      bool
	labels        bool // the numbers are like 2019, 2020, 2021, and those below aren't
}

func vote(r record, below []record) (v votes) {
	below = slices.DeleteFunc(slices.Clone(below[:min(len(below), shapeRows)]), func(b record) bool { return slices.Equal(b.fields, r.fields) })
	typed := func(shape string) bool { return shape == numberShape || shape == dateShape }
	repeats := 0
	var numbers []int
	for i, column := range shapesOf(below, width(r)) {
		shape := shapeOf(r.fields[i])
		if shape == numberShape {
			numbers = append(numbers, i)
		}
		same := count(below, func(b record) bool { return b.field(i) == r.fields[i] })
		if shape != "" && same > 0 {
			repeats++
		}
		switch {
		case r.fields[i] == "" && column.blank == 0 && len(below) > 0:
			v.gaps++
		case shape == "":
		case typed(shape) && (shape == column.usual || len(below) == 0):
			v.agree++
		case typed(shape) || typed(column.usual):
			if column.pure {
				v.differ++
			}
		case same >= 3 && !slices.ContainsFunc(r.fields, usualName.MatchString): // one of the column's categories
			v.alike++
		case column.usual == "" || column.usual == wordShape:
		case shape == column.usual:
			v.alike++
		default:
			v.unlike++
		}
	}
	v.repeated = repeats > 1 && 2*repeats > width(r)
	if own := seriesOf(r, numbers); own != noSeries {
		v.labels = 2*count(below, func(b record) bool { return seriesOf(b, numbers) < own }) > len(below)
	}
	return v
}

func (v votes) isData() bool {
	return v.differ == 0 && !v.labels && (v.agree > 0 || v.alike > v.unlike || v.repeated)
}

// usualName matches what is far likelier a column's name than a value.
var usualName = regexp.MustCompile(`(?i)^\pL?\d*$|_|^col|(?:name|\bid|type|code|date|time|text|word|title|key|value|label|url|tag|state|city|country|address)s?\b`)

// isTitle reports whether a record could be a phrase, perhaps cut at its commas.
func isTitle(r record) bool {
	return width(r) <= 3 && strings.Contains(strings.Join(r.fields, ""), " ")
}

// countUnlike returns how many fields set a row of words apart from those below: they are
// usual names, or have capitals where their column has none, or the reverse.
func countUnlike(r record, below []record) (n int) {
	capitals := func(text string) [2]bool {
		first, _ := utf8.DecodeRuneInString(text)
		return [2]bool{unicode.IsUpper(first), text == strings.ToUpper(text)}
	}
	below = below[:min(len(below), shapeRows)]
	for i, field := range r.fields {
		if field != "" && (usualName.MatchString(field) || !slices.ContainsFunc(below, func(b record) bool { return capitals(b.field(i)) == capitals(field) })) {
			n++
		}
	}
	return n
}

// series says how much some numbers look like labels. In each kind they only rise or only fall.
type series int

const (
	noSeries series = iota
	long            // too many for that to be chance
	evenSteps
	years
)

func seriesOf(r record, places []int) series {
	var xs []float64
	areYears, even := true, true
	for n, i := range places {
		x, err := strconv.ParseFloat(r.field(i), 64)
		if err != nil || n > 0 && x == xs[n-1] || n > 1 && (x > xs[n-1]) != (xs[1] > xs[0]) {
			return noSeries
		}
		areYears = areYears && len(r.field(i)) == 4 && x >= 1700 && x <= 2200
		even = even && (n < 2 || x-xs[n-1] == xs[1]-xs[0])
		xs = append(xs, x)
	}
	switch n := len(xs); {
	case n > 0 && areYears && width(r) > 1:
		return years
	case n >= 3 && even && (n < width(r) || n > 3 || xs[0] == 0): // 1,2,3 alone is as likely data
		return evenSteps
	case n >= 8:
		return long
	}
	return noSeries
}
