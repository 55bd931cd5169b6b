package profile

import (
	"bufio"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
)

// sampleCells bounds the cells that are kept from the first rows of all files.
const sampleCells = 200_000

type csvFile struct {
	*file
	*textfile.CSV
	notations []*textfile.Notation // for each of the profile's columns
	fields    []int                // likewise, its place in this file
}

func (j *job) readCSV(ctx context.Context, files []*file) error {
	sources := make([]*csvFile, len(files))
	for i, f := range files {
		sources[i] = &csvFile{file: f}
		if err := j.sniff(ctx, sources[i], len(files)); err != nil {
			return f.fault(err)
		}
	}
	if err := j.csvColumns(sources); err != nil {
		return err
	}
	for _, f := range sources {
		if err := j.chooseNotations(f); err != nil {
			return f.fault(err)
		}
	}
	err := j.scanCSV(ctx, sources, files)
	var refused *duckdb.Error
	if errors.As(err, &refused) && ctx.Err() == nil && slices.ContainsFunc(sources, func(f *csvFile) bool { return f.Plain }) {
		// DuckDB met something past the sample. Rewriting mends it, or names its line.
		for _, f := range sources {
			f.Plain = false
		}
		err = j.scanCSV(ctx, sources, files)
	}
	for _, f := range sources {
		for _, note := range f.Notes {
			j.note("%s: %s", f.name, note)
		}
	}
	// A delimiter at the end of each line makes a column with no name and no values.
	j.Columns = slices.DeleteFunc(j.Columns, func(c *Column) bool { return c.unnamed && c.numeric && c.numbers == 0 && !c.stray.Valid })
	return err
}

func (j *job) sniff(ctx context.Context, f *csvFile, files int) error {
	in, err := textfile.Open(ctx, f.path, j.Encoding)
	if err != nil {
		return err
	}
	defer in.Close()
	if f.CSV, err = textfile.Sniff(in, j.Dialect); err != nil {
		return err
	}
	f.NoteTotals(in)
	f.Sample = slices.Clone(f.Sample[:min(len(f.Sample), max(50, sampleCells/files/len(f.Names)))])
	for _, row := range f.Sample {
		for i, text := range row {
			if slices.Contains(j.Nulls, text) {
				row[i] = ""
			}
		}
	}
	return nil
}

// uniqueNames names the nameless columns by their place, and numbers repeats.
func uniqueNames(names []string) []string {
	unique := make([]string, len(names))
	taken := map[string]bool{}
	for i, name := range names {
		name = cmp.Or(name, fmt.Sprint("column", i+1))
		unique[i] = name
		for n := 2; taken[unique[i]]; n++ {
			unique[i] = fmt.Sprintf("%s_%d", name, n)
		}
		taken[unique[i]] = true
	}
	return unique
}

func (j *job) csvColumns(sources []*csvFile) error {
	names := uniqueNames(sources[0].Names)
	samples := make([]census, len(names))
	for _, f := range sources {
		own := uniqueNames(f.Names)
		if err := sameColumns(sources[0].file, f.file, names, own); err != nil {
			return err
		}
		for i, name := range names {
			f.fields = append(f.fields, indexFold(own, name))
			for _, row := range f.Sample {
				samples[i].add(row[f.fields[i]])
			}
		}
	}
	for i, name := range names {
		j.addTextColumn(name, &samples[i])
		j.Columns[i].unnamed = sources[0].Names[i] == ""
	}
	return nil
}

// marks holds a sample's evidence of the decimal mark: a value that only a point
// explains, one that only a comma does, and one such as 1.234 that either would.
type marks struct {
	point, comma, either string
	grouped              bool
}

func (m *marks) add(text string) {
	if textfile.Whole.Reads(text) {
		return
	}
	plain, comma := textfile.Plain.Reads(text), textfile.Comma.Reads(text)
	point := plain || textfile.Point.Reads(text)
	m.grouped = m.grouped || point && !plain
	switch {
	case !strings.ContainsAny(text, ".,"):
	case point && comma:
		if m.either == "" || !plain {
			m.either = text
		}
	case point:
		m.point = text
	case comma:
		m.comma = text
	}
}

func (j *job) chooseNotations(f *csvFile) error {
	columns := make([]marks, len(j.Columns))
	var all marks
	for i, c := range j.Columns {
		for _, row := range f.Sample {
			if c.numeric {
				columns[i].add(row[f.fields[i]])
			}
		}
		all.point, all.comma = cmp.Or(all.point, columns[i].point), cmp.Or(all.comma, columns[i].comma)
	}
	f.notations, f.Sample = make([]*textfile.Notation, len(columns)), nil
	for i, m := range columns {
		name, mark := j.Columns[i].Name, j.Decimal
		if m.point == "" && m.comma == "" && (all.point == "" || all.comma == "") {
			m.point, m.comma = all.point, all.comma
		}
		switch {
		case mark != "", !j.Columns[i].numeric:
		case m.point != "" && m.comma != "":
			return fmt.Errorf("column %q has both %s and %s; pass -decimal . or -decimal , for the one that is a number", name, m.point, m.comma)
		case m.comma != "":
			mark = ","
			j.note("%s: the comma is read as the decimal mark, as in %s", f.name, all.comma)
		case m.point != "", f.Delimiter == "," && all.comma == "" && !strings.Contains(m.either, ","):
			mark = "."
		case m.either != "":
			return ambiguous(name, m.either)
		case f.Delimiter != ";" && all.comma == "":
			mark = "."
		}
		switch {
		case mark == ",":
			f.notations[i] = textfile.Comma
		case mark == "." && (m.grouped || j.Decimal != ""):
			f.notations[i] = textfile.Point
		case mark == ".":
			f.notations[i] = textfile.Plain
		default:
			f.notations[i] = textfile.Whole
		}
	}
	return nil
}

func ambiguous(column, value string) error {
	return fmt.Errorf("column %q has %s, and the first rows don't show which is the decimal mark; pass -decimal . or -decimal ,", column, value)
}

func (j *job) scanCSV(ctx context.Context, sources []*csvFile, files []*file) error {
	for _, f := range sources {
		if !f.Plain && f.copy == "" {
			if err := j.rewrite(ctx, f); err != nil {
				return f.fault(err)
			}
		}
	}
	var s scan
	unsettled := make([]sql.NullString, len(j.Columns))
	for i, c := range j.Columns {
		s.text(c, i)
		if c.numeric && slices.ContainsFunc(sources, func(f *csvFile) bool { return f.notations[i] == textfile.Whole }) {
			s.add(&unsettled[i], "min(CASE WHEN n%[1]d IS NULL THEN CASE WHEN regexp_full_match(t%[1]d, %[2]s) THEN t%[1]d END END)",
				i, engine.Literal(textfile.Point.Pattern+"|"+textfile.Comma.Pattern))
		}
	}
	var empty int64
	s.add(&empty, "count(*) - count(filled)")
	from := unionAll(files, func(i int) (string, string) { return j.csvQuery(sources[i]) })
	if err := j.run(ctx, j.duck, &s, "("+from+")"); err != nil {
		return err
	}
	for i, value := range unsettled {
		if value.Valid {
			return ambiguous(j.Columns[i].Name, value.String)
		}
	}
	j.Rows -= empty
	for _, f := range sources {
		empty += f.Empty
	}
	if empty > 0 {
		j.note("left out %s with nothing in any field", count(empty, "row"))
	}
	return nil
}

func (j *job) rewrite(ctx context.Context, f *csvFile) error {
	in, err := textfile.Open(ctx, f.path, j.Encoding)
	if err != nil {
		return err
	}
	defer in.Close()
	f.copy, err = j.scratch.Write(func(out *bufio.Writer) error { return f.Rewrite(in, out) })
	return err
}

// csvQuery reads every field as text, so that DuckDB's sniffer decides nothing.
func (j *job) csvQuery(f *csvFile) (before, after string) {
	var fields, trimmed, filled, values []string
	for i := range f.Names {
		fields = append(fields, fmt.Sprintf("'f%d': 'VARCHAR'", i))
	}
	for i, c := range j.Columns {
		// trim is slow, and seldom has anything to do.
		trimmed = append(trimmed, fmt.Sprintf(
			"CASE WHEN f%[1]d LIKE ' %%' OR f%[1]d LIKE '%% ' THEN nullif(trim(f%[1]d, ' '), '') ELSE f%[1]d END AS v%[2]d", f.fields[i], i))
		v := fmt.Sprint("v", i)
		filled = append(filled, v)
		values = append(values, fmt.Sprintf("%s AS t%d", j.orNull(v), i))
		if c.numeric {
			values = append(values, fmt.Sprintf("%s AS n%d", asNumber(j.orNull(v), f.notations[i]), i))
		}
	}
	values = append(values, fmt.Sprintf("coalesce(%s) AS filled", strings.Join(filled, ", ")))
	delimiter, header, longest := f.Delimiter, j.Dialect.Header != textfile.NoHeader, 2<<20
	if f.copy != "" {
		delimiter, header, longest = ",", false, max(longest, f.Longest+16)
	}
	return fmt.Sprintf("SELECT %s FROM (SELECT %s FROM read_csv(", strings.Join(values, ", "), strings.Join(trimmed, ", ")),
		fmt.Sprintf(`, auto_detect = false, header = %t, delim = %s, quote = '"', escape = '"', strict_mode = true, `+
			"hive_partitioning = false, max_line_size = %d, %s, columns = {%s}))",
			header, engine.Literal(delimiter), longest, f.compression(), strings.Join(fields, ", "))
}
