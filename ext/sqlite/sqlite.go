// Package sqlite adds the sqlsketch functions to SQLite connections from
// github.com/mattn/go-sqlite3.
//
// Open a database with [DriverName], or call [Register] from your own driver's
// ConnectHook.
package sqlite

import (
	"database/sql"
	"errors"
	"fmt"

	"github.com/jmoiron/sqlx"
	"github.com/mattn/go-sqlite3"

	"github.com/sqlsketch/sqlsketch/aggregates"
	binding "github.com/sqlsketch/sqlsketch/cgo/sqlite"
	"github.com/sqlsketch/sqlsketch/cgo/sqlite/linked"
	"github.com/sqlsketch/sqlsketch/internal/field"
)

// DriverName is the database/sql driver whose connections have the functions.
// sqlx knows its placeholders.
const DriverName = "sqlite3_sketch"

func init() {
	sql.Register(DriverName, &sqlite3.SQLiteDriver{ConnectHook: Register})
	sqlx.BindDriver(DriverName, sqlx.QUESTION)
}

// Register adds the functions to one connection.
func Register(conn *sqlite3.SQLiteConn) error {
	db := field.Pointer(conn, "db")
	if db == nil {
		return errors.New("sqlsketch: can't reach the connection's sqlite3 handle; " +
			"pass an open connection from github.com/mattn/go-sqlite3 v1.14")
	}
	if err := binding.Register(linked.Host(), db, aggregates.Catalogue()); err != nil {
		return fmt.Errorf("sqlsketch: registering the functions: %w", err)
	}
	return nil
}
