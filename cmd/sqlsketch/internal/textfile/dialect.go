package textfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// findDelimiter picks the one that splits the most rows alike. DuckDB's sniffer can't be
// asked: it has no answer for spaces, and picks one of two that fit without saying so.
func (c *CSV) findDelimiter(lines []line) error {
	lines = lines[:min(len(lines), 2*sampleLines)]
	var best []int
	rival := ""
	for _, delimiter := range []string{"\t", ";", "|", ","} {
		records, _, _ := c.parse(lines, delimiter)
		split := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return width(r) < 2 })
		n, count := usual(split, width)
		// A few split rows are values that hold the character, if the first line is whole. A very few are prose.
		if count == 0 || (width(records[0]) < 2 && 2*len(split) <= len(records) || 10*len(split) < len(records)) && innerTable(records) < 0 {
			continue
		}
		// In 1,5;2,5 both characters split alike, but only one leaves nothing but numbers.
		last := split[len(split)-1].fields
		score := []int{count, 0, n}
		if delimiter == "\t" || !slices.ContainsFunc(last, func(s string) bool { return !isNumber(s) }) {
			score[1] = 1
		} else if c.Delimiter != "" && delimiter == "," && splitsNumbers(last, c.Delimiter) {
			score[1] = -1
		}
		if order := slices.Compare(score, best); order > 0 {
			c.Delimiter, best, rival = delimiter, score, ""
		} else if order == 0 && c.Delimiter != "\t" {
			rival = delimiter
		}
	}
	switch {
	case rival != "":
		return fmt.Errorf("both %q and %q split every row alike; pass one as -delimiter", c.Delimiter, rival)
	case c.Delimiter == "," && isColumnOfNumbers(lines):
		c.Delimiter = ";"
		c.note("the commas are taken to be part of the numbers in one column; pass -delimiter , if they separate fields")
	case c.Delimiter == "":
		c.findRareDelimiter(lines)
	case c.spacesDoBetter(lines, best[0]):
		c.takeDelimiter(Spaces, c.Delimiter)
	}
	return nil
}

// spacesDoBetter reports whether spaces split more rows alike than the delimiter did, and
// into more numbers. Aligned columns often have a few tabs or commas in them.
func (c *CSV) spacesDoBetter(lines []line, alike int) bool {
	numbers := func(records []record) int { return count(records[len(records)/2].fields, isNumber) }
	own, _, _ := c.parse(lines, c.Delimiter)
	spaced, _, _ := c.parse(lines, Spaces)
	_, spacedAlike := usual(spaced, width)
	return spacedAlike > alike && numbers(spaced) > numbers(own)
}

func (c *CSV) takeDelimiter(delimiter, otherwise string) {
	name := func(delimiter string) string {
		return cmp.Or(map[string]string{"\t": "tab", ",": ",", Spaces: Spaces, "\x01": "Ctrl-A"}[delimiter], "'"+delimiter+"'")
	}
	c.Delimiter = delimiter
	c.note("the fields are taken to be separated by %s; pass -delimiter %s if they aren't", name(delimiter), name(otherwise))
}

// innerTable returns the place of a table that prose may outnumber, or -1. It is three
// records of one width: names above numbers, or numbers up to the end.
func innerTable(records []record) int {
	const rows = 3
	for i := 0; i+rows <= min(len(records), 2*sampleLines); i++ {
		some := records[i : i+rows]
		if n, count := usual(some, record.extent); n < 2 || count < rows || !slices.ContainsFunc(some[1].fields, isNumber) {
			continue
		}
		if i+rows == len(records) || isComplete(some[0]) && vote(some[0], some[1:]).differ > 0 {
			return i
		}
	}
	return -1
}

// splitsNumbers reports whether the commas between some fields are those of numbers, if
// the fields are separated by another delimiter.
func splitsNumbers(fields []string, other string) bool {
	return !slices.ContainsFunc(strings.Split(strings.Join(fields, ","), other), func(s string) bool {
		return strings.Contains(s, ",") && !isNumber(s)
	})
}

// isColumnOfNumbers reports whether the lines are one bare name, and then one number each.
func isColumnOfNumbers(lines []line) bool {
	return lines[0].text != "" && !strings.ContainsAny(lines[0].text, `,"`) &&
		!slices.ContainsFunc(lines[1:], func(l line) bool { return l.text != "" && !isNumber(l.text) })
}

// findRareDelimiter tries characters that are more often part of a value. So they have to
// split every row alike, from the first, and give a column of numbers or many of words.
func (c *CSV) findRareDelimiter(lines []line) {
	for _, delimiter := range []string{"\x01", Spaces, "^", "~", ":"} {
		records, _, _ := c.parse(lines, delimiter)
		n, _ := usual(records, width)
		top := slices.IndexFunc(records, func(r record) bool { return width(r) == n })
		if n < 2 || len(records) < 2 || isTyped(lines[records[top].line-1].text) {
			continue
		}
		// Above the table may be a title, or R's names, which are one too few.
		if top > 0 && slices.ContainsFunc(records[top].fields, isNumber) && !records[top-1].quoted && !c.hasRowNames(records[top-1], records[top:]) {
			continue
		}
		rows := records[top:]
		_, alike := usual(rows, width)
		numeric := slices.ContainsFunc(shapesOf(rows[1:], n), func(s shapes) bool { return s.usual == numberShape })
		if 10*alike >= 9*len(rows) && (numeric || delimiter == "\x01" || top == 0 && n > 2 && alike == len(rows) && alike > 2) {
			c.takeDelimiter(delimiter, ",")
			return
		}
	}
	// One column: any character that splits nothing will do.
	for _, c.Delimiter = range []string{",", ";", "\t", "|", ","} {
		records, _, err := c.parse(lines, c.Delimiter)
		if err == nil && !slices.ContainsFunc(records, func(r record) bool { return width(r) > 1 }) {
			return
		}
	}
}

// findQuotes asks the sniffer if the lines show signs of single quotes or of backslashes
// before quotes, and takes its answer if that reads them cleanly.
func (c *CSV) findQuotes(lines []line, sniff QuoteSniffer) {
	var text strings.Builder
	for _, l := range lines {
		if l.text != "" {
			text.WriteString(l.text + "\n")
		}
	}
	some := lines[:min(len(lines), sampleLines)]
	single := count(some, func(l line) bool {
		return strings.Contains(c.Delimiter+l.text, c.Delimiter+"'") && strings.Contains(l.text+c.Delimiter, "'"+c.Delimiter)
	})
	records, irregular, _ := c.parse(lines, c.Delimiter)
	// Many writers of tabs never quote. One that does leaves no quote in a bare field.
	bare := count(records, func(r record) bool { return !r.quoted && strings.Contains(strings.Join(r.fields, ""), `"`) })
	if c.Delimiter == "\t" && bare > strings.Count("\n"+text.String(), "\n\"")+strings.Count(text.String(), "\t\"") {
		c.Quote, c.Escape = NoQuote, NoQuote
		c.note(`quotes are taken to be part of the values; pass -quote '"' if they enclose fields`)
		return
	}
	// Backslashes count only if they spoil the standard reading: "C:\" doesn't.
	if (!irregular || !strings.Contains(text.String(), `\"`)) && 3*single < len(some) {
		return
	}
	other := *c
	other.Quote, other.Escape = sniff(text.String(), c.Delimiter)
	if _, _, err := other.parse(some, c.Delimiter); err != nil || other.Quote == "" || other.Escape == c.Escape {
		return
	}
	c.Quote, c.Escape = other.Quote, other.Escape
	c.note(`fields are taken to be quoted with %[1]s, and %[2]s%[1]s to be a quote within one; pass -quote '"' for standard CSV`, c.Quote, c.Escape)
}

// commentMark returns what a line starts with, if that can open a comment.
func commentMark(text string) string {
	for _, mark := range []string{"#", "//", "%"} {
		if strings.HasPrefix(text, mark) {
			return mark
		}
	}
	return ""
}

// countComments returns how many lines at the top are blank or may be comments. If all
// are, they are data, such as hashtags.
func countComments(lines []line) int {
	return max(0, slices.IndexFunc(lines, func(l line) bool { return l.text != "" && commentMark(l.text) == "" }))
}

// settleComments puts those of the top lines back that are part of the table, as
// "#,name" and "# x y" may be, and notes the rest.
func (c *CSV) settleComments(top, lines []line) {
	below, _, _ := c.parse(lines[:min(len(lines), len(top)+sampleLines)], c.Delimiter)
	n, _ := usual(below, width)
	for len(below) > 0 && len(top) > c.Skip && top[len(top)-1].text != "" {
		last := top[len(top)-1]
		mark := commentMark(last.text)
		prose := strings.HasPrefix(strings.TrimLeft(last.text, mark), " ")
		if c.Delimiter == Spaces {
			last.text = strings.TrimLeft(last.text, mark)
		}
		own, _, _ := c.parse([]line{last}, c.Delimiter)
		first := vote(below[0], below[1:])
		if len(own) == 0 || width(own[0]) != n || n == 1 || first.differ > 0 || prose && (c.Header == NoHeader || !first.isData()) {
			break
		}
		top = top[:len(top)-1]
		if lines[len(top)] = last; prose {
			break
		}
	}
	if first := slices.IndexFunc(top, func(l line) bool { return commentMark(l.text) != "" }); first >= 0 {
		c.comment, c.Skip = commentMark(top[first].text), len(top)
		c.note("lines that start with %s are left out as comments; to say where the table starts, pass the line of its names as -header", c.comment)
	}
}
