package engines

import (
	"context"
	"database/sql"

	"github.com/sqlsketch/sqlsketch/cgo/duckdb"
	linkedDuckDB "github.com/sqlsketch/sqlsketch/cgo/duckdb/linked"
	"github.com/sqlsketch/sqlsketch/cgo/sqlite"
	linkedSQLite "github.com/sqlsketch/sqlsketch/cgo/sqlite/linked"
	"github.com/sqlsketch/sqlsketch/internal/field"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Register adds functions of a test's own to a database with one connection.
func Register(db *sql.DB, functions ...*udf.Function) error {
	catalogue := &udf.Catalogue{Functions: functions, Table: udf.Table{Name: "test_table", Columns: []string{"x"}}}
	conn, err := db.Conn(context.Background())
	if err != nil {
		return err
	}
	defer conn.Close()
	return conn.Raw(func(c any) error {
		if handle := field.Pointer(c, "db"); handle != nil {
			return sqlite.Register(linkedSQLite.Host(), handle, catalogue)
		}
		return duckdb.Register(linkedDuckDB.Host(), field.Pointer(c, "conn", "Ptr"), catalogue)
	})
}
