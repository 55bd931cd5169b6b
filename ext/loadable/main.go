// Command loadable is the library that both engines load. `make` builds it.
//
// One file serves both, because two Go runtimes in a process fight over signals.
//
// It must be linked with the flags in the file ldflags. Those stop Go from preempting
// with SIGURG, which is the host's, and from shrinking the stacks that process.c grows.
package main

// #cgo CFLAGS: -Wall -Wextra -Wno-unused-parameter
// #cgo windows LDFLAGS: -static-libgcc
// #include "process.h"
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

func init() { C.sk_restore_limits() }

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
func sqlsketchLoadSQLite(slots, db unsafe.Pointer) *C.char {
	return guard(func() error {
		return sqlite.Register(sqlite.Host{Slots: slots, Forked: unsafe.Pointer(&C.sk_forked), Enter: C.sk_enter}, db, aggregates.Catalogue())
	})
}

//export sqlsketchLoadDuckDB
func sqlsketchLoadDuckDB(slots, database unsafe.Pointer) *C.char {
	return guard(func() error {
		return duckdb.Load(duckdb.Host{Slots: slots, Forked: unsafe.Pointer(&C.sk_forked), Enter: C.sk_enter}, database, aggregates.Catalogue())
	})
}

//export sqlsketchGrowStack
func sqlsketchGrowStack() { growStack(frames) }

// Frames of this size and number make Go give the goroutine a stack of 1 MiB. A call
// uses under a tenth of it.
const frameBytes, frames = 100 << 10, 6

// growStack touches only a page of each frame.
//
//go:noinline
func growStack(left int) byte {
	if left > 0 {
		return growStack(left - 1)
	}
	if left == 0 {
		return 0
	}
	var frame [frameBytes]byte
	frame[-left] = 1
	return frame[left*left]
}

func main() {}
