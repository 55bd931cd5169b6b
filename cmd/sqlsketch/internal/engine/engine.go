// Package engine opens the embedded databases, and runs statements on them.
package engine

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/duckdb/duckdb-go/v2/mapping"

	duckbinding "github.com/sqlsketch/sqlsketch/cgo/duckdb"
	ducklinked "github.com/sqlsketch/sqlsketch/cgo/duckdb/linked"
	litebinding "github.com/sqlsketch/sqlsketch/cgo/sqlite"
	litelinked "github.com/sqlsketch/sqlsketch/cgo/sqlite/linked"
	"github.com/sqlsketch/sqlsketch/ext/duckdb"
	"github.com/sqlsketch/sqlsketch/ext/sqlite"
	"github.com/sqlsketch/sqlsketch/internal/field"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// The engines' names.
const (
	DuckDB = "duckdb"
	SQLite = "sqlite"
)

// DB is one connection to a database that has the sketch functions.
type DB struct {
	*sql.Conn
	Engine string
	pool   *sql.DB
}

// Of returns the engine whose files start with these bytes, or "".
func Of(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte("SQLite format 3\x00")):
		return SQLite
	case len(head) >= 16 && string(head[8:12]) == "DUCK" && head[15] == 0:
		return DuckDB
	}
	return ""
}

// Open opens or creates a database, in memory if path is empty. With no name,
// the engine is the file's own; for a new file, what its extension suggests.
func Open(ctx context.Context, name, path string, readOnly bool) (*DB, error) {
	if path == "" || path == ":memory:" {
		return connect(ctx, cmp.Or(name, DuckDB), "", false)
	}
	name, err := choose(name, path)
	if err != nil {
		return nil, err
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	db, err := connect(ctx, name, absolute, readOnly)
	if err != nil {
		return nil, fmt.Errorf("opening %s: %w", path, err)
	}
	return db, nil
}

// Check returns an error if path can't be a database, present or new.
func Check(path string) error {
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("there is no folder %s", filepath.Dir(path))
	}
	_, err := choose("", path)
	return err
}

func choose(name, path string) (string, error) {
	head := make([]byte, 16)
	n := 0
	if file, err := os.Open(path); err == nil {
		n, _ = io.ReadFull(file, head)
		file.Close()
	}
	found := Of(head[:n])
	switch info, err := os.Stat(path); {
	case err == nil && info.IsDir():
		return "", fmt.Errorf("%s is a folder, not a database", path)
	case n > 0 && found == "":
		return "", fmt.Errorf("%s is not a DuckDB or SQLite database", path)
	case found != "" && name != "" && found != name:
		return "", fmt.Errorf("%s is a %s database; leave out -engine %s", path, found, name)
	case strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".sqlite"):
		return cmp.Or(found, name, SQLite), nil
	}
	return cmp.Or(found, name, DuckDB), nil
}

func connect(ctx context.Context, name, path string, readOnly bool) (*DB, error) {
	driver, dsn, setUp := sqlite.DriverName, ":memory:", ""
	if name == DuckDB {
		driver = "duckdb"
		dsn, setUp = duckDSN(path, readOnly)
	} else if path != "" {
		dsn = (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
		if readOnly {
			dsn += "?mode=ro"
		}
	}
	pool, err := sql.Open(driver, dsn)
	if err != nil {
		return nil, err
	}
	db := &DB{Engine: name, pool: pool}
	if name == DuckDB {
		err = duckdb.Register(ctx, pool)
	}
	if err == nil {
		db.Conn, err = pool.Conn(ctx)
	}
	if err == nil && setUp != "" {
		_, err = db.ExecContext(ctx, setUp)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// duckDSN attaches a file whose name the driver would misread as a URL.
func duckDSN(path string, readOnly bool) (dsn, setUp string) {
	const options = "?autoinstall_known_extensions=false"
	if _, err := url.Parse(path); err != nil || strings.ContainsAny(path, "?#") {
		return options, fmt.Sprintf("ATTACH %s AS db (READ_ONLY %t); USE db", Literal(path), readOnly)
	}
	if readOnly {
		return path + options + "&access_mode=read_only", ""
	}
	return path + options, ""
}

// Register adds functions of the command's own to the connection.
func (db *DB) Register(catalogue *udf.Catalogue) error {
	return db.Raw(func(conn any) error {
		if db.Engine == DuckDB {
			return duckbinding.Register(ducklinked.Host(), field.Pointer(conn, "conn", "Ptr"), catalogue)
		}
		return litebinding.Register(litelinked.Host(), field.Pointer(conn, "db"), catalogue)
	})
}

// Texts returns the rows of a query whose values are all text. NULL is empty.
func (db *DB) Texts(ctx context.Context, query string, args ...any) ([][]string, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	names, _ := rows.Columns()
	values, targets := make([]sql.NullString, len(names)), make([]any, len(names))
	for i := range values {
		targets[i] = &values[i]
	}
	var all [][]string
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		row := make([]string, len(names))
		for i, v := range values {
			row[i] = v.String
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

// Close closes the database.
func (db *DB) Close() error {
	if db.Conn != nil {
		db.Conn.Close()
	}
	return db.pool.Close()
}

// Meter returns a function that any goroutine may call, until the database is
// closed, for the share of the running query that is done: negative if unknown.
func (db *DB) Meter(ctx context.Context) func() float64 {
	var conn mapping.Connection
	if db.Engine == DuckDB {
		if _, err := db.ExecContext(ctx, "SET enable_progress_bar_print = false; SET enable_progress_bar = true"); err == nil {
			_ = db.Raw(func(c any) error { conn.Ptr = field.Pointer(c, "conn", "Ptr"); return nil })
		}
	}
	return func() float64 {
		if conn.Ptr == nil {
			return -1
		}
		progress := mapping.QueryProgress(conn)
		percent, _, _ := mapping.QueryProgressTypeMembers(&progress)
		return percent / 100
	}
}

// Literal quotes text for SQL.
func Literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// Identifier quotes a name for SQL.
func Identifier(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
