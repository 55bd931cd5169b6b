package textfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

const (
	sampleBytes = 256 << 10
	sampleLines = 200 // at least, however long they are
)

// Values of Dialect.Header that aren't a line number.
const (
	FindHeader = -1
	NoHeader   = 0
)

// Spaces is the delimiter that stands for any run of spaces and tabs.
const Spaces = "spaces"

// NoQuote is the quote of a file whose fields are never quoted. No text has it.
const NoQuote = "\x00"

// Dialect is what is known about a CSV file. [Sniff] finds the parts that are empty.
type Dialect struct {
	Delimiter, Quote string
	// Header is the line of the column names. HeaderEnd, if set, is the last of several.
	Header, HeaderEnd int
	// Footer is the number of rows at the end that aren't data.
	Footer int
	// Width, if set, is the number of fields, of which a row may leave out the last.
	Width int
}

// CSV is the layout of a file, as its first lines show it.
type CSV struct {
	Dialect
	Escape string     // what comes before a quote in a quoted field
	Names  []string   // a name may be empty
	Sample [][]string // the first rows, each as long as Names
	Notes  []string
	// Skip is the number of lines above the data, names included.
	Skip int
	// Plain says that DuckDB can read the stored file.
	Plain bool
	// Longest is the length of the longest row that Rewrite wrote.
	Longest int
	// Empty is the number of rows with only empty fields that Rewrite left out.
	Empty int64

	comment string // what the comments at the top start with
}

// QuoteSniffer returns the quote and the escape in some CSV, or empty text if it can't tell.
type QuoteSniffer func(text, delimiter string) (quote, escape string)

// Sniff finds a file's layout, or says which flag has to settle it.
func Sniff(f *File, d Dialect, sniffQuotes QuoteSniffer) (*CSV, error) {
	head, whole, err := readHead(f, max(0, d.Header))
	if err != nil {
		return nil, err
	}
	c := &CSV{Dialect: d}
	c.Quote = cmp.Or(d.Quote, `"`)
	c.Escape = c.Quote
	// Lines are blanked, and not removed, so that the others keep their numbers.
	lines := slices.Clone(head)
	if hint, ok := strings.CutPrefix(strings.Trim(lines[0].text, `"`), "sep="); ok && len(hint) == 1 {
		lines[0].text, c.Skip, c.Delimiter = "", 1, cmp.Or(c.Delimiter, hint)
	}
	above := min(len(lines), max(0, d.Header-1))
	if d.Header <= NoHeader {
		above = countComments(lines)
	}
	clear(lines[:above])
	if c.Delimiter == "" {
		if err := c.findDelimiter(lines[above:]); err != nil {
			return nil, err
		}
	}
	if d.Quote == "" {
		c.findQuotes(lines, sniffQuotes)
	}
	if d.Header <= NoHeader {
		c.settleComments(head[:above], lines)
	}
	records, irregular, err := c.parse(lines, c.Delimiter)
	if err != nil && (whole || len(records) < 2) {
		return nil, err
	}
	if len(records) == 0 && d.Header <= 1 {
		return nil, errors.New("the file is empty")
	}
	rows, err := c.takeHeader(records)
	if err != nil {
		return nil, err
	}
	c.Plain = !irregular && !f.Recoded && !f.LoneCR && f.Compression != Bzip2 && c.Width == 0 && c.Delimiter != " " && c.Delimiter != Spaces
	// DuckDB skips records, not lines, and a quote in a title could make it miscount.
	if slices.ContainsFunc(head[:max(0, c.Skip-1)], func(l line) bool { return strings.Contains(l.text, c.Quote) }) {
		c.Plain = false
	}
	// DuckDB can't leave out a footer.
	if whole {
		data := c.withoutFooter(rows)
		rows, c.Plain = data, c.Plain && len(data) == len(rows)
	} else if c.Plain && (c.Footer > 0 || f.Compression == "") {
		tail, _, _ := c.parse(f.lastLines(), c.Delimiter)
		c.Plain = c.Footer <= 0 && len((&CSV{Dialect: d}).withoutFooter(tail)) == len(tail)
	}
	for _, r := range rows {
		c.Plain = c.Plain && width(r) == len(c.Names)
		fields, err := c.fit(r)
		if err != nil {
			return nil, err
		}
		if c.Sample = append(c.Sample, fields); slices.Equal(fields, c.Names) && len(fields) > 1 {
			c.note("a row repeats the column names, and is counted as data; delete it to leave it out")
		}
	}
	return c, nil
}

// readHead returns enough lines for a sample, after any comments and the first skip lines.
func readHead(f *File, skip int) (lines []line, whole bool, err error) {
	size, total := 0, 0
	for (size < sampleBytes || len(lines) < skip+sampleLines) && total < longestRecord {
		text, end, err := f.Next()
		if errors.Is(err, io.EOF) {
			return append(lines, line{}), true, nil
		} else if err != nil {
			return nil, false, err
		}
		lines, total = append(lines, line{text, end}), total+len(text)+1
		if size > 0 || text != "" && commentMark(text) == "" || total > 16*sampleBytes {
			size += len(text) + 1
		}
	}
	return lines, false, nil
}

func (c *CSV) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(c.Notes, note) {
		c.Notes = append(c.Notes, note)
	}
}

// fit returns a field for each column.
func (c *CSV) fit(r record) ([]string, error) {
	n := len(c.Names)
	if r.extent() > n {
		separator := strconv.Quote(c.Delimiter)
		if c.Delimiter == Spaces {
			separator = "a space"
		}
		return nil, fmt.Errorf("line %d has %d fields, but the table has %s; quote the values that hold %s, "+
			"or pass the right -delimiter or -header", r.line, r.extent(), render.Count(n, "column"), separator)
	}
	fields := make([]string, n)
	copy(fields, r.fields)
	return fields, nil
}
