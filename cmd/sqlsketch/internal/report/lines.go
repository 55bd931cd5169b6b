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
	Drawn bool // a page has a chart in its place
}

type lines []line

// add adds a line, unless it has no parts.
func (all *lines) add(label string, parts ...string) {
	if len(parts) > 0 {
		*all = append(*all, line{label, parts, false})
	}
}

// draw is add for a line that a page draws.
func (all *lines) draw(label string, parts ...string) {
	if len(parts) > 0 {
		*all = append(*all, line{label, parts, true})
	}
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

func columnLines(c *profile.Column) (all lines) {
	if all.add("rows", render.Thousands(c.Rows), nulls(c)); c.Entropy == nil {
		return all
	}
	all.add("distinct", bounded(c.Distinct, whole, ""))
	all.add("entropy", bounded(*c.Entropy, func(x profile.Number) string { return fmt.Sprintf("%.2f", float64(x)) }, " bits"))
	all.add("seen once", bounded(*c.SeenOnce, render.Percent, " of the distinct values"))
	all.draw("top", top(c)...)
	if c.Length != nil {
		all.add("length", length(c))
	}
	all.add("quantiles", quantiles(c)...)
	if c.Mean != nil {
		all.add("mean", mean(c))
	}
	if even := evenBins(c); len(even) > 0 {
		all.draw("histogram", append([]string{bars(even) + " " + steps(c)}, outliers(c)...)...)
	}
	all.draw("spectrum", spectrum(c)...)
	return all
}

func nulls(c *profile.Column) string {
	if c.Nulls == 0 {
		return "no NULLs"
	}
	return fmt.Sprintf("%s (%s)", render.Count(c.Nulls, "NULL"), render.Percent(c.NullShare()))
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

func valueRange(c *profile.Column) string {
	return c.Format(c.Quantiles[0].Estimate) + " to " + c.Format(c.Quantiles[len(c.Quantiles)-1].Estimate)
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// mean keeps six digits, or one after the point if that is more.
func mean(c *profile.Column) string {
	x := float64(*c.Mean)
	if size := math.Abs(x); size >= 1e5 && size < 1e15 {
		return c.Format(profile.Number(math.Round(10*x) / 10))
	}
	return c.Format(profile.Number(rounded(x, 6)))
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

func steps(c *profile.Column) string {
	return "from " + c.Format(evenBins(c)[0].Lower) + " in steps of " + c.Step
}

func outliers(c *profile.Column) (parts []string) {
	for i, bin := range c.Histogram {
		switch rows := bounded(binRows(bin), whole, ""); {
		case !bin.Outliers || bin.RowsUpper == 0:
		case i == 0:
			parts = append(parts, rows+" more below "+c.Format(bin.Upper))
		default:
			parts = append(parts, rows+" more at "+c.Format(bin.Lower)+" or above")
		}
	}
	return parts
}

// wideBands joins the spectrum's bands into a few, and leaves out the empty ones. The
// last has no end, which is written as 0.
func wideBands(c *profile.Column) (bands []profile.Band) {
	for _, wide := range []profile.Band{{From: 1, To: 1}, {From: 2, To: 3}, {From: 4, To: 15}, {From: 16, To: 127}, {From: 128, To: 1023}, {From: 1024}} {
		for _, band := range c.Spectrum {
			if band.From >= wide.From && (band.To <= wide.To || wide.To == 0) {
				wide.Values += band.Values
			}
		}
		if about(c) != "" {
			wide.Values = rounded(wide.Values, 2)
		}
		if wide.Values > 0 {
			bands = append(bands, wide)
		}
	}
	return bands
}

func timesSeen(band profile.Band) string {
	switch {
	case band.From == 1:
		return "once"
	case band.To == 0:
		return render.Thousands(band.From) + " times or more"
	}
	return render.Thousands(band.From) + "–" + render.Thousands(band.To) + " times"
}

// about marks the figures of a spectrum that comes from a sample.
func about(c *profile.Column) string {
	if c.SeenOnce.Exact() {
		return ""
	}
	return "about "
}

// spectrum says how many distinct values are rare, and how many are common.
func spectrum(c *profile.Column) (parts []string) {
	for _, band := range wideBands(c) {
		parts = append(parts, about(c)+render.Count(int64(band.Values), "value")+" seen "+timesSeen(band))
	}
	return parts
}
