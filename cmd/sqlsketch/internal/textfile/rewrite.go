package textfile

import (
	"bufio"
	"errors"
	"io"
	"strings"
)

// Rewrite copies the rows of a newly opened file as strict CSV, with commas and
// no header, and notes the rows that it had to fill up.
func (c *CSV) Rewrite(f *File, out *bufio.Writer) error {
	p := parser{CSV: c, next: f.Next, delimiter: c.Delimiter}
	for ; p.line < c.Skip; p.line++ {
		if _, _, err := f.Next(); err != nil {
			return err
		}
	}
	var last record
	short, firstShort, named := 0, 0, record{fields: c.Names}.extent()
	for {
		r, err := p.read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if r.filled() == 0 {
			if width(r) > 0 || len(c.Names) == 1 {
				c.Empty++
			}
			continue
		}
		if last = r; width(r) < named {
			if short++; short == 1 {
				firstShort = r.line
			}
		}
		fields, err := c.fit(r)
		if err != nil {
			return err
		}
		n, err := writeRow(out, fields)
		if err != nil {
			return err
		}
		c.Longest = max(c.Longest, n)
	}
	if short > 0 {
		c.note("rows with too few fields: %d, the first on line %d; the missing fields count as NULL", short, firstShort)
	}
	c.noteLastRow(last)
	return nil
}

// writeRow writes strict CSV, and overwrites the fields.
func writeRow(out *bufio.Writer, fields []string) (int, error) {
	for i, field := range fields {
		if strings.ContainsAny(field, "\",\r\n") {
			fields[i] = `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
		}
	}
	return out.WriteString(strings.Join(fields, ",") + "\n")
}
