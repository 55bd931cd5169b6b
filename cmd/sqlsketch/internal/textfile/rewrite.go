package textfile

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"strings"
)

// Rewrite copies the rows of a newly opened file as strict CSV, with commas and
// no header or footer, and notes the rows that it had to fill up.
func (c *CSV) Rewrite(f *File, out *bufio.Writer) error {
	p := parser{CSV: c, next: f.Next, delimiter: c.Delimiter}
	for ; p.line < c.Skip; p.line++ {
		if _, _, err := f.Next(); err != nil {
			return err
		}
	}
	short, firstShort, named := 0, 0, record{fields: c.Names}.extent()
	write := func(rows []record) error {
		for _, r := range rows {
			if width(r) < named {
				short, firstShort = short+1, cmp.Or(firstShort, r.line)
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
		return nil
	}
	var held []record // these may be the footer
	for most := max(c.Footer, tailRows); ; {
		r, err := p.read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if r.filled() > 0 {
			held = append(held, r)
		} else if width(r) > 0 || len(c.Names) == 1 {
			c.Empty++
		}
		if len(held) > most {
			if err := write(held[:1]); err != nil {
				return err
			}
			held = held[1:]
		}
	}
	if err := write(c.withoutFooter(held)); err != nil {
		return err
	}
	if short > 0 {
		c.note("rows with too few fields: %d, the first on line %d; the missing fields count as NULL", short, firstShort)
	}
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
