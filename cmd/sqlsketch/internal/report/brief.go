package report

import (
	"fmt"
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

// Brief implements [View].
func (v Profile) Brief() string {
	p := v.Profile
	rows := [][]string{{"column", "type", "NULLs", "distinct", "values"}}
	for _, c := range p.Columns {
		rows = append(rows, []string{render.Safe(c.Name), render.Clip(typeName(c), 14), render.Percent(c.NullShare()), briefly(c.Distinct, whole), briefValues(c)})
	}
	return briefTable(title(p)+": "+size(p), rows, 2, 4, p.Notes)
}

// briefly writes an estimate with the wider side of its bounds.
func briefly(b profile.Bounds, format func(profile.Number) string) string {
	if b.Exact() {
		return format(b.Estimate)
	}
	return format(b.Estimate) + " ±" + format(max(b.Upper-b.Estimate, b.Estimate-b.Lower))
}

func briefValues(c *profile.Column) string {
	var parts []string
	if len(c.Quantiles) > 0 {
		parts = append(parts, valueRange(c))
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
		parts = append(parts, "top "+show(items[0].Item, 20)+" ×"+briefly(counted(items[0]), whole))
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
	writeNotes(&b, notes, unbroken)
	return b.String()
}
