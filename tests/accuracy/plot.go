package main

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

type figure struct{ name, title, errorLabel string }

const (
	relative = "relative RMSE"
	tail     = "relative error, 95th percentile"
)

var figures = []figure{
	{"distinct", "Distinct count of 50,000 random integers", relative},
	{"quantile", "19 quantiles of 50,000 normal doubles, in random order", "RMSE in rank"},
	{tailPlot, "p99.9 of 1,000,000 lognormal doubles, in random order", "median error in value"},
	{"top", "Top 100 of Zipf 1.0: 10,000 integers, in random order", "missing from the top 100 (RMS)"},
	{"negative", "Moment −1 of Zipf 0.7 on 1,000,000 values", relative},
	{"half", "Moment 0.5 of Zipf 1.0 on 50,000 values", relative},
	{"second", "Moment 2 of Zipf 1.0 on 50,000 values", tail},
	{"third", "Moment 3 of Zipf 1.0 on 50,000 values", tail},
}

// Okabe and Ito's colours, which the colour-blind can tell apart.
var palette = []color.RGBA{
	{0, 0, 0, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 158, 115, 255}, {0, 114, 178, 255},
	{213, 94, 0, 255}, {204, 121, 167, 255}, {150, 140, 20, 255}, {120, 120, 120, 255},
}

var glyphs = []draw.GlyphDrawer{
	draw.CircleGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.RingGlyph{}, draw.PyramidGlyph{},
	draw.BoxGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{},
}

func readPeers(file string) []mark {
	f := must.Get(os.Open(file))
	defer f.Close()
	return each(must.Get(csv.NewReader(f).ReadAll()), func(row []string) mark {
		return mark{row[0], row[1], must.Get(strconv.ParseFloat(row[2], 64)), must.Get(strconv.ParseFloat(row[3], 64))}
	})
}

// groups splits xs by key, in the order of each key's first appearance.
func groups[T any](xs []T, key func(T) string) (all [][]T) {
	place := map[string]int{}
	for _, x := range xs {
		k := key(x)
		if _, ok := place[k]; !ok {
			place[k], all = len(all), append(all, nil)
		}
		all[place[k]] = append(all[place[k]], x)
	}
	return all
}

func where[T any](xs []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(xs), func(x T) bool { return !keep(x) })
}

// roundTicks marks 1, 2 and 5 times the powers of ten.
func roundTicks(label func(float64) string) plot.Ticker {
	return plot.TickerFunc(func(least, most float64) (ticks []plot.Tick) {
		for power := math.Floor(math.Log10(least)); power <= math.Log10(most); power++ {
			for _, digit := range []float64{1, 2, 5} {
				if x := digit * math.Pow(10, power); least <= x && x <= most {
					ticks = append(ticks, plot.Tick{Value: x, Label: label(x)})
				}
			}
		}
		return ticks
	})
}

func bytesLabel(x float64) string {
	switch x = math.Round(x); {
	case x >= 1e6:
		return fmt.Sprint(x/1e6, "M")
	case x >= 1e3:
		return fmt.Sprint(x/1e3, "K")
	}
	return fmt.Sprint(x)
}

func shareLabel(y float64) string { return fmt.Sprintf("%.3g%%", 100*y) }

func (f figure) draw(dir string, marks []mark) {
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = f.title, "stored bytes", f.errorLabel
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, roundTicks(bytesLabel)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xe4}, color.Gray{0xe4}
	p.Add(grid)
	marks = where(marks, func(m mark) bool { return m.Plot == f.name })
	for i, series := range groups(marks, func(m mark) string { return m.Series }) {
		slices.SortFunc(series, func(a, b mark) int { return cmp.Compare(a.Bytes, b.Bytes) })
		colour, first := palette[i%len(palette)], series[0]
		if first.Bytes == 0 {
			level := plotter.NewFunction(func(float64) float64 { return first.Error })
			level.Color, level.Width, level.Dashes = colour, 1.5, []vg.Length{5, 3}
			p.Add(level)
			p.Y.Min, p.Y.Max = min(p.Y.Min, first.Error), max(p.Y.Max, first.Error)
			legend.Add(first.Series, level)
			continue
		}
		line, points, err := plotter.NewLinePoints(plotter.XYs(each(series, func(m mark) plotter.XY {
			return plotter.XY{X: m.Bytes, Y: m.Error}
		})))
		must.Do(err)
		line.Color, points.Color, points.Shape, points.Radius = colour, colour, glyphs[i%len(glyphs)], 3
		if line.Width = 1.2; first.Series == ours {
			line.Width = 2.2
		}
		p.Add(line, points)
		legend.Add(first.Series, line, points)
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = p.X.Min/1.3, p.X.Max*1.3, p.Y.Min/1.3, p.Y.Max*1.3
	if f.name == "top" { // whose error reaches 0
		p.Y.Min, p.Y.Max = 0, 0.6
		p.Y.Tick.Marker = plot.ConstantTicks(each([]float64{0, 0.1, 0.2, 0.3, 0.4, 0.5}, func(y float64) plot.Tick {
			return plot.Tick{Value: y, Label: shareLabel(y)}
		}))
	} else {
		p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, roundTicks(shareLabel)
	}

	const plotWidth, legendWidth = 6 * vg.Inch, 3.3 * vg.Inch
	image := vgimg.New(plotWidth+legendWidth, 4*vg.Inch)
	canvas := draw.New(image)
	p.Draw(draw.Crop(canvas, 4, -legendWidth, 4, -4))
	legend.Top, legend.Left, legend.Padding, legend.TextStyle.Font.Size = true, true, 4, 11
	legend.Draw(draw.Crop(canvas, plotWidth+12, 0, 0, -24))
	file := must.Get(os.Create(filepath.Join(dir, f.name+".png")))
	must.Get(vgimg.PngCanvas{Canvas: image}.WriteTo(file))
	must.Do(file.Close())
}
