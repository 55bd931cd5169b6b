package report

import (
	_ "embed"
	"html/template"
	"io"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/profile"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string
)

// page is what page.html shows. The template escapes all its text.
type page struct {
	Title    string
	Overview lines
	Legend   []string
	Notes    []string
	Sections []section
	Style    template.CSS
}

// section is about one column.
type section struct {
	Name, Type string
	Lines      lines
	Sides      []side
}

// side is the charts of one profile. In a comparison it has a name.
type side struct {
	Name   string
	Charts []chart
}

// chart is a bar chart with a bar for each label.
type chart struct {
	Title string
	// Upright is for a histogram, whose labels are shown only at its ends.
	Upright  bool
	From, To string
	Bars     []bar
	Remarks  []string
}

// bar has its size and its bounds as percentages of the chart's.
type bar struct {
	Label, Figure      string
	Size, Lower, Range float64
}

// Page implements [View].
func (v Profile) Page(out io.Writer) error {
	p := v.Profile
	page := page{Title: title(p), Legend: []string{legend}, Notes: p.Notes}
	page.Overview.add("size", size(p))
	for _, c := range p.Columns {
		page.Sections = append(page.Sections, columnSection(c, ""))
	}
	return page.write(out)
}

// Page implements [View].
func (v Comparison) Page(out io.Writer) error {
	c := v.Comparison
	page := page{Title: comparisonTitle(c), Overview: overview(c), Legend: []string{comparisonLegend, legend, "Old and new bars are on one scale, of shares of the rows."}, Notes: comparisonNotes(c)}
	for _, change := range c.Changes {
		before, after := change.Before, change.After
		page.Sections = append(page.Sections, section{render.Safe(change.Name), arrow(typeName(before), typeName(after)), changeLines(change),
			[]side{{"old", charts(before, after)}, {"new", charts(after, before)}}})
	}
	for _, column := range c.Columns {
		if slices.Contains(c.Added, column.Name) {
			page.Sections = append(page.Sections, columnSection(column, ", added"))
		}
	}
	for _, column := range c.Against.Columns {
		if slices.Contains(c.Removed, column.Name) {
			page.Sections = append(page.Sections, columnSection(column, ", removed"))
		}
	}
	return page.write(out)
}

func columnSection(c *profile.Column, remark string) section {
	return section{render.Safe(c.Name), typeName(c) + remark, columnLines(c), []side{{Charts: charts(c, c)}}}
}

func (p page) write(out io.Writer) error {
	p.Style = template.CSS(pageStyle)
	p.Legend = append(p.Legend, "In a chart, a thin line spans the bounds.")
	t, err := template.New("page").Funcs(template.FuncMap{"sentence": sentence}).Parse(pageSource)
	if err != nil {
		return err
	}
	return t.Execute(out, p)
}

func newBar(label, figure string, b profile.Bounds, full float64) bar {
	percent := func(x profile.Number) float64 { return math.Round(1000*float64(x)/full) / 10 }
	result := bar{Label: label, Figure: figure, Size: percent(b.Estimate), Lower: percent(b.Lower), Range: percent(b.Upper - b.Lower)}
	const hairline = 0.8 // so that a few rows don't look like none
	if b.Estimate > 0 {
		result.Size = max(result.Size, hairline)
	}
	return result
}

// charts draws a column on a scale of shares that also fits its twin in a comparison.
func charts(c, twin *profile.Column) (all []chart) {
	if c.Entropy == nil {
		return nil
	}
	full := func(largest func(*profile.Column) float64) float64 {
		values, twinValues := float64(c.Rows-c.Nulls), float64(max(1, twin.Rows-twin.Nulls))
		return max(largest(c), largest(twin)*values/twinValues, 1)
	}
	if len(evenBins(c)) > 0 {
		all = append(all, histogramChart(c, full(func(c *profile.Column) (most float64) {
			for _, bin := range evenBins(c) {
				most = max(most, bin.RowsUpper)
			}
			return most
		})))
	}
	return append(all, topChart(c, full(func(c *profile.Column) (most float64) {
		for _, item := range standingOut(c.Top) {
			most = max(most, float64(item.Upper))
		}
		return most
	})), spectrumChart(c))
}

func histogramChart(c *profile.Column, full float64) chart {
	even := evenBins(c)
	result := chart{Title: "histogram, in steps of " + c.Step, Upright: true, Remarks: outliers(c),
		From: c.Format(even[0].Lower), To: c.Format(even[len(even)-1].Upper)}
	for _, bin := range even {
		label := "from " + c.Format(bin.Lower) + ", below " + c.Format(bin.Upper)
		result.Bars = append(result.Bars, newBar(label, bounded(binRows(bin), whole, " rows"), binRows(bin), full))
	}
	return result
}

func topChart(c *profile.Column, full float64) chart {
	result := chart{Title: "top values"}
	for _, item := range standingOut(c.Top) {
		result.Bars = append(result.Bars, newBar(show(item.Item, 200), bounded(counted(item), whole, ""), counted(item), full))
	}
	if result.Bars == nil {
		result.Remarks = []string{noTop}
	}
	return result
}

func spectrumChart(c *profile.Column) chart {
	result := chart{Title: "spectrum: values by how often they are seen"}
	all, most := wideBands(c), 1.0
	for _, band := range all {
		most = max(most, band.Values)
	}
	for _, band := range all {
		n := profile.Number(band.Values)
		result.Bars = append(result.Bars, newBar(timesSeen(band), about(c)+whole(n), profile.Bounds{Estimate: n, Lower: n, Upper: n}, most))
	}
	return result
}
