package textfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	sampleBytes = 256 << 10
	sampleLines = 200 // at least, however long they are
	titleRows   = 50  // the header is looked for among this many
)

// Values of Dialect.Header that aren't a line number.
const (
	FindHeader = -1
	NoHeader   = 0
)

// Dialect is what the user has said about a CSV file.
type Dialect struct {
	Delimiter string // empty to find it
	Header    int    // the line of the column names
}

// CSV is the layout of a file, as its first lines show it.
type CSV struct {
	Delimiter string
	Names     []string   // a name may be empty
	Sample    [][]string // the first rows, each as long as Names
	Notes     []string
	// Plain says that DuckDB can read the stored file, whose names, if any, are on line 1.
	Plain bool
	// Longest is the length of the longest row that Rewrite wrote.
	Longest int
	// Empty is the number of rows with only empty fields that Rewrite left out.
	Empty int64

	lastHeaderLine int
}

type line struct{ text, end string }

// Sniff finds a file's layout, or says which flag has to settle it.
func Sniff(f *File, d Dialect) (*CSV, error) {
	var lines []line
	whole := false
	for size := 0; !whole && (size < sampleBytes || len(lines) < max(0, d.Header)+sampleLines && size < longestRecord); {
		text, end, err := f.Next()
		if whole = errors.Is(err, io.EOF); !whole && err != nil {
			return nil, err
		} else if !whole {
			lines, size = append(lines, line{text, end}), size+len(text)+1
		}
	}
	c := &CSV{Delimiter: d.Delimiter}
	if len(lines) > 0 {
		if hint, ok := strings.CutPrefix(strings.Trim(lines[0].text, `"`), "sep="); ok && len(hint) == 1 {
			lines[0].text = ""
			if c.Delimiter == "" {
				c.Delimiter = hint
			}
		}
	}
	if c.Delimiter == "" {
		var err error
		if c.Delimiter, err = findDelimiter(lines[min(len(lines), max(0, d.Header-1)):]); err != nil {
			return nil, err
		}
	}
	// Lines above a given header needn't be CSV.
	for i := range min(len(lines), max(0, d.Header-1)) {
		lines[i].text = ""
	}
	records, irregular, err := parseLines(lines, c.Delimiter)
	if err != nil && (whole || len(records) < 2) {
		return nil, err
	}
	if len(records) == 0 && d.Header <= 1 {
		return nil, errors.New("the file is empty")
	}
	rows, err := c.takeHeader(records, d.Header)
	if err != nil {
		return nil, err
	}
	c.Plain = !irregular && !f.Recoded && !f.LoneCR && records[0].line == 1 && c.lastHeaderLine <= 1 && c.Delimiter != " "
	for _, r := range rows {
		c.Plain = c.Plain && len(r.fields) == len(c.Names)
		fields, err := c.fit(r)
		if err != nil {
			return nil, err
		}
		c.Sample = append(c.Sample, fields)
	}
	if whole && len(rows) > 0 {
		c.noteTotals(rows[len(rows)-1])
	}
	return c, nil
}

// parseLines returns the records that hold something, up to the first error.
func parseLines(lines []line, delimiter string) (records []record, irregular bool, err error) {
	p := parser{delimiter: delimiter}
	p.next = func() (string, string, error) {
		if p.line == len(lines) {
			return "", "", io.EOF
		}
		return lines[p.line].text, lines[p.line].end, nil
	}
	for {
		r, err := p.read()
		if errors.Is(err, io.EOF) {
			return records, p.irregular, nil
		} else if err != nil {
			return records, true, err
		}
		if r.filled() > 0 {
			records = append(records, r)
		}
	}
}

// usual returns the most common size of the records, the larger on a tie, and how many have it.
func usual(records []record, size func(record) int) (best, count int) {
	counts := map[int]int{}
	for _, r := range records {
		n := size(r)
		if counts[n]++; counts[n] > count || counts[n] == count && n > best {
			best, count = n, counts[n]
		}
	}
	return best, count
}

func width(r record) int { return len(r.fields) }

// findDelimiter picks the one that splits the most rows alike.
func findDelimiter(lines []line) (string, error) {
	lines = lines[:min(len(lines), 2*sampleLines)]
	best, bestCount, bestWidth, rival := "", 0, 0, ""
	for _, delimiter := range []string{"\t", ";", "|", ","} {
		records, _, _ := parseLines(lines, delimiter)
		split := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return width(r) < 2 })
		n, count := usual(split, width)
		// A few split rows under a first line that is whole are values that hold the character.
		if count == 0 || width(records[0]) < 2 && 2*len(split) <= len(records) {
			continue
		}
		if count > bestCount {
			best, bestCount, bestWidth, rival = delimiter, count, n, ""
		} else if count == bestCount && best != "\t" {
			if n == bestWidth {
				rival = delimiter
			} else if n > bestWidth {
				best, bestWidth, rival = delimiter, n, ""
			}
		}
	}
	if rival != "" {
		return "", fmt.Errorf("both %q and %q split every row alike; pass one as -delimiter", best, rival)
	}
	if best != "" {
		return best, nil
	}
	// One column: any character that splits nothing will do.
	for _, delimiter := range []string{",", ";", "\t", "|"} {
		records, _, err := parseLines(lines, delimiter)
		if err == nil && !slices.ContainsFunc(records, func(r record) bool { return width(r) > 1 }) {
			return delimiter, nil
		}
	}
	return ",", nil
}

// takeHeader sets the names, and returns the records below them.
func (c *CSV) takeHeader(records []record, given int) ([]record, error) {
	at := 0
	switch {
	case given == NoHeader:
		n, _ := usual(records, width)
		for i := range n {
			c.Names = append(c.Names, fmt.Sprint("column", i+1))
		}
		return records, nil
	case given == FindHeader:
		var err error
		if at, err = findHeader(records); err != nil {
			return nil, err
		}
		if at > 0 {
			c.Notes = append(c.Notes, fmt.Sprintf("the column names are on line %d; the lines above it are left out", records[at].line))
		}
	case len(records) == 0 || records[0].line != given:
		return nil, fmt.Errorf("line %d has no column names; pass their line number as -header", given)
	}
	c.Names = records[at].fields
	c.lastHeaderLine = records[at].line
	for _, name := range c.Names {
		c.lastHeaderLine += strings.Count(strings.ReplaceAll(name, "\r\n", "\n"), "\n")
	}
	return records[at+1:], nil
}

func findHeader(records []record) (int, error) {
	extent, _ := usual(records, record.extent)
	// A title fills a field or two; a header names most of the columns. An index
	// column, which comes first, often has no name.
	at := slices.IndexFunc(records[:min(len(records), titleRows)], func(r record) bool {
		return width(r) >= extent && (2*r.filled() > extent || r.fields[0] == "" && r.filled() == extent-1)
	})
	if at < 0 {
		return 0, errors.New("no line near the top names the columns; pass -header with its number, or -header 0 if there is none")
	}
	header := records[at]
	if i := slices.IndexFunc(header.fields, LooksNumeric); i >= 0 {
		hint := ""
		if at > 0 && width(records[at-1]) == 1 {
			hint = "; for one column with commas in it, pass -delimiter ';'"
		}
		return 0, fmt.Errorf("line %d has the number %q where a column name should be; "+
			"pass -header %d if it holds the names, or -header 0 if no line does%s", header.line, header.fields[i], header.line, hint)
	}
	if at == 1 && header.line == 2 && width(records[0]) == 1 && width(header) == 2 {
		return 0, errors.New("line 1 has one field and line 2 has two; pass -header 2 if line 1 is a title, " +
			"or -delimiter with a character that the file lacks if it has one column")
	}
	rival := 0
	if at > 0 && records[at-1].line == header.line-1 && records[at-1].filled() > 1 {
		rival = records[at-1].line
	}
	for i := at + 1; i < min(len(records)-1, at+10) && rival == 0; i++ {
		if (i == at+1 || records[i].line > records[i-1].line+1) && namesNumbers(records[i], records[i+1:]) {
			rival = records[i].line
		}
	}
	if rival > 0 {
		return 0, fmt.Errorf("lines %d and %d both look like column names or units; pass the line of the names as -header, "+
			"and all below it counts as data", min(rival, header.line), max(rival, header.line))
	}
	return at, nil
}

// namesNumbers reports whether r has no numbers, and has words above a column of them.
func namesNumbers(r record, below []record) bool {
	if slices.ContainsFunc(r.fields, LooksNumeric) {
		return false
	}
	for i, field := range r.fields {
		numbers, words := 0, 0
		for _, row := range below {
			if i >= width(row) || row.fields[i] == "" || LooksMissing(row.fields[i]) {
				continue
			}
			if LooksNumeric(row.fields[i]) {
				numbers++
			} else {
				words++
			}
		}
		if field != "" && !LooksMissing(field) && numbers > 1 && words == 0 {
			return true
		}
	}
	return false
}

// fit returns a field for each column.
func (c *CSV) fit(r record) ([]string, error) {
	n := len(c.Names)
	if r.extent() > n {
		return nil, fmt.Errorf("line %d has %d fields, but there are %d columns; quote the values that hold %q, "+
			"or pass the right -delimiter or -header", r.line, r.extent(), n, c.Delimiter)
	}
	fields := make([]string, n)
	copy(fields, r.fields)
	return fields, nil
}

func (c *CSV) noteTotals(last record) {
	if i := slices.IndexFunc(last.fields, totals.MatchString); i >= 0 && slices.ContainsFunc(last.fields, LooksNumeric) {
		c.Notes = append(c.Notes,
			fmt.Sprintf("the last row has %q and looks like totals, but is counted as data; delete it to leave it out", last.fields[i]))
	}
}

// NoteTotals looks for a row of totals in the last bytes of a plain file.
func (c *CSV) NoteTotals(f *File) {
	info, err := f.file.Stat()
	if err != nil || f.Gzip || !c.Plain {
		return
	}
	tail := make([]byte, min(info.Size(), 1<<14))
	n, _ := f.file.ReadAt(tail, info.Size()-int64(len(tail)))
	text := strings.TrimRight(string(tail[:n]), "\r\n "+c.Delimiter)
	if last, _, _ := parseLines([]line{{text: text[strings.LastIndexByte(text, '\n')+1:]}}, c.Delimiter); len(last) > 0 {
		c.noteTotals(last[0])
	}
}

// Rewrite copies the rows of a newly opened file as strict CSV, with commas and
// no header, and notes the rows that it had to fill up.
func (c *CSV) Rewrite(f *File, out *bufio.Writer) error {
	p := parser{next: f.Next, delimiter: c.Delimiter}
	for ; p.line < c.lastHeaderLine; p.line++ {
		if _, _, err := f.Next(); err != nil {
			return err
		}
	}
	var last record
	short, firstShort := 0, 0
	for {
		r, err := p.read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if r.filled() == 0 && (width(r) > 0 || len(c.Names) == 1) {
			c.Empty++
		}
		if r.filled() == 0 || r.line == 1 && strings.HasPrefix(r.fields[0], "sep=") {
			continue
		}
		if last = r; width(r) < (record{fields: c.Names}).extent() {
			if short++; short == 1 {
				firstShort = r.line
			}
		}
		fields, err := c.fit(r)
		if err != nil {
			return err
		}
		for i, field := range fields {
			if strings.ContainsAny(field, "\",\r\n") {
				fields[i] = `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
			}
		}
		n, err := out.WriteString(strings.Join(fields, ",") + "\n")
		if err != nil {
			return err
		}
		c.Longest = max(c.Longest, n)
	}
	if short > 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("rows with too few fields: %d, the first on line %d; the missing fields count as NULL", short, firstShort))
	}
	if last.fields != nil {
		c.noteTotals(last)
	}
	return nil
}
