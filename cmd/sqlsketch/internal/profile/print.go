package profile

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

const labelWidth = 13

// Text returns the profile for reading, in lines of about the given width.
func (p *Profile) Text(width int) string {
	var b strings.Builder
	title := render.Safe(p.Files[0])
	if len(p.Files) > 1 {
		title = count(len(p.Files), "file")
	} else if p.Table != "" {
		title += ", table " + render.Safe(p.Table)
	}
	fmt.Fprintf(&b, "%s: %s, %s\n", title, count(p.Rows, "row"), count(len(p.Columns), "column"))
	b.WriteString("[Brackets] are 95% bounds on an estimate. A figure without them is exact.\n")
	for _, c := range p.Columns {
		c.print(&b, width)
	}
	for i, note := range p.Notes {
		if i == 0 {
			b.WriteByte('\n')
		}
		flow(&b, "Note: ", strings.Split(render.Safe(note)+".", " "), " ", width)
	}
	return b.String()
}

func (c *Column) print(b *strings.Builder, width int) {
	heading := fmt.Sprintf("── %s (%s) ", render.Safe(c.Name), render.Clip(render.Safe(c.Type), 40))
	fmt.Fprintf(b, "\n%s%s\n", heading, strings.Repeat("─", max(2, width-render.Width(heading))))
	line := func(label string, parts ...string) {
		flow(b, fmt.Sprintf("  %-*s", labelWidth-2, label), parts, " · ", width)
	}
	nulls := "no NULLs"
	if c.Nulls > 0 {
		nulls = fmt.Sprintf("%s (%s)", count(c.Nulls, "NULL"), percent(Number(c.Nulls)/Number(c.Rows)))
	}
	line("rows", thousands(c.Rows), nulls)
	if c.Entropy == nil {
		return
	}
	whole := func(x Number) string { return thousands(int64(math.Round(float64(x)))) }
	line("distinct", c.Distinct.text(whole, ""))
	line("entropy", c.Entropy.text(func(x Number) string { return fmt.Sprintf("%.2f", float64(x)) }, " bits"))
	line("seen once", c.SeenOnce.text(percent, " of the distinct values"))

	var parts []string
	for _, item := range c.Top {
		// An item that the sketch can't tell from the rest is noise.
		if item.Lower == item.Upper || 2*item.Lower > item.Upper {
			counts := Bounds{Number(item.Count), Number(item.Lower), Number(item.Upper)}
			parts = append(parts, show(item.Item)+" ×"+counts.text(whole, ""))
		}
	}
	if len(parts) == 0 {
		parts = []string{"no value stands out"}
	}
	line("top", parts...)

	parts = nil
	for _, q := range c.Quantiles {
		label := map[float64]string{0: "min", 0.5: "median", 1: "max"}[q.Q]
		if label == "" {
			label = fmt.Sprintf("p%.0f", 100*q.Q)
		}
		parts = append(parts, label+" "+q.text(c.number, ""))
	}
	if len(parts) > 0 {
		line("quantiles", parts...)
	}
	last := c.Spectrum[len(c.Spectrum)-1]
	if len(c.Spectrum) == 1 {
		line("spectrum", "seen 1× "+c.picture())
	} else {
		line("spectrum", fmt.Sprintf("seen 1× %s %s×", c.picture(), thousands(last.To)))
	}
}

// number undoes the digits that a FLOAT gains as a DOUBLE.
func (c *Column) number(x Number) string {
	if c.Type == "FLOAT" {
		return engine.Float(float64(x), 32)
	}
	return x.String()
}

// show quotes an item whose ends would be unclear.
func show(item string) string {
	text := render.Clip(render.Safe(item), 30)
	if item == "" || item != strings.TrimSpace(item) || strings.ContainsAny(item, "·×") {
		return `"` + text + `"`
	}
	return text
}

// picture draws a bar for each band. Heights follow the square root, or the
// rare values would leave all the others flat.
func (c *Column) picture() string {
	bars := []rune("·▁▂▃▄▅▆▇█")
	most := 1.0
	for _, band := range c.Spectrum {
		most = max(most, band.Values)
	}
	picture := make([]rune, len(c.Spectrum))
	for i, band := range c.Spectrum {
		picture[i] = bars[int(math.Ceil(8*math.Sqrt(band.Values/most)))]
	}
	return string(picture)
}

func (b Bounds) text(format func(Number) string, unit string) string {
	if b.Lower.String() == b.Upper.String() {
		return format(b.Estimate) + unit
	}
	return fmt.Sprintf("%s%s [%s to %s]", format(b.Estimate), unit, format(b.Lower), format(b.Upper))
}

// flow writes parts after a label, and breaks lines between them.
func flow(b *strings.Builder, label string, parts []string, separator string, width int) {
	line := label + parts[0]
	for _, part := range parts[1:] {
		if render.Width(line+separator+part) <= width {
			line += separator + part
			continue
		}
		fmt.Fprintln(b, line)
		line = strings.Repeat(" ", len(label)) + part
	}
	fmt.Fprintln(b, line)
}

// percent never rounds to all or none.
func percent(share Number) string {
	switch {
	case share == 0 || share == 1:
		return fmt.Sprintf("%.0f%%", 100*float64(share))
	case share < 0.0005:
		return "<0.1%"
	case share >= 0.9995:
		return ">99.9%"
	}
	return fmt.Sprintf("%.1f%%", 100*float64(share))
}

func thousands(n int64) string {
	text := strconv.FormatInt(n, 10)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

func count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return thousands(int64(n)) + " " + noun
}
