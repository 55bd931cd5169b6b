package textfile

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// record is one row of a CSV file, with the spaces and tabs around its fields removed.
type record struct {
	line, end int // its first line and its last
	fields    []string
	quoted    bool // some field was
}

type line struct{ text, end string }

func width(r record) int { return len(r.fields) }

// field returns empty text past the last field.
func (r record) field(i int) string {
	if i < len(r.fields) {
		return r.fields[i]
	}
	return ""
}

// filled returns the number of fields that aren't empty.
func (r record) filled() int { return count(r.fields, func(s string) bool { return s != "" }) }

func count[T any](all []T, counts func(T) bool) (n int) {
	for _, x := range all {
		if counts(x) {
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

// parse returns the records that hold something, up to the first error.
func (c *CSV) parse(lines []line, delimiter string) (records []record, irregular bool, err error) {
	p := parser{CSV: c, delimiter: delimiter}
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

// parser reads CSV records. Unlike encoding/csv it allows spaces around a quoted
// field and CR as a line end, and still refuses a quote that is never closed.
type parser struct {
	*CSV
	next      func() (line, end string, err error)
	delimiter string
	line      int
	irregular bool // it has met something that DuckDB's reader takes differently
}

// isNoRow reports whether a line is spaces, a comment, or the fence of a Markdown block.
func (p *parser) isNoRow(text string) bool {
	if p.comment != "" && strings.HasPrefix(text, p.comment) {
		return strings.HasPrefix(text, p.comment+" ") || !strings.Contains(text, p.delimiter)
	}
	return text != "" && strings.Trim(text, " ") == "" || strings.HasPrefix(text, "```") && !strings.Contains(text, p.delimiter)
}

// cut splits text at the first delimiter.
func (p *parser) cut(text string) (before, after string, more bool) {
	if p.delimiter != Spaces {
		return strings.Cut(text, p.delimiter)
	}
	if i := strings.IndexAny(text, " \t"); i >= 0 {
		text, after = text[:i], strings.TrimLeft(text[i:], " \t")
	}
	return text, after, after != ""
}

func (p *parser) read() (record, error) {
	text, end, err := p.next()
	if err != nil {
		return record{}, err
	}
	p.line++
	r := record{line: p.line}
	if p.isNoRow(text) {
		p.irregular = true
		return r, nil
	}
	if p.delimiter == Spaces {
		text = strings.TrimLeft(text, " \t")
	}
	for more := text != ""; more; {
		var field string
		if quoted, ok := strings.CutPrefix(strings.TrimLeft(text, " "), p.Quote); ok {
			p.irregular, r.quoted = p.irregular || text[0] == ' ', true
			if field, text, end, err = p.quoted(quoted, end); err != nil {
				return r, err
			}
			var after string
			if after, text, more = p.cut(text); strings.Trim(after, " ") != "" {
				if p.line > r.line || strings.Contains(field, p.delimiter) {
					return r, fmt.Errorf("line %d has text after a closing quote; in a quoted field, write a quote as %s%s, "+
						"or pass -quote none if no field is quoted", p.line, p.Escape, p.Quote)
				}
				// The quotes are part of the value, as in: "Heroes" by Bowie.
				field, p.irregular = p.Quote+field+p.Quote+after, true
			}
		} else {
			field, text, more = p.cut(text)
		}
		r.fields = append(r.fields, strings.Trim(field, " \t"))
	}
	if r.end = p.line; width(r) > 0 && width(r) < p.Width {
		r.fields = append(r.fields, make([]string, p.Width-width(r))...)
	}
	return r, nil
}

// quoted returns a field that starts after a quote, and the rest of its last line.
func (p *parser) quoted(text, end string) (field, rest, restEnd string, err error) {
	var b strings.Builder
	for first := p.line; ; {
		switch i := strings.IndexAny(text, p.Quote+p.Escape); {
		case i < 0:
			b.WriteString(text + end)
			text, end, err = p.next()
			if errors.Is(err, io.EOF) || b.Len() > longestRecord {
				return "", "", "", fmt.Errorf("line %d opens a quote that is never closed; close it, or pass -quote none if no field is quoted", first)
			} else if err != nil {
				return "", "", "", err
			}
			p.line++
		case text[i] == p.Escape[0] && i+1 < len(text) && (text[i+1] == p.Quote[0] || text[i+1] == p.Escape[0]):
			b.WriteString(text[:i] + text[i+1:i+2])
			text = text[i+2:]
		case text[i] == p.Quote[0]:
			return b.String() + text[:i], text[i+1:], end, nil
		default:
			b.WriteString(text[:i+1])
			text = text[i+1:]
		}
	}
}
