package engines

import (
	"context"
	"database/sql/driver"
	"fmt"
	"strconv"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// Load makes a table of public data, or of generated rows if that is absent.
func (db *DB) Load(table string, set realdata.Set) {
	db.t.Helper()
	rows := set.Rows(db.t)
	db.Create(table, set.Columns, len(rows), func(i int, row []any) {
		for c, column := range strings.Split(set.Columns, ", ") {
			switch text := rows[i][c]; {
			case text == "":
				row[c] = nil
			case strings.HasSuffix(column, "BIGINT"):
				row[c], _ = strconv.ParseInt(text, 10, 64)
			case strings.HasSuffix(column, "DOUBLE"):
				row[c], _ = strconv.ParseFloat(text, 64)
			default:
				row[c] = text
			}
		}
	})
}

// Create makes a table of n rows, with columns such as "x BIGINT, s TEXT".
func (db *DB) Create(table, columns string, n int, fill func(i int, row []any)) {
	db.t.Helper()
	db.Run(fmt.Sprintf("CREATE TABLE %s (%s)", table, columns))
	insert := db.insertSQLite
	if db.Engine == "duckdb" {
		insert = db.appendDuckDB
	}
	if err := insert(table, strings.Count(columns, ",")+1, n, fill); err != nil {
		db.t.Fatal(err)
	}
}

func (db *DB) insertSQLite(table string, width, n int, fill func(int, []any)) error {
	const rowsAtOnce = 100
	tuple := "(" + strings.Repeat(", ?", width)[2:] + ")"
	for i := 0; i < n; {
		count := min(rowsAtOnce, n-i)
		statement, err := db.Prepare("INSERT INTO " + table + " VALUES " + strings.Repeat(", "+tuple, count)[2:])
		if err != nil {
			return err
		}
		args := make([]any, count*width)
		for ; err == nil && i+count <= n; i += count {
			for j := range count {
				fill(i+j, args[j*width:][:width])
			}
			_, err = statement.Exec(args...)
		}
		statement.Close()
		if err != nil {
			return err
		}
	}
	return nil
}

func (db *DB) appendDuckDB(table string, width, n int, fill func(int, []any)) error {
	conn, err := db.Conn(context.Background())
	if err != nil {
		return err
	}
	defer conn.Close()
	return conn.Raw(func(c any) error {
		appender, err := duckdb.NewAppenderFromConn(c.(driver.Conn), "", table)
		if err != nil {
			return err
		}
		row, values := make([]any, width), make([]driver.Value, width)
		for i := range n {
			fill(i, row)
			for c, v := range row {
				values[c] = v
			}
			if err := appender.AppendRow(values...); err != nil {
				return err
			}
		}
		return appender.Close()
	})
}
