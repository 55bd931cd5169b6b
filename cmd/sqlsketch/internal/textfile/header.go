package textfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// takeHeader sets the names, and returns the records below them.
func (c *CSV) takeHeader(records []record) ([]record, error) {
	first, end := 0, 0 // the records that hold the names
	switch c.Header {
	case NoHeader:
	case FindHeader:
		var err error
		if first, end, err = c.findHeader(records); err != nil {
			return nil, err
		}
		const rest = "the lines above it are left out; pass -header with another line if that is wrong"
		if first > 0 && first == end {
			c.note("the data starts on line %d; %s", records[first].line, rest)
		} else if first > 0 {
			c.note("the column names are on line %d; %s", records[first].line, rest)
		}
	default:
		if len(records) == 0 || records[0].line != c.Header {
			return nil, fmt.Errorf("line %d has no column names; pass their line number as -header", c.Header)
		}
		for end = 1; end < len(records) && records[end].line <= c.HeaderEnd; {
			end++
		}
	}
	rows := records[end:]
	if first == end {
		n, _ := usual(rows, width)
		for i := range n {
			c.Names = append(c.Names, fmt.Sprint("column", i+1))
		}
		if first > 0 {
			c.Skip = rows[0].line - 1
		}
		return rows, nil
	}
	c.Names, c.Skip = records[first].fields, records[end-1].end
	for _, lower := range records[first+1 : end] {
		c.Names = joinNames(c.Names, lower)
	}
	if c.hasRowNames(records[end-1], rows) {
		c.Names = append([]string{""}, c.Names...)
		c.note("the rows have one field more than the header, which is taken for their names, as R writes them; " +
			"pass -header 0 to read the header as a row")
	}
	return rows, nil
}

// findHeader returns the range of the records that hold names. If it is empty, it is
// where the data starts.
func (c *CSV) findHeader(records []record) (first, end int, err error) {
	const mostUnitRows = 3 // data loggers write a row of units and one of statistics
	at := tableStart(records)
	if n, _ := usual(records, width); c.Delimiter == Spaces { // prose splits too, into any number of words
		for at+2 < len(records) && (width(records[at]) != n || width(records[at+1]) != n) {
			at++
		}
	}
	if at > 0 && records[at-1].end+1 == records[at].line {
		v := vote(records[at], records[at+1:])
		switch above := records[at-1]; {
		case v.differ > 0 && above.filled() > 1 && !isComplete(records[at]):
			return c.severalRows(records, at-1, 2)
		case v.differ > 0:
		case c.hasRowNames(above, records[at:]), v.isData() && above.filled() > 1 && width(above) >= width(records[at]):
			at--
		case above.line == 1 && width(above) == 1 && width(records[at]) == 2:
			return 0, 0, errors.New("line 1 has one field and line 2 has two; pass -header 2 if line 1 is a title, " +
				"or -delimiter with a character that the file lacks if it has one column")
		}
	}
	if at, err = skipPreamble(records, at); err != nil {
		return 0, 0, err
	}
	header, below := records[at], records[at+1:]
	if words := slices.IndexFunc(below, hasTyped); words > 1 && words <= mostUnitRows && len(below) > 2*words &&
		!slices.ContainsFunc(below[:words], func(r record) bool { return vote(r, below[words:]).differ < 2 }) {
		return c.severalRows(records, at, 1+words)
	}
	if len(below) > 1 && !hasTyped(below[0]) {
		// Units, or the second row of a survey's questions.
		second, next := below[0], vote(below[0], below[1:])
		certain := next.differ > 1 && len(below) > 2 || next.differ > 0 && (next.gaps > 0 || !isComplete(header)) ||
			second.fields[0] == "" && slices.ContainsFunc(second.fields, func(s string) bool { return strings.HasSuffix(s, "Response") })
		switch {
		case certain && isComplete(second) && !isComplete(header) && (second.fields[0] != "" || header.fields[0] == ""):
			at, header, below = at+1, second, below[1:]
		case certain:
			return c.severalRows(records, at, 2)
		case next.differ > 0 || next.gaps > 0 && second.fields[0] == "" && vote(header, below[1:]).differ > 0 && !next.repeated:
			c.note("line %d is counted as data, but may be units or more names; if so, pass -header %d-%[1]d", second.line, header.line)
			return at, at + 1, nil
		}
	}
	v := vote(header, below)
	cornered := header.fields[0] == "" && v.gaps == 1 && header.filled() == width(header)-1 // as a matrix is
	if v.isData() && !cornered {
		c.note("line %d looks like data, so the columns are named by their places; pass -header %[1]d if it holds their names", header.line)
		return at, at, nil
	}
	if i := slices.IndexFunc(header.fields, isTyped); i >= 0 {
		c.note("line %d is taken for the column names, though it has %q; pass -header 0 if it is data", header.line, header.fields[i])
	} else if v.differ+v.unlike == 0 && countUnlike(header, below) == 0 {
		c.note("line %d is taken for the column names, though it is like the lines below; pass -header 0 if it is data", header.line)
	} else if v.differ == 0 && len(below) > 2 && isTitle(header) && countUnlike(below[0], below[1:]) == width(header) {
		c.note("line %d is taken for the column names; pass -header %d if it is a title", header.line, below[0].line)
	}
	return at, at + 1, nil
}

func (c *CSV) severalRows(records []record, at, count int) (first, end int, err error) {
	c.note("lines %d to %d look like column names or units, so the data starts below them; "+
		"pass -header %[1]d if line %[3]d is data", records[at].line, records[at+count-1].line, records[at+1].line)
	return at, at + count, nil
}

// tableStart returns the first record that fills most of the table's columns. A title
// fills one or two. An index column, which comes first, often has no name.
func tableStart(records []record) int {
	extent, _ := usual(records, record.extent)
	if i := innerTable(records); i >= 0 && records[i].extent() > max(extent, width(records[0])) {
		extent = records[i].extent()
	}
	margin := 0 // a sheet's table may start in any column
	for margin < extent-1 && !slices.ContainsFunc(records, func(r record) bool { return r.filled() > 1 && r.field(margin) != "" }) && extent > 2 {
		margin++
	}
	return max(0, slices.IndexFunc(records, func(r record) bool {
		return width(r) >= extent && (2*r.filled() > extent-margin || r.fields[0] == "" && r.filled() == extent-1)
	}))
}

// skipPreamble returns the place of a header that follows a blank line, if what is above
// it, from at, is a list such as "Station,Oslo" and no table. Otherwise it returns at.
func skipPreamble(records []record, at int) (int, error) {
	for i := at + 1; i < min(len(records)-2, at+shapeRows); i++ {
		r := records[i]
		if r.line == records[i-1].end+1 || r.filled() < records[at].filled() || !isComplete(r) {
			continue
		}
		// Among words alone, only a title of one line gives way, and only to the likes of "city" above "Oslo".
		if vote(r, records[i+1:]).differ == 0 && (i > at+1 || !isTitle(records[at]) || countUnlike(r, records[i+1:]) < width(r)) {
			continue
		}
		if above := records[at+1 : i]; len(above) > 1 && vote(records[at], above).differ > 0 {
			return 0, fmt.Errorf("lines %d and %d both look like the column names of a table; pass one of them as -header, "+
				"and all below it counts as data", records[at].line, r.line)
		}
		return i, nil
	}
	return at, nil
}

// isComplete reports whether a record could name its columns by itself: its fields, but
// perhaps an index's, are words, and all different.
func isComplete(r record) bool {
	names := slices.Sorted(slices.Values(r.fields))
	return !slices.Contains(r.fields[1:], "") && !hasTyped(r) && len(slices.Compact(names)) == width(r)
}

// hasRowNames reports whether the rows start with a name that the header has no field for.
// A title above two columns looks the same, but isn't quoted.
func (c *CSV) hasRowNames(header record, rows []record) bool {
	n, _ := usual(rows, record.extent)
	names := map[string]bool{}
	for _, r := range rows {
		names[r.fields[0]] = true
	}
	return n == width(header)+1 && header.filled() == n-1 && len(names) == len(rows) && (n > 2 || header.quoted)
}

// joinNames adds a second row's names where the first's don't tell columns apart, as
// under a cell that spans several.
func joinNames(upper []string, lower record) []string {
	above := record{fields: upper}
	names := make([]string, max(len(upper), width(lower)))
	group := ""
	for i := range names {
		own := above.field(i)
		spans := own == "" || own == group || i+1 < len(names) && (above.field(i+1) == own || above.field(i+1) == "" && lower.field(i+1) != "")
		if names[i] = own; own != "" {
			group = own
		}
		if spans && lower.field(i) != "" {
			names[i] = strings.TrimSpace(group + " " + lower.field(i))
		}
	}
	return names
}
