// Command loadable is the library that both engines load. `make` builds it.
//
// One file serves both, because two Go runtimes in a process fight over signals.
package main

// #cgo CFLAGS: -Wall -Wextra -Wno-unused-parameter
// #cgo windows LDFLAGS: -static-libgcc
import "C"

import (
	"os"
	"runtime/debug"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/cgo/duckdb"
	"github.com/sqlsketch/sqlsketch/cgo/sqlite"
	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// The runtime is ours alone here, unlike in a Go program. Left to itself it
// would let garbage grow as large as the live states, and pass the budget twice.
func init() {
	const slack = 32 << 20
	if limit, err := memory.Limit(); err == nil && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(limit + limit/4 + slack)
	}
}

// guard returns an error message from malloc, or nil.
func guard(load func() error) *C.char {
	if message := (&udf.Function{Name: "sqlsketch"}).Guard(load); message != "" {
		return C.CString(message)
	}
	return nil
}

//export sqlsketchLoadSQLite
func sqlsketchLoadSQLite(slots, forked, db unsafe.Pointer) *C.char {
	return guard(func() error {
		return sqlite.Register(sqlite.Host{Slots: slots, Forked: forked}, db, aggregates.Catalogue())
	})
}

//export sqlsketchLoadDuckDB
func sqlsketchLoadDuckDB(slots, forked, database unsafe.Pointer) *C.char {
	return guard(func() error {
		return duckdb.Load(duckdb.Host{Slots: slots, Forked: forked}, database, aggregates.Catalogue())
	})
}

func main() {}
