// Package render prints query results as a table, CSV or JSON.
package render

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// Kind says how to show a cell's text.
type Kind int

// The kinds of cell.
const (
	Null Kind = iota
	Text
	Number
	Blob // the text is the bytes
	JSON
)

// Cell is one value of a result.
type Cell struct {
	Kind Kind
	Text string
}

// JSON returns the cell as a JSON value.
func (c Cell) JSON() string {
	switch c.Kind {
	case Null:
		return "null"
	case Text:
		return Quote(c.Text)
	case Blob:
		return `"` + hex.EncodeToString([]byte(c.Text)) + `"`
	}
	return StrictJSON(c.Text)
}

// Printer prints results, one after another. Errors in writing stick to its
// bufio.Writer; Row returns them so that a long result can stop early.
type Printer interface {
	Begin(names []string)
	Row(cells []Cell) error
	End()
	// WantsJSON says that lists and records should come as JSON.
	WantsJSON() bool
}

// New returns the printer of a format, or nil if there is none.
func New(format string, out *bufio.Writer, terminal bool) Printer {
	switch format {
	case "table":
		return &table{out: out}
	case "csv":
		return &csvPrinter{out: out, terminal: terminal}
	case "json":
		return &jsonPrinter{out: out}
	}
	return nil
}

type csvPrinter struct {
	out               *bufio.Writer
	terminal, started bool
}

func (p *csvPrinter) WantsJSON() bool { return true }
func (p *csvPrinter) End()            {}

func (p *csvPrinter) Begin(names []string) {
	if p.started {
		fmt.Fprintln(p.out)
	}
	p.started = true
	cells := make([]Cell, len(names))
	for i, name := range names {
		cells[i] = Cell{Text, name}
	}
	_ = p.Row(cells)
}

func (p *csvPrinter) Row(cells []Cell) error {
	fields := make([]string, len(cells))
	for i, c := range cells {
		text := c.Text
		switch c.Kind {
		case Blob:
			text = hex.EncodeToString([]byte(text))
		case JSON:
			if text = c.JSON(); strings.HasPrefix(text, `"`) {
				_ = json.Unmarshal([]byte(text), &text)
			}
		}
		if p.terminal {
			text = Safe(text)
		}
		// Quotes tell empty text from NULL.
		if c.Kind != Null && text == "" || strings.ContainsAny(text, "\",\r\n") {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		fields[i] = text
	}
	_, err := fmt.Fprintln(p.out, strings.Join(fields, ","))
	return err
}

type jsonPrinter struct {
	out       *bufio.Writer
	keys      []string
	separator string
}

func (p *jsonPrinter) WantsJSON() bool { return true }
func (p *jsonPrinter) End()            { fmt.Fprintln(p.out, "]") }

func (p *jsonPrinter) Begin(names []string) {
	p.keys, p.separator = nil, ""
	for _, name := range names {
		key := Quote(name)
		for n := 2; slices.Contains(p.keys, key); n++ { // most readers drop a repeated key
			key = Quote(fmt.Sprintf("%s_%d", name, n))
		}
		p.keys = append(p.keys, key)
	}
	fmt.Fprint(p.out, "[")
}

func (p *jsonPrinter) Row(cells []Cell) error {
	fields := make([]string, len(cells))
	for i, c := range cells {
		fields[i] = p.keys[i] + ":" + c.JSON()
	}
	_, err := fmt.Fprintf(p.out, "%s{%s}", p.separator, strings.Join(fields, ","))
	p.separator = ",\n "
	return err
}
