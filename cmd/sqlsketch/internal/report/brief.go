package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/profile"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

const (
	// briefNotes keeps a note on each of a hundred columns from doubling the lines.
	// Those on how the files were read come first.
	briefNotes = 5
	// widestCell keeps one long name from pushing every line's figures away.
	widestCell = 32
)

// Brief returns the profile with one line for each column.
func Brief(p *profile.Profile) string {
	rows := [][]string{{"column", "type", "NULLs", "distinct", "values"}}
	for _, c := range p.Columns {
		rows = append(rows, []string{render.Safe(c.Name), render.Clip(typeName(c), 14), nullShare(c), briefCount(c.Distinct), briefValues(c)})
	}
	return briefTable(title(p)+": "+size(p), rows, 2, 4, p.Notes)
}

func nullShare(c *profile.Column) string {
	return render.Percent(float64(c.Nulls) / float64(max(c.Rows, 1)))
}

// briefCount writes an estimate with the wider side of its bounds.
func briefCount(b profile.Bounds) string {
	if b.Exact() {
		return whole(b.Estimate)
	}
	return whole(b.Estimate) + " ±" + whole(max(b.Upper-b.Estimate, b.Estimate-b.Lower))
}

func briefValues(c *profile.Column) string {
	var parts []string
	if n := len(c.Quantiles); n > 0 {
		parts = append(parts, c.Format(c.Quantiles[0].Estimate)+" to "+c.Format(c.Quantiles[n-1].Estimate))
		if c.Mean != nil {
			parts = append(parts, "mean "+mean(c))
		}
		if c.Step != "" {
			parts = append(parts, bars(evenBins(c)))
		}
		return strings.Join(parts, " · ")
	}
	if c.Length != nil {
		parts = append(parts, length(c))
	}
	if items := standingOut(c.Top); len(items) > 0 && items[0].Count > 1 {
		parts = append(parts, "top "+show(items[0].Item, 20)+" ×"+briefCount(counted(items[0])))
	}
	return strings.Join(parts, " · ")
}

// briefTable aligns the cells from firstFigure up to endFigure on the right.
func briefTable(heading string, rows [][]string, firstFigure, endFigure int, notes []string) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], min(render.Width(cell), widestCell))
		}
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\n", heading)
	for _, row := range rows {
		for i, cell := range row {
			padding := strings.Repeat(" ", max(0, widths[i]-render.Width(cell)))
			if row[i] = cell + padding; i >= firstFigure && i < endFigure {
				row[i] = padding + cell
			}
		}
		fmt.Fprintln(&b, strings.TrimRight(strings.Join(row, "  "), " "))
	}
	if len(notes) > briefNotes+1 {
		notes = append(notes[:briefNotes:briefNotes], fmt.Sprintf("%d more notes are shown without -brief", len(notes)-briefNotes))
	}
	writeNotes(&b, notes, math.MaxInt)
	return b.String()
}
