package profile

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/summary"
)

// sampleCells bounds the values that are kept from the first rows of all files, unless
// that would leave a file fewer than fewestSampleRows.
const sampleCells, fewestSampleRows = 200_000, 50

// part is the rows that one query reads. CSV files of different layouts are several parts.
type part struct {
	files     []*file
	from      string
	delimiter string // in CSV
	typed     bool   // the format has numbers and NULLs of its own
	// For each column: its SQL, and a sample of its text.
	values  []string
	samples []spelling.Sample
	// extra, if set, adds the reader's own results to the query.
	extra func(*query)
}

// addColumn adds the next column's SQL and sample.
func (p *part) addColumn(c *Column, value string, sample, nulls []string) {
	sample = slices.DeleteFunc(sample, func(text string) bool { return text == "" || slices.Contains(nulls, text) })
	p.values, p.samples = append(p.values, value), append(p.samples, spelling.Sample{Name: c.Name, Values: sample})
}

// query is a SELECT of aggregates, with a place for each result.
type query struct {
	results []string
	targets []any
}

func (q *query) add(target any, result string) {
	q.results, q.targets = append(q.results, result), append(q.targets, target)
}

// plan is the reading of each column in each part, with the notes on its guesses.
type plan struct {
	readings [][]spelling.Reading
	notes    []string
}

// scan builds the columns' summaries. If the rows show a guess from the sample to be wrong,
// as a late 13/01/2024 does, it starts again.
func (j *job) scan(ctx context.Context, db *engine.DB, columns []*Column, parts ...*part) error {
	const mostPasses = 3 // a late value can settle a column's kind, and a later one its spelling
	p, err := j.plan(columns, parts)
	for pass := 1; err == nil; pass++ {
		j.Rows = 0
		for _, c := range columns {
			c.summary = summary.Summary{}
		}
		misfits := false
		for i, part := range parts {
			if err := j.scanPart(ctx, db, columns, part, p.readings[i]); err != nil {
				return err
			}
			misfits = misfits || slices.ContainsFunc(part.samples, func(s spelling.Sample) bool { return s.Late != nil })
		}
		used := p.readings
		if misfits && pass < mostPasses {
			p, err = j.plan(columns, parts)
		}
		if err == nil && slices.EqualFunc(used, p.readings, slices.Equal) {
			break
		}
	}
	if err != nil {
		return err
	}
	for i, c := range columns {
		c.Rows, c.reading, c.typed = j.Rows, p.readings[0][i], parts[0].typed
	}
	for _, note := range p.notes {
		j.note("%s", note)
	}
	return nil
}

// plan chooses kinds from all the parts together, and decimal marks for each by itself.
func (j *job) plan(columns []*Column, parts []*part) (plan, error) {
	pooled := make([]spelling.Sample, len(columns))
	for i, c := range columns {
		for _, part := range parts {
			if s := part.samples[i]; !c.asText {
				pooled[i] = spelling.Sample{Name: c.Name, Values: append(pooled[i].Values, s.Values...), Late: append(pooled[i].Late, s.Late...)}
			}
		}
	}
	kinds, notes := spelling.Choose(pooled, j.Dates, parts[0].delimiter)
	p := plan{notes: notes}
	for _, part := range parts {
		readings := slices.Clone(kinds)
		// Outside CSV, a number with no unit is written as the format says.
		strict := make([]bool, len(columns))
		for i, c := range columns {
			r := &readings[i]
			if strict[i] = part.delimiter == "" && r.Kind == spelling.Number && r.Unit == "" && !c.asText; strict[i] || c.asText {
				*r = spelling.Reading{}
			}
		}
		notes, err := spelling.ChooseMarks(readings, part.samples, j.Decimal, part.delimiter)
		if err != nil {
			return p, part.files[0].fault(err)
		}
		for _, note := range notes {
			p.notes = append(p.notes, nameAll(part.files)+": "+note)
		}
		for i := range readings {
			if strict[i] && (!part.typed || len(part.samples[i].Values) == 0) { // with no sample, dates may yet come
				readings[i] = spelling.Reading{Kind: spelling.Number, Mark: '.', OnlyWithUnit: part.typed}
			}
		}
		p.readings = append(p.readings, readings)
	}
	return p, nil
}

func (j *job) scanPart(ctx context.Context, db *engine.DB, columns []*Column, p *part, readings []spelling.Reading) error {
	var q query
	var rows int64
	q.add(&rows, "count(*)")
	found := make([]summary.Summary, len(columns))
	for i, c := range columns {
		rules := summary.Rules{Reading: readings[i], Trim: p.delimiter != "", Compare: j.compared}
		if !p.typed {
			rules.Nulls = j.Nulls
		}
		if c.holdsText() {
			q.add(&found[i], rules.SQL(p.values[i]))
		} else {
			j.addTyped(&q, c, p.values[i])
		}
	}
	if p.extra != nil {
		p.extra(&q)
	}
	if j.Progress != nil {
		j.meter.follow(db.Meter(ctx))
		defer j.meter.follow(nil)
	}
	if err := db.QueryRowContext(ctx, "SELECT "+strings.Join(q.results, ", ")+" FROM "+p.from).Scan(q.targets...); err != nil {
		return err
	}
	j.Rows += rows
	for i, c := range columns {
		if c.summary.Freq == nil {
			c.summary = found[i]
		} else if err := c.summary.Merge(&found[i]); err != nil {
			return fmt.Errorf("column %q: %w", c.Name, err)
		}
		if facts := &found[i].Facts; readings[i].Kind != spelling.Text && facts.Misfits != nil {
			p.samples[i].Late = append(p.samples[i].Late, facts.Misfits...)
			if len(facts.Decimals) > 0 && readings[i].Mark == '.' { // the point has been seen at work
				x := slices.Min(slices.Collect(maps.Keys(facts.Decimals)))
				p.samples[i].Late = append(p.samples[i].Late, strconv.FormatFloat(x, 'f', facts.Decimals[x], 64))
			}
		}
	}
	return nil
}
