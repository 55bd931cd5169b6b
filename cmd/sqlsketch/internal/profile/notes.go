package profile

import (
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
)

// noteColumns says where the columns' figures may mislead.
func (j *job) noteColumns() {
	var withTotal []string
	for _, c := range j.Columns {
		j.noteColumn(c)
		if c.looksTotalled() {
			withTotal = append(withTotal, strconv.Quote(c.Name))
		}
	}
	if withTotal != nil {
		j.note("the largest number in %s is the sum of the others, so a row of totals may be counted as data; "+
			"if it is the last row of a CSV file or a sheet, pass -footer 1, and else remove it", listSome(withTotal, 3))
	}
}

// noteColumn says what a column's figures leave out or join.
func (j *job) noteColumn(c *Column) {
	s := &c.summary
	if s.Quantile != nil && c.misfits() > 0 && s.Misfits != nil {
		kind, hint := "numbers", ""
		if c.Scale != "" {
			kind = c.Scale + "s"
		}
		if !c.typed && spelling.IsMissing(s.Misfits[0]) {
			hint = "; if it means no value, pass -null " + engine.Literal(s.Misfits[0])
		}
		j.note("column %q has text among its %s, such as %q, in %d of %d rows; the quantiles leave it out%s",
			c.Name, kind, clip(s.Misfits[0]), c.misfits(), c.Rows, hint)
	}
	if joined := s.Joined; joined.X != 0 {
		j.note("column %q has two spellings of one number, %s and %s, which count as one value; "+
			"to keep them apart, pass -text %s", c.Name, strconv.FormatFloat(joined.X, 'f', joined.Decimals[0], 64),
			strconv.FormatFloat(joined.X, 'f', joined.Decimals[1], 64), engine.Literal(c.Name))
	}
	if c.looksLikeSerials() {
		first := c.Quantiles[0].Estimate
		j.note("column %q is read as numbers, but may be a spreadsheet's dates, in which %d is %s; "+
			"if so, format the cells as dates and save again", c.Name, int(first), serialEpoch.AddDate(0, 0, int(first)).Format(time.DateOnly))
	}
}

var (
	// serialEpoch is the day from which spreadsheets count.
	serialEpoch = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	dateName    = regexp.MustCompile(`(?i:^(?:day|date|datum|fecha)$|[ _.]date$|^date[ _.])|[a-z]Date$`)
)

// looksLikeSerials reports whether a column is named as dates are, and has only numbers
// that a spreadsheet would show as days from 1954 to 2064.
func (c *Column) looksLikeSerials() bool {
	q := c.Quantiles
	return c.Type == numberType && c.Unit == "" && len(q) > 0 && q[0].Estimate >= 20_000 && q[len(q)-1].Estimate <= 60_000 && dateName.MatchString(c.Name)
}

// looksTotalled reports whether a column's largest number is the sum of the others. Among
// few numbers, or mostly zeros, that happens by chance.
func (c *Column) looksTotalled() bool {
	const fewestRows, rounding = 8, 1e-6
	if c.Mean == nil || c.summary.Quantile.Rows() < fewestRows {
		return false
	}
	q := c.Quantiles
	least, median, largest := q[0].Estimate, q[len(q)/2].Estimate, q[len(q)-1].Estimate
	sum := float64(*c.Mean) * float64(c.summary.Quantile.Rows())
	return least >= 0 && median > 0 && math.Abs(sum/float64(largest)-2) < rounding
}

// clip shortens a value for a message.
func clip(text string) string { return render.Clip(text, 40) }
