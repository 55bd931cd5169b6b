package profile

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
)

var numericType = regexp.MustCompile(`^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(\d+,\d+\))$`)

func describe(ctx context.Context, db *engine.DB, from string) ([][]string, error) {
	return texts(ctx, db, "SELECT column_name, column_type FROM (DESCRIBE FROM "+from+")")
}

func (j *job) readParquet(ctx context.Context, files []*file) error {
	const before, after = "FROM read_parquet(", ", union_by_name = true, hive_partitioning = false)"
	var first [][]string
	for i, f := range files {
		columns, err := describe(ctx, j.duck, "("+before+f.literal()+after+")")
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
	return j.readDuckDB(ctx, j.duck, "("+unionAll(files, func(int) (string, string) { return before, after })+")")
}

func (j *job) readDuckDB(ctx context.Context, db *engine.DB, from string) error {
	columns, err := describe(ctx, db, from)
	if err != nil {
		return err
	}
	var s scan
	for _, described := range columns {
		c := &Column{Name: described[0], Type: described[1], numeric: numericType.MatchString(described[1])}
		j.Columns = append(j.Columns, c)
		value := engine.Identifier(c.Name)
		if strings.Contains(c.Type, "VARIANT") || strings.HasPrefix(c.Type, "GEOMETRY") {
			value += "::VARCHAR"
		}
		if s.values(c, value); c.numeric {
			s.quantiles(c, value)
		}
	}
	return j.run(ctx, db, &s, from)
}

func (j *job) readDatabase(ctx context.Context, f *file) error {
	db, err := engine.Open(ctx, "", f.path, true)
	if err != nil {
		return err
	}
	defer db.Close()
	table, err := j.chooseTable(ctx, db)
	if err != nil {
		return f.fault(err)
	}
	if db.Engine == engine.DuckDB {
		return f.fault(j.readDuckDB(ctx, db, table))
	}
	return f.fault(j.readSQLite(ctx, db, table))
}

// chooseTable returns the SQL for the table that -table names, or for the only one.
func (j *job) chooseTable(ctx context.Context, db *engine.DB) (string, error) {
	query := `SELECT 'main', name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER BY 2`
	if db.Engine == engine.DuckDB {
		query = "SELECT table_schema, table_name FROM information_schema.tables WHERE table_catalog = current_database() ORDER BY 1, 2"
	}
	tables, err := texts(ctx, db, query)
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
	at := indexFold(names, j.Options.Table)
	switch list := strings.Join(names, ", "); {
	case len(names) == 0:
		return "", errors.New("the database has no tables")
	case j.Options.Table == "" && len(names) == 1:
		at = 0
	case j.Options.Table == "":
		return "", fmt.Errorf("pass -table with one of: %s", list)
	case at < 0:
		return "", fmt.Errorf("there is no table %q; pass -table with one of: %s", j.Options.Table, list)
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

// readSQLite goes by each value's own type, since a column's binds nothing.
func (j *job) readSQLite(ctx context.Context, db *engine.DB, table string) error {
	// One transaction, so that every query sees the same rows.
	if _, err := db.ExecContext(ctx, "BEGIN"); err != nil {
		return err
	}
	names, err := texts(ctx, db, "SELECT name FROM pragma_table_xinfo(?) WHERE hidden <> 1", j.Profile.Table)
	if err != nil {
		return err
	}
	const columnsAtOnce = 300 // SQLite allows 2,000 results
	for some := range slices.Chunk(column(names, 0), columnsAtOnce) {
		var s scan
		for _, name := range some {
			c := &Column{Name: name, numeric: true}
			j.Columns = append(j.Columns, c)
			// In SQLite every number sorts before every text and blob. The plus keeps
			// the column's affinity out of the comparison.
			value := engine.Identifier(name)
			s.values(c, value)
			s.quantiles(c, fmt.Sprintf("CASE WHEN +%[1]s < '' THEN %[1]s END", value))
			s.add(&c.stray, "CAST(min(CASE WHEN +%[1]s >= '' THEN %[1]s END) AS TEXT)", value)
		}
		if err := j.run(ctx, db, &s, table); err != nil {
			return err
		}
	}
	return nil
}
