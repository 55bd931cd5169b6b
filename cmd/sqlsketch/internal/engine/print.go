package engine

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/duckdb/duckdb-go/v2"
	"github.com/mattn/go-sqlite3"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

// Print runs one statement, and prints its result if it has one.
func (db *DB) Print(ctx context.Context, statement string, printer render.Printer) error {
	return db.Raw(func(conn any) error {
		if duck, ok := conn.(*duckdb.Conn); ok {
			return printDuckDB(ctx, duck, statement, printer)
		}
		rows, err := conn.(driver.QueryerContext).QueryContext(ctx, statement, nil)
		if err != nil {
			return err
		}
		defer rows.Close()
		// The driver rewrites the values of columns declared as dates or booleans,
		// and loses those it can't parse. It goes by this slice.
		clear(rows.(*sqlite3.SQLiteRows).DeclTypes())
		return printRows(ctx, rows, rows.Columns(), printer, func(_ int, v any) render.Cell { return cell(v, "") })
	})
}

func printDuckDB(ctx context.Context, conn *duckdb.Conn, statement string, printer render.Printer) error {
	prepared, err := conn.PrepareContext(ctx, statement)
	if err != nil {
		return err
	}
	defer prepared.Close()
	stmt := prepared.(*duckdb.Stmt)
	kind, _ := stmt.StatementType()
	count, _ := stmt.ColumnCount()
	names, types := make([]string, count), make([]duckdb.TypeInfo, count)
	for i := range count {
		names[i], _ = stmt.ColumnName(i)
		types[i], _ = stmt.ColumnTypeInfo(i) // nil for a type that the driver doesn't know
	}
	if kind != duckdb.STATEMENT_TYPE_SELECT && (slices.Equal(names, []string{"Count"}) || slices.Equal(names, []string{"Success"})) {
		_, err := stmt.ExecContext(ctx, nil)
		return err
	}
	var convert func(int, any) render.Cell
	if query, kinds := asText(statement, kind, types, printer.WantsJSON()); query != "" {
		if wrapped, err := conn.PrepareContext(ctx, query); err == nil {
			defer wrapped.Close()
			stmt = wrapped.(*duckdb.Stmt)
			convert = func(i int, v any) render.Cell {
				c := cell(v, "")
				if c.Kind == render.Text {
					c.Kind = kinds[i]
				}
				// DuckDB leaves the zero off a DECIMAL that has no whole digits.
				if c.Kind == render.Number && strings.HasPrefix(strings.TrimPrefix(c.Text, "-"), ".") {
					c.Text = strings.Replace(c.Text, ".", "0.", 1)
				}
				return c
			}
		}
	}
	rows, err := stmt.QueryContext(ctx, nil)
	if err != nil && stmt != prepared {
		// The excerpt would show the wrapping query, which the user never wrote.
		message, _, _ := strings.Cut(err.Error(), "\n\nLINE ")
		return errors.New(message)
	} else if err != nil {
		return err
	}
	defer rows.Close()
	if stmt == prepared { // it can't be wrapped, as with PIVOT, CALL and EXECUTE
		names = rows.Columns()
		convert = func(i int, v any) render.Cell {
			return cell(v, rows.(driver.RowsColumnTypeDatabaseTypeName).ColumnTypeDatabaseTypeName(i))
		}
	}
	if kind == duckdb.STATEMENT_TYPE_EXPLAIN && len(names) == 2 {
		printer = render.Plan(printer)
	}
	return printRows(ctx, rows, names, printer, convert)
}

// asText returns a query in which DuckDB itself spells the values that the
// driver would change: it reorders and rounds JSON, and has no infinite dates.
func asText(statement string, kind duckdb.StmtType, types []duckdb.TypeInfo, wantsJSON bool) (string, []render.Kind) {
	columns, kinds := make([]string, len(types)), make([]render.Kind, len(types))
	for i, info := range types {
		columns[i], kinds[i] = fmt.Sprintf("#%d::VARCHAR", i+1), render.Text
		t := duckdb.TYPE_INVALID
		if info != nil {
			t = info.InternalType()
		}
		switch t {
		case duckdb.TYPE_BOOLEAN, duckdb.TYPE_BLOB, duckdb.TYPE_FLOAT, duckdb.TYPE_DOUBLE:
			columns[i] = fmt.Sprintf("#%d", i+1)
		case duckdb.TYPE_TINYINT, duckdb.TYPE_SMALLINT, duckdb.TYPE_INTEGER, duckdb.TYPE_BIGINT, duckdb.TYPE_HUGEINT,
			duckdb.TYPE_UTINYINT, duckdb.TYPE_USMALLINT, duckdb.TYPE_UINTEGER, duckdb.TYPE_UBIGINT, duckdb.TYPE_UHUGEINT,
			duckdb.TYPE_BIGNUM, duckdb.TYPE_DECIMAL:
			kinds[i] = render.Number
		default:
			if wantsJSON {
				columns[i], kinds[i] = fmt.Sprintf("to_json(#%d)::VARCHAR", i+1), render.JSON
			}
		}
	}
	list := strings.Join(columns, ", ")
	switch kind {
	case duckdb.STATEMENT_TYPE_INSERT, duckdb.STATEMENT_TYPE_UPDATE, duckdb.STATEMENT_TYPE_DELETE:
		return fmt.Sprintf("WITH returned AS (%s\n) SELECT %s FROM returned", statement, list), kinds
	case duckdb.STATEMENT_TYPE_SELECT:
		return fmt.Sprintf("FROM (%s\n) SELECT %s", statement, list), kinds
	}
	return "", nil
}

func printRows(ctx context.Context, rows driver.Rows, names []string, printer render.Printer, convert func(int, any) render.Cell) error {
	values, cells := make([]driver.Value, len(names)), make([]render.Cell, len(names))
	// SQLite does its work, and fails, in the first step.
	err := rows.Next(values)
	if len(names) > 0 && (err == nil || errors.Is(err, io.EOF)) {
		printer.Begin(names)
	}
	for ; err == nil; err = rows.Next(values) {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for i, v := range values {
			cells[i] = convert(i, v)
		}
		if err := printer.Row(cells); err != nil {
			return err
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if len(names) > 0 {
		printer.End()
	}
	return nil
}
