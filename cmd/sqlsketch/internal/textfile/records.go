package textfile

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// record is one row of a CSV file, with the spaces around its fields removed.
type record struct {
	line   int
	fields []string
}

// filled returns the number of fields that aren't empty.
func (r record) filled() int {
	n := 0
	for _, field := range r.fields {
		if field != "" {
			n++
		}
	}
	return n
}

// extent returns the number of fields up to the last that isn't empty.
func (r record) extent() int {
	n := len(r.fields)
	for n > 0 && r.fields[n-1] == "" {
		n--
	}
	return n
}

// parser reads CSV records. Unlike encoding/csv it allows spaces around a quoted
// field and CR as a line end, and still refuses a quote that is never closed.
type parser struct {
	next      func() (line, end string, err error)
	delimiter string
	line      int
	irregular bool // it has met something that DuckDB's reader takes differently
}

func (p *parser) read() (record, error) {
	text, end, err := p.next()
	if err != nil {
		return record{}, err
	}
	p.line++
	r := record{line: p.line}
	if text != "" && strings.Trim(text, " ") == "" || strings.HasPrefix(text, "```") && !strings.Contains(text, p.delimiter) {
		p.irregular = true
		return r, nil
	}
	for more := text != ""; more; {
		var field string
		if quoted, ok := strings.CutPrefix(strings.TrimLeft(text, " "), `"`); ok {
			p.irregular = p.irregular || text[0] == ' '
			if field, text, end, err = p.quoted(quoted, end); err != nil {
				return r, err
			}
			var after string
			if after, text, more = strings.Cut(text, p.delimiter); strings.Trim(after, " ") != "" {
				if p.line > r.line || strings.Contains(field, p.delimiter) {
					return r, fmt.Errorf(`line %d has text after a closing quote; in a quoted field, write a quote as ""`, p.line)
				}
				// The quotes are part of the value, as in: "Heroes" by Bowie.
				field, p.irregular = `"`+field+`"`+after, true
			}
		} else {
			field, text, more = strings.Cut(text, p.delimiter)
		}
		r.fields = append(r.fields, strings.Trim(field, " "))
	}
	return r, nil
}

// quoted returns a field that starts after a quote, and the rest of its last line.
func (p *parser) quoted(text, end string) (field, rest, restEnd string, err error) {
	var b strings.Builder
	for first := p.line; ; {
		part, after, found := strings.Cut(text, `"`)
		b.WriteString(part)
		switch {
		case found && strings.HasPrefix(after, `"`):
			b.WriteByte('"')
			text = after[1:]
		case found:
			return b.String(), after, end, nil
		default:
			b.WriteString(end)
			text, end, err = p.next()
			if errors.Is(err, io.EOF) || b.Len() > longestRecord {
				return "", "", "", fmt.Errorf("line %d opens a quote that is never closed", first)
			} else if err != nil {
				return "", "", "", err
			}
			p.line++
		}
	}
}
