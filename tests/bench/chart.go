package main

import (
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

type bar struct {
	section, name string
	ratio, target float64
}

var (
	metColour    = color.RGBA{0x1f, 0x6f, 0xb2, 0xff}
	missedColour = color.RGBA{0xd9, 0x5f, 0x02, 0xff}
)

// drawChart draws each speed-up as a bar from 1, with a mark at its target.
func drawChart(file string, bars []bar) {
	p := plot.New()
	p.X.Label.Text = "times as fast as the peer (blue: target met, orange: missed, cross: target)"
	p.X.Scale = plot.LogScale{}
	p.X.Tick.Marker = plot.ConstantTicks{{Value: 0.5, Label: "0.5"}, {Value: 1, Label: "1"}, {Value: 2, Label: "2"},
		{Value: 5, Label: "5"}, {Value: 10, Label: "10"}, {Value: 20, Label: "20"}, {Value: 50, Label: "50"}}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xee}, color.Gray{0xcc}
	p.Add(grid)
	var names []string
	var targets plotter.XYs
	for _, b := range slices.Backward(bars) {
		y := float64(len(names))
		line := must(plotter.NewLine(plotter.XYs{{X: 1, Y: y}, {X: b.ratio, Y: y}}))
		if line.Width, line.Color = vg.Points(8), metColour; b.ratio < b.target {
			line.Color = missedColour
		}
		p.Add(line)
		names = append(names, b.section+": "+strings.ReplaceAll(b.name, "`", ""))
		targets = append(targets, plotter.XY{X: b.target, Y: y})
	}
	marks := must(plotter.NewScatter(targets))
	marks.Shape = draw.PlusGlyph{}
	p.Add(marks)
	p.NominalY(names...)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = min(p.X.Min, 0.45), p.X.Max*1.1, -1, float64(len(names))
	check(p.Save(11*vg.Inch, vg.Points(float64(60+14*len(names))), file))
}
