// Package engines opens real SQLite and DuckDB databases for tests.
package engines

import (
	"context"
	"database/sql"
	"os"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2" // the driver that ext/duckdb registers with

	"github.com/sqlsketch/sqlsketch/ext/duckdb"
	"github.com/sqlsketch/sqlsketch/ext/sqlite"
	"github.com/sqlsketch/sqlsketch/internal/script"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

// Names lists the engines.
var Names = []string{"sqlite", "duckdb"}

// DB is a new in-memory database with the functions. Its methods expand the
// macros of the logic tests, and end the test on an error.
type DB struct {
	*sql.DB
	Engine string
	t      testing.TB
}

// Connect returns a new in-memory database with the functions, and one connection.
func Connect(engine string) (*sql.DB, error) {
	driver, dsn := sqlite.DriverName, ":memory:"
	if engine == "duckdb" {
		driver, dsn = "duckdb", ""
	}
	db, err := sql.Open(driver, dsn)
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	if engine == "duckdb" {
		err = duckdb.Register(context.Background(), db)
	}
	return db, err
}

// Open returns a database that is closed when the test ends.
func Open(t testing.TB, engine string) *DB {
	t.Helper()
	db, err := Connect(engine)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return &DB{db, engine, t}
}

// Each runs a subtest on each engine.
func Each(t *testing.T, test func(t *testing.T, db *DB)) {
	for _, engine := range Names {
		t.Run(engine, func(t *testing.T) { test(t, Open(t, engine)) })
	}
}

// Run runs a statement with arguments, or a script without.
func (db *DB) Run(statements string, args ...any) {
	db.t.Helper()
	for _, statement := range script.Split(statements) {
		db.Rows(statement, args...)
	}
}

// Include runs a script of the repository.
func (db *DB) Include(path string) {
	db.t.Helper()
	text, err := os.ReadFile(logic.Root(path))
	if err != nil {
		db.t.Fatal(err)
	}
	db.Run(string(text))
}

// Try returns a query's rows, or its error.
func (db *DB) Try(query string, args ...any) ([][]any, error) {
	return logic.Rows(db.DB, logic.Expand(query, db.Engine), args...)
}

// Rows returns a query's rows.
func (db *DB) Rows(query string, args ...any) [][]any {
	db.t.Helper()
	rows, err := db.Try(query, args...)
	if err != nil {
		db.t.Fatalf("%v\n%s", err, query)
	}
	return rows
}

// Get returns the one value that a query selects, scanned into a T.
func Get[T any](db *DB, query string, args ...any) (v T) {
	db.t.Helper()
	if err := db.QueryRow(logic.Expand(query, db.Engine), args...).Scan(&v); err != nil {
		db.t.Fatalf("%v\n%s", err, query)
	}
	return v
}
