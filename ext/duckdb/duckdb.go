// Package duckdb adds the sqlsketch functions to a DuckDB database.
//
// It imports no driver, and calls the DuckDB that the program's own driver has
// linked in: github.com/duckdb/duckdb-go/v2, or its old name
// github.com/marcboeker/go-duckdb. A program that imports neither won't link.
package duckdb

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"sync"

	"github.com/sqlsketch/sqlsketch/aggregates"
	binding "github.com/sqlsketch/sqlsketch/cgo/duckdb"
	"github.com/sqlsketch/sqlsketch/cgo/duckdb/linked"
	"github.com/sqlsketch/sqlsketch/internal/field"
)

// mutex makes the check for an earlier call, and the registration, one step.
var mutex sync.Mutex

// Register adds the functions to the database, for all its connections, present
// and future. A second call does nothing.
func Register(ctx context.Context, db *sql.DB) error {
	if err := register(ctx, db); err != nil {
		return fmt.Errorf("sqlsketch: %w", err)
	}
	return nil
}

func register(ctx context.Context, db *sql.DB) error {
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	mutex.Lock()
	defer mutex.Unlock()

	// The table is registered last, so it marks a registration that finished.
	catalogue := aggregates.Catalogue()
	var registered bool
	const query = "SELECT count(*) > 0 FROM duckdb_functions() WHERE function_name = ?"
	if err := conn.QueryRowContext(ctx, query, catalogue.Table.Name).Scan(&registered); err != nil {
		return fmt.Errorf("asking DuckDB for its functions (is this a DuckDB database?): %w", err)
	}
	if registered {
		return nil
	}
	return conn.Raw(func(driverConn any) error {
		handle := cmp.Or(field.Pointer(driverConn, "conn", "Ptr"), field.Pointer(driverConn, "duckdbCon"))
		if handle == nil {
			return fmt.Errorf("can't reach the DuckDB handle in a %T; open the database with "+
				"github.com/duckdb/duckdb-go/v2, with no wrapper around the driver", driverConn)
		}
		return binding.Register(linked.Host(), handle, catalogue)
	})
}
