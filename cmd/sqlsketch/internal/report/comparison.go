package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/profile"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

const comparisonLegend = "Each change is old → new, largest first. A distance is from 0 (the same) to 1."

// Text implements [View].
func (v Comparison) Text(width int) string {
	c := v.Comparison
	var b strings.Builder
	fmt.Fprintln(&b, comparisonTitle(c))
	writeLines(&b, overview(c), width)
	fmt.Fprintf(&b, "%s\n%s\n", comparisonLegend, legend)
	for _, change := range c.Changes {
		if !isSame(change) {
			writeSection(&b, change.Name, arrow(typeName(change.Before), typeName(change.After)), changeLines(change), width)
		}
	}
	if same := sameColumns(c); same != nil {
		b.WriteByte('\n')
		flow(&b, "No change: ", same, " · ", width)
	}
	writeNotes(&b, comparisonNotes(c), width)
	return b.String()
}

// Brief implements [View].
func (v Comparison) Brief() string {
	c := v.Comparison
	rows := [][]string{{"column", "distance", "gained", "lost", "NULLs"}}
	for _, change := range c.Changes {
		distance := ""
		if d := change.Distance; d != nil {
			distance = briefly(*d, threeDecimals)
		}
		rows = append(rows, []string{render.Safe(change.Name), distance, briefly(change.Gained, whole), briefly(change.Lost, whole),
			arrow(render.Percent(change.Before.NullShare()), render.Percent(change.After.NullShare()))})
	}
	var heading strings.Builder
	fmt.Fprintln(&heading, comparisonTitle(c))
	writeLines(&heading, overview(c), unbroken)
	return briefTable(strings.TrimSpace(heading.String()), rows, 1, 4, comparisonNotes(c))
}

func comparisonTitle(c *profile.Comparison) string {
	return title(c.Profile) + " against " + title(c.Against)
}

// comparisonNotes says which side a note is about, unless both have it.
func comparisonNotes(c *profile.Comparison) []string {
	var notes []string
	for _, note := range c.Notes {
		if !slices.Contains(c.Against.Notes, note) {
			note = "(new) " + note
		}
		notes = append(notes, note)
	}
	for _, note := range c.Against.Notes {
		if !slices.Contains(c.Notes, note) {
			notes = append(notes, "(old) "+note)
		}
	}
	return notes
}

func arrow(before, after string) string {
	if before == after {
		return after
	}
	return before + " → " + after
}

func threeDecimals(x profile.Number) string {
	if x > 0 && x < 0.0005 {
		return "<0.001"
	}
	return fmt.Sprintf("%.3f", float64(x))
}

func safeNames(names []string) (safe []string) {
	for _, name := range names {
		safe = append(safe, show(name, unbroken))
	}
	return safe
}

func overview(c *profile.Comparison) (all lines) {
	rows := arrow(render.Thousands(c.Against.Rows), render.Thousands(c.Rows))
	if change := c.Rows - c.Against.Rows; change != 0 {
		sign := "+"
		if change < 0 {
			sign, change = "-", -change
		}
		if rows += " (" + sign + render.Thousands(change); c.Against.Rows > 0 {
			rows += ", " + sign + render.Percent(float64(change)/float64(c.Against.Rows))
		}
		rows += ")"
	}
	all.add("rows", rows)
	all.add("columns", arrow(render.Thousands(int64(len(c.Against.Columns))), render.Thousands(int64(len(c.Columns)))))
	all.add("added", safeNames(c.Added)...)
	all.add("removed", safeNames(c.Removed)...)
	return all
}

// isSame reports whether a column surely has the same values, in the same shares.
func isSame(c *profile.Change) bool {
	return c.Size == 0 && c.Gained.Upper == 0 && c.Lost.Upper == 0 && (c.Distance == nil || c.Distance.Upper == 0) &&
		c.Before.Type == c.After.Type && c.Before.Unit == c.After.Unit
}

func sameColumns(c *profile.Comparison) []string {
	var names []string
	for _, change := range c.Changes {
		if isSame(change) {
			names = append(names, change.Name)
		}
	}
	return safeNames(names)
}

func changeLines(c *profile.Change) (all lines) {
	both := func(label string, figure func(*profile.Column) string) {
		all.add(label, arrow(figure(c.Before), figure(c.After)))
	}
	if c.Distance != nil {
		measure := "total variation"
		if c.Measure == profile.KolmogorovSmirnov {
			measure = "Kolmogorov–Smirnov"
		}
		all.add("distance", bounded(*c.Distance, threeDecimals, ""), measure)
	}
	both("NULLs", func(c *profile.Column) string {
		return fmt.Sprintf("%s (%s)", render.Thousands(c.Nulls), render.Percent(c.NullShare()))
	})
	both("distinct", func(c *profile.Column) string { return bounded(c.Distinct, whole, "") })
	values := func(label string, count profile.Bounds, top aggregates.Items) {
		noun := " values"
		if count.Estimate == 1 {
			noun = " value"
		}
		all.add(label, append([]string{bounded(count, whole, noun)}, itemParts(standingOut(top))...)...)
	}
	values("gained", c.Gained, c.TopGained)
	values("lost", c.Lost, c.TopLost)
	if c.Measure != profile.KolmogorovSmirnov {
		return all
	}
	both("range", valueRange)
	both("median", func(c *profile.Column) string { return bounded(c.Quantiles[len(c.Quantiles)/2].Bounds, c.Format, "") })
	if c.Before.Mean != nil && c.After.Mean != nil {
		both("mean", mean)
	}
	if even := evenBins(c.After); len(even) > 0 {
		all.draw("histogram", bars(evenBins(c.Before))+" → "+bars(even), steps(c.After))
	}
	return all
}
