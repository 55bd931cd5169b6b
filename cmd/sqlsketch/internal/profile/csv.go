package profile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
)

type csvFile struct {
	*file
	*textfile.CSV
	fields []int // for each of the profile's columns, its place in this file, or -1 for a partition's
}

func (j *job) readCSV(ctx context.Context, files []*file) error {
	sources := make([]*csvFile, len(files))
	for i, f := range files {
		sources[i] = &csvFile{file: f}
		if err := j.sniff(ctx, sources[i], len(files)); err != nil {
			return f.fault(err)
		}
	}
	names := uniqueNames(sources[0].Names)
	keys := j.partitionKeys(files, names)
	if _, err := j.setColumns(slices.Concat(names, keys), false); err != nil {
		return err
	}
	for _, f := range sources {
		own := uniqueNames(f.Names)
		if err := sameColumns(files[0], f.file, names, own); err != nil {
			return err
		}
		for _, c := range j.Columns {
			f.fields = append(f.fields, indexFold(own, c.Name))
		}
	}
	err := j.scanCSV(ctx, sources, keys != nil)
	var refused *duckdb.Error
	if errors.As(err, &refused) && ctx.Err() == nil && slices.ContainsFunc(sources, func(f *csvFile) bool { return f.Plain }) {
		// DuckDB met something past the sample. Rewriting mends it, or names its line.
		for _, f := range sources {
			f.Plain = false
		}
		err = j.scanCSV(ctx, sources, keys != nil)
	}
	for _, f := range sources {
		f.note(f.Notes...)
	}
	// A delimiter at the end of each line makes a column with no name and no values.
	j.Columns = slices.DeleteFunc(j.Columns, func(c *Column) bool {
		i := slices.Index(names, c.Name)
		return c.summary.Freq == nil && i >= 0 && sources[0].Names[i] == ""
	})
	return err
}

func (j *job) sniff(ctx context.Context, f *csvFile, files int) (err error) {
	dialect := j.Dialect
	if f.format == workbookFormat {
		j.Encoding, dialect.Delimiter, dialect.Quote = nil, ",", `"`
		if dialect.Width, err = j.copySheet(ctx, f.file); err != nil {
			return err
		}
	}
	in, err := textfile.Open(ctx, f.path, j.Encoding)
	if err != nil {
		return err
	}
	defer in.Close()
	f.CSV, err = textfile.Sniff(in, dialect, func(text, delimiter string) (quote, escape string) { return j.sniffQuotes(ctx, text, delimiter) })
	if err != nil {
		return err
	}
	f.Sample = slices.Clone(f.Sample[:min(len(f.Sample), max(fewestSampleRows, sampleCells/files/len(f.Names)))])
	return nil
}

// copySheet puts a CSV file of the sheet in a workbook's place, and returns its width.
func (j *job) copySheet(ctx context.Context, f *file) (int, error) {
	var sheet textfile.Sheet
	folders, _ := partitions(f.path)
	path, err := j.scratch.Write(func(out *bufio.Writer) (err error) {
		sheet, err = textfile.CopySheet(ctx, f.path, j.Options.Sheet, out)
		return err
	}, folders...)
	if f.path, j.Profile.Sheet = path, sheet.Name; len(sheet.All) > 1 && j.Options.Sheet == "" {
		f.note(fmt.Sprintf("only the sheet %q is read; pass -sheet for another of: %s", sheet.Name, listSome(sheet.All, 20)))
	}
	return sheet.Width, err
}

// sniffQuotes is DuckDB's sniffer as a [textfile.QuoteSniffer].
func (j *job) sniffQuotes(ctx context.Context, text, delimiter string) (quote, escape string) {
	path, _ := j.scratch.Write(func(out *bufio.Writer) error { _, err := out.WriteString(text); return err })
	found, err := j.duck.Texts(ctx, "SELECT Quote, replace(Escape, '(empty)', Quote) FROM sniff_csv(?, delim = ?, all_varchar = true)", path, delimiter)
	if err != nil || len(found[0][0]) != 1 {
		return "", ""
	}
	return found[0][0], found[0][1]
}

func (j *job) scanCSV(ctx context.Context, sources []*csvFile, partitioned bool) error {
	var left int64 // the empty rows that rewriting left out
	for _, f := range sources {
		if !f.Plain && f.copy == "" {
			if err := j.clean(ctx, f.file, f.Rewrite); err != nil {
				return err
			}
		}
		left += f.Empty
	}
	groups := groupBy(sources, func(f *csvFile) string {
		return fmt.Sprint(f.Delimiter, f.options(), f.fields, len(sources) > 1 && spelling.HasDecimalComma(slices.Concat(f.Sample...)))
	})
	parts, empty := make([]*part, len(groups)), make([]int64, len(groups))
	for i, group := range groups {
		parts[i] = j.csvPart(group, partitioned, &empty[i])
	}
	if err := j.scan(ctx, j.duck, j.Columns, parts...); err != nil {
		return err
	}
	for _, n := range empty {
		j.Rows, left = j.Rows-n, left+n
	}
	for _, c := range j.Columns {
		c.Rows = j.Rows
	}
	if left > 0 {
		j.note("left out %s with nothing in any field", render.Count(left, "row"))
	}
	return nil
}

func fieldName(i int) string { return fmt.Sprintf(`"#%d"`, i) }

// options has DuckDB read every field as text, so that no value is converted or dropped
// to fit a guessed type.
func (f *csvFile) options() string {
	const usualLongest = 2 << 20 // DuckDB's own limit on a line
	layout := fmt.Sprintf("skip = %d, delim = %s, quote = %s, escape = %s", f.Skip, engine.Literal(f.Delimiter),
		engine.Literal(strings.Trim(f.Quote, textfile.NoQuote)), engine.Literal(strings.Trim(f.Escape, textfile.NoQuote)))
	if f.copy != "" {
		layout = fmt.Sprintf(`delim = ',', quote = '"', escape = '"', new_line = '\n', max_line_size = %d`, max(usualLongest, f.Longest+16))
	}
	types := make([]string, len(f.Names))
	for i := range types {
		types[i] = fieldName(i) + ": 'VARCHAR'"
	}
	return fmt.Sprintf("auto_detect = false, header = false, strict_mode = true, %s, %s, columns = {%s}", layout, f.unpacking(), strings.Join(types, ", "))
}

// csvPart reads files of one layout, and counts their rows that have nothing in any field.
func (j *job) csvPart(group []*csvFile, partitioned bool, empty *int64) *part {
	first := group[0]
	fields := make([]string, len(first.Names))
	for i := range fields {
		fields[i] = fieldName(i)
	}
	// The first field that isn't NULL nearly always shows that a row isn't blank.
	all := strings.Join(fields, ", ")
	blank := fmt.Sprintf("CASE WHEN coalesce(%[1]s, '') < '!' THEN trim(concat(%[1]s), ' \t') = '' END", all)
	p := &part{delimiter: first.Delimiter, extra: func(q *query) { q.add(empty, "coalesce(count_if("+blank+"), 0)::BIGINT") }}
	for _, f := range group {
		p.files = append(p.files, f.file)
	}
	p.from = fmt.Sprintf("read_csv(%s, %s, hive_partitioning = %t, hive_types_autocast = false)", paths(p.files...), first.options(), partitioned)
	for i, c := range j.Columns {
		var sample []string
		value := fieldName(first.fields[i])
		for _, f := range group {
			if f.fields[i] >= 0 {
				sample = append(sample, column(f.Sample, f.fields[i])...)
			} else if folders, keys := partitions(f.path); slices.Contains(keys, c.Name) {
				text, _ := url.PathUnescape(folders[slices.Index(keys, c.Name)][len(c.Name)+1:])
				text = strings.TrimPrefix(text, "__HIVE_DEFAULT_PARTITION__") // its name for NULL
				sample, value = append(sample, text), fmt.Sprintf("CASE WHEN (%s) IS NOT TRUE THEN %s END", blank, engine.Identifier(c.Name))
			}
		}
		p.addColumn(c, value, sample, j.Nulls)
	}
	return p
}
