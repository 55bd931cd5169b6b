package profile

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/summary"
)

// tableSampleRows is less than one of DuckDB's chunks, so that the sample costs little.
const tableSampleRows = 1000

var numericType = regexp.MustCompile(`^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(\d+,\d+\))$`)

func describe(ctx context.Context, db *engine.DB, from string) ([][]string, error) {
	return db.Texts(ctx, "SELECT column_name, column_type FROM (DESCRIBE FROM "+from+")")
}

func (j *job) readParquet(ctx context.Context, files []*file) error {
	from := func(partitioned bool, files ...*file) string {
		return fmt.Sprintf("read_parquet(%s, union_by_name = true, hive_partitioning = %t)", paths(files...), partitioned)
	}
	if len(files) == 1 { // the footer of a wide file is slow to read
		if _, err := j.duck.ExecContext(ctx, "SET parquet_metadata_cache = true"); err != nil {
			return err
		}
	}
	var first [][]string
	for i, f := range files {
		columns, err := describe(ctx, j.duck, from(false, f))
		if err != nil {
			return f.fault(err)
		}
		if i == 0 {
			first = columns
		}
		names := column(columns, 0)
		if err := sameColumns(files[0], f, column(first, 0), names); err != nil {
			return err
		}
		for _, c := range first {
			a, b := c[1], columns[indexFold(names, c[0])][1]
			widens := numericType.MatchString(a) && numericType.MatchString(b) || a == `"NULL"` || b == `"NULL"` ||
				strings.HasPrefix(a, "TIMESTAMP") && strings.HasPrefix(b, "TIMESTAMP")
			if a != b && !widens {
				return fmt.Errorf("column %q is %s in %s, but %s in %s; profile them separately", c[0], a, files[0].name, b, f.name)
			}
		}
	}
	names := column(first, 0)
	keys := j.partitionKeys(files, names)
	all := from(keys != nil, files...)
	if len(files) > 1 || keys != nil {
		var err error
		if first, err = describe(ctx, j.duck, all); err != nil {
			return err
		}
	}
	// DuckDB also makes columns of the folders above those that the user named.
	first = slices.DeleteFunc(first, func(c []string) bool { return indexFold(names, c[0]) < 0 && indexFold(keys, c[0]) < 0 })
	return j.readTable(ctx, j.duck, files, all, first)
}

// readTable reads columns that are described by a name and a type each.
func (j *job) readTable(ctx context.Context, db *engine.DB, files []*file, from string, described [][]string) error {
	places, err := j.setColumns(column(described, 0), false)
	if err != nil {
		return err
	}
	for i, c := range j.Columns {
		c.Type = described[places[i]][1]
	}
	atOnce := max(1, len(j.Columns))
	if db.Engine == engine.SQLite || files[0].format == parquetFormat {
		// Each column takes buffers and sketches in each thread, and SQLite allows only 2,000 results.
		// A DuckDB view could be costly, or give other rows, so it is read once.
		atOnce = 250
	}
	for first := 0; first == 0 || first < len(j.Columns); first += atOnce {
		columns := j.Columns[first:min(first+atOnce, len(j.Columns))]
		p := &part{files: files, from: from, typed: true}
		if err := sampleTable(ctx, db, p, columns); err != nil {
			return err
		}
		if err := j.scan(ctx, db, columns, p); err != nil {
			return err
		}
	}
	return nil
}

// sampleTable gives a part its columns, with the first rows of those that hold text.
func sampleTable(ctx context.Context, db *engine.DB, p *part, columns []*Column) (err error) {
	const longestDate = 64
	values := make([]string, len(columns))
	var texts []string
	for i, c := range columns {
		values[i] = engine.Identifier(c.Name)
		if strings.Contains(c.Type, "VARIANT") || strings.HasPrefix(c.Type, "GEOMETRY") || strings.HasPrefix(c.Type, "ENUM(") && c.holdsText() {
			values[i] += "::VARCHAR"
		}
		if c.holdsText() {
			texts = append(texts, fmt.Sprintf("substr(%s, 1, %d)", values[i], longestDate))
		}
	}
	var rows [][]string
	if texts != nil {
		limit := min(max(fewestSampleRows, sampleCells/len(texts)), tableSampleRows)
		if rows, err = db.Texts(ctx, fmt.Sprintf("SELECT %s FROM %s LIMIT %d", strings.Join(texts, ", "), p.from, limit)); err != nil {
			return err
		}
	}
	at := 0
	for i, c := range columns {
		var sample []string
		if c.holdsText() {
			sample, at = column(rows, at), at+1
		}
		p.addColumn(c, values[i], sample, nil)
	}
	return nil
}

// addTyped adds the aggregates for a column of one of DuckDB's types other than text.
func (j *job) addTyped(q *query, c *Column, value string) {
	s := new(summary.Stored)
	c.stored = s
	q.add(&s.Freq, "freq_sketch("+value+")")
	q.add(&s.Heavy, "heavy_sketch("+value+")")
	meaning := value + "::VARCHAR" // as a CSV file would have it
	switch {
	case numericType.MatchString(c.Type):
		q.add(&s.Quantile, "quantile_sketch("+value+")")
		if meaning += "::DOUBLE"; c.Type != "FLOAT" && !strings.HasPrefix(c.Type, "DECIMAL") {
			return
		}
	case scaleOf(c.Type) != "":
		meaning = "epoch(" + value + ")"
		q.add(&s.Quantile, "quantile_sketch("+value+")")
	}
	if j.compared {
		q.add(&s.Meanings, "freq_sketch("+meaning+")")
	}
}

func (j *job) readDatabase(ctx context.Context, f *file) error {
	db, err := open(ctx, f.path)
	if err != nil {
		return err
	}
	defer db.Close()
	table, err := j.chooseTable(ctx, db)
	if err != nil {
		return f.fault(err)
	}
	if j.compared && j.Profile.Table == savedTable {
		return f.fault(j.readSaved(ctx, db, table))
	}
	var columns [][]string
	if db.Engine == engine.DuckDB {
		columns, err = describe(ctx, db, table)
	} else if _, err = db.ExecContext(ctx, "BEGIN"); err == nil { // so that every query sees the same rows
		// A column's type binds nothing in SQLite, so each value's own counts.
		columns, err = db.Texts(ctx, "SELECT name, '' FROM pragma_table_xinfo(?) WHERE hidden <> 1", j.Profile.Table)
	}
	if err != nil {
		return f.fault(err)
	}
	return f.fault(j.readTable(ctx, db, []*file{f}, table, columns))
}

// chooseTable returns the SQL for the table that -table names, or for the only one.
func (j *job) chooseTable(ctx context.Context, db *engine.DB) (string, error) {
	query := `SELECT 'main', name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER BY 2`
	if db.Engine == engine.DuckDB {
		query = "SELECT table_schema, table_name FROM information_schema.tables WHERE table_catalog = current_database() ORDER BY 1, 2"
	}
	tables, err := db.Texts(ctx, query)
	if err != nil {
		return "", err
	}
	if j.Options.Table == "" && len(tables) > 1 {
		tables = slices.DeleteFunc(tables, func(t []string) bool { return t[1] == savedTable })
	}
	names := make([]string, len(tables))
	for i, t := range tables {
		if names[i] = t[1]; t[0] != "main" {
			names[i] = t[0] + "." + t[1]
		}
	}
	j.tables = names
	at, flag := indexFold(names, j.Options.Table), "-table"
	if j.isOther {
		flag = "-against-table"
	}
	switch list := strings.Join(names, ", "); {
	case len(names) == 0:
		return "", errors.New("the database has no tables")
	case len(names) == 1 && (j.Options.Table == "" || j.isOther && !j.namesOther):
		at = 0
	case j.Options.Table == "":
		return "", fmt.Errorf("pass %s with one of: %s", flag, list)
	case at < 0:
		return "", fmt.Errorf("there is no table %q; pass %s with one of: %s", j.Options.Table, flag, list)
	}
	j.Profile.Table = names[at]
	table := engine.Identifier(tables[at][0]) + "." + engine.Identifier(tables[at][1])
	if db.Engine == engine.DuckDB { // a file may have the name of one of its schemas
		var catalog string
		err = db.QueryRowContext(ctx, "SELECT current_database()").Scan(&catalog)
		table = engine.Identifier(catalog) + "." + table
	}
	return table, err
}
