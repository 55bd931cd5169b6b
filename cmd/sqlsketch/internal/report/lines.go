// Package report writes a profile or a comparison for people: as text, or as a web page.
// Both show the same lines, which this file words.
package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/profile"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

const legend = "[Brackets] are 95% bounds on an estimate. A figure without them is exact."

// line is one kind of figure. Its parts are safe for a terminal.
type line struct {
	Label string
	Parts []string
	drawn bool // a page draws it instead
}

func title(p *profile.Profile) string {
	name := render.Safe(p.Files[0])
	switch {
	case len(p.Files) > 1:
		return render.Count(len(p.Files), "file")
	case p.Table != "":
		return name + ", table " + render.Safe(p.Table)
	case p.Sheet != "":
		return name + ", sheet " + render.Safe(p.Sheet)
	}
	return name
}

func size(p *profile.Profile) string {
	return render.Count(p.Rows, "row") + ", " + render.Count(len(p.Columns), "column")
}

func typeName(c *profile.Column) string { return render.Clip(render.Safe(c.Type), 40) }

func columnLines(c *profile.Column) []line {
	lines := []line{{Label: "rows", Parts: []string{render.Thousands(c.Rows), nulls(c)}}}
	if c.Entropy == nil {
		return lines
	}
	add := func(label string, drawn bool, parts ...string) {
		if len(parts) > 0 {
			lines = append(lines, line{label, parts, drawn})
		}
	}
	add("distinct", false, bounded(c.Distinct, whole, ""))
	add("entropy", false, bounded(*c.Entropy, func(x profile.Number) string { return fmt.Sprintf("%.2f", float64(x)) }, " bits"))
	add("seen once", false, bounded(*c.SeenOnce, render.Percent, " of the distinct values"))
	add("top", true, top(c)...)
	if c.Length != nil {
		add("length", false, length(c))
	}
	add("quantiles", false, quantiles(c)...)
	if c.Mean != nil {
		add("mean", false, mean(c))
	}
	add("histogram", true, histogram(c)...)
	add("spectrum", true, spectrum(c)...)
	return lines
}

func nulls(c *profile.Column) string {
	if c.Nulls == 0 {
		return "no NULLs"
	}
	return fmt.Sprintf("%s (%s)", render.Count(c.Nulls, "NULL"), render.Percent(float64(c.Nulls)/float64(c.Rows)))
}

func whole(x profile.Number) string { return render.Thousands(int64(math.Round(float64(x)))) }

func bounded(b profile.Bounds, format func(profile.Number) string, unit string) string {
	if b.Exact() {
		return format(b.Estimate) + unit
	}
	return fmt.Sprintf("%s%s [%s to %s]", format(b.Estimate), unit, format(b.Lower), format(b.Upper))
}

func counted(item aggregates.Item) profile.Bounds {
	return profile.Bounds{Estimate: profile.Number(item.Count), Lower: profile.Number(item.Lower), Upper: profile.Number(item.Upper)}
}

// standingOut leaves out the items that the sketch can't tell from the rest, which are noise.
func standingOut(all aggregates.Items) (items aggregates.Items) {
	for _, item := range all {
		if item.Lower == item.Upper || 2*item.Lower > item.Upper {
			items = append(items, item)
		}
	}
	return items
}

func itemParts(items aggregates.Items) (parts []string) {
	for _, item := range items {
		parts = append(parts, show(item.Item, 30)+" ×"+bounded(counted(item), whole, ""))
	}
	return parts
}

const noTop = "no value stands out"

func top(c *profile.Column) []string {
	if parts := itemParts(standingOut(c.Top)); parts != nil {
		return parts
	}
	return []string{noTop}
}

// show quotes an item whose ends would be unclear.
func show(item string, width int) string {
	text := render.Clip(render.Safe(item), width)
	if item == "" || item != strings.TrimSpace(item) || strings.ContainsAny(item, "·×") {
		return `"` + text + `"`
	}
	return text
}

func length(c *profile.Column) string {
	longest := render.Count(c.Length.Max, "character")
	if c.Length.Min == c.Length.Max {
		return longest
	}
	return render.Thousands(c.Length.Min) + " to " + longest
}

func quantiles(c *profile.Column) (parts []string) {
	for _, q := range c.Quantiles {
		label := map[float64]string{0: "min", 0.5: "median", 1: "max"}[q.Q]
		if label == "" {
			label = fmt.Sprintf("p%.0f", 100*q.Q)
		}
		parts = append(parts, label+" "+bounded(q.Bounds, c.Format, ""))
	}
	return parts
}

// mean keeps six digits, or all those before the point.
func mean(c *profile.Column) string {
	x := float64(*c.Mean)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	if math.Abs(x) >= 1e5 && math.Abs(x) < 1e15 {
		rounded = math.Round(10*x) / 10
	}
	return c.Format(profile.Number(rounded))
}

// evenBins returns a histogram without its bins of outliers.
func evenBins(c *profile.Column) (bins []profile.Bin) {
	for _, bin := range c.Histogram {
		if !bin.Outliers {
			bins = append(bins, bin)
		}
	}
	return bins
}

// bars draws a histogram in one line. A dot is an empty bin.
func bars(bins []profile.Bin) string {
	heights := []rune("·▁▂▃▄▅▆▇█")
	most := 1.0
	for _, bin := range bins {
		most = max(most, bin.Rows)
	}
	picture := make([]rune, len(bins))
	for i, bin := range bins {
		picture[i] = heights[int(math.Ceil(8*bin.Rows/most))]
	}
	return string(picture)
}

func binRows(bin profile.Bin) profile.Bounds {
	return profile.Bounds{Estimate: profile.Number(bin.Rows), Lower: profile.Number(bin.RowsLower), Upper: profile.Number(bin.RowsUpper)}
}

func histogram(c *profile.Column) []string {
	even := evenBins(c)
	if c.Step == "" || len(even) == 0 {
		return nil
	}
	return append([]string{fmt.Sprintf("%s from %s in steps of %s", bars(even), c.Format(even[0].Lower), c.Step)}, outliers(c)...)
}

func outliers(c *profile.Column) (parts []string) {
	for i, bin := range c.Histogram {
		if side := " more below "; bin.Outliers && bin.RowsUpper > 0 {
			edge := bin.Upper
			if i > 0 {
				side, edge = " more from ", bin.Lower
			}
			parts = append(parts, bounded(binRows(bin), whole, "")+side+c.Format(edge))
		}
	}
	return parts
}

// bandStarts are where the wider bands of a spectrum in words start.
var bandStarts = []int64{1, 2, 4, 16, 128, 1024}

func timesSeen(from, to int64) string {
	switch {
	case from == 1:
		return "once"
	case to == 0:
		return render.Thousands(from) + " times or more"
	}
	return render.Thousands(from) + "–" + render.Thousands(to) + " times"
}

// spectrum says how many distinct values are rare, and how many are common.
func spectrum(c *profile.Column) (parts []string) {
	about := ""
	if !c.SeenOnce.Exact() {
		about = "about "
	}
	for i, from := range bandStarts {
		to, values := int64(0), int64(0)
		if i+1 < len(bandStarts) {
			to = bandStarts[i+1] - 1
		}
		for _, band := range c.Spectrum {
			if band.From >= from && (band.To <= to || to == 0) {
				values += int64(band.Values)
			}
		}
		if values > 0 {
			parts = append(parts, about+render.Count(values, "value")+" seen "+timesSeen(from, to))
		}
	}
	return parts
}
