package render

import (
	"bufio"
	"fmt"
	"regexp"
	"strings"
)

const (
	rowsPerLayout = 10000 // rows held to find the widths; a longer result streams
	longestBlob   = 24
	widestPadding = 100 // one long value doesn't push every row's next column away
)

// figure matches formatted numbers such as "1,024" and "+0.3%", which line up
// on the right as numbers do.
var figure = regexp.MustCompile(`^[-+±]?\d[\d,.]*(e[-+]\d+)? ?(%|×|ms|kB)?$`)

type table struct {
	out             *bufio.Writer
	names           []string
	rows            [][]string
	widths          []int
	left            []bool
	started, headed bool
}

func (t *table) WantsJSON() bool { return false }

func (t *table) Begin(names []string) {
	if t.started {
		fmt.Fprintln(t.out)
	}
	*t = table{out: t.out, started: true, left: make([]bool, len(names))}
	for _, name := range names {
		t.names, t.widths = append(t.names, Safe(name)), append(t.widths, Width(Safe(name)))
	}
}

func (t *table) Row(cells []Cell) error {
	row := make([]string, len(cells))
	for i, c := range cells {
		switch {
		case c.Kind == Null:
			row[i] = "NULL"
		case c.Kind == Blob && len(c.Text) > longestBlob:
			row[i] = fmt.Sprintf("<blob of %d bytes>", len(c.Text))
		case c.Kind == Blob:
			row[i] = fmt.Sprintf("x'%x'", c.Text)
		default:
			row[i] = Safe(c.Text)
		}
		if !t.headed && !t.left[i] && c.Kind != Null && c.Kind != Number && row[i] != "" {
			t.left[i] = !figure.MatchString(row[i])
		}
		t.widths[i] = max(t.widths[i], min(Width(row[i]), widestPadding))
	}
	if t.rows = append(t.rows, row); len(t.rows) == rowsPerLayout {
		t.End()
		return t.out.Flush()
	}
	return nil
}

func (t *table) End() {
	if !t.headed {
		rule := make([]string, len(t.names))
		for i, w := range t.widths {
			rule[i] = strings.Repeat("─", w)
		}
		t.line(t.names)
		t.line(rule)
	}
	for _, row := range t.rows {
		t.line(row)
	}
	t.rows, t.headed = t.rows[:0], true
}

func (t *table) line(row []string) {
	padded := make([]string, len(row))
	for i, text := range row {
		padding := strings.Repeat(" ", max(0, t.widths[i]-Width(text)))
		if padded[i] = padding + text; t.left[i] {
			padded[i] = text + padding
		}
	}
	fmt.Fprintln(t.out, strings.TrimRight(strings.Join(padded, "  "), " "))
}

// Plan returns a printer for DuckDB's EXPLAIN, whose drawing a table would spoil.
func Plan(p Printer) Printer {
	if t, ok := p.(*table); ok {
		return plan{t}
	}
	return p
}

type plan struct{ *table }

func (plan) End() {}

func (p plan) Row(cells []Cell) error {
	_, err := fmt.Fprintln(p.out, Lines(strings.TrimRight(cells[1].Text, "\n")))
	return err
}
