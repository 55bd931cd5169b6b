// Package duckdb registers a catalogue of functions with DuckDB, whether that
// is linked into the program or has loaded us as an extension. Programs use
// ext/duckdb.
package duckdb

// #cgo CFLAGS: -O2 -fexceptions -Wall -Wextra -Wno-unused-parameter
// #include <stdlib.h>
// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/cgo/internal/cmem"
	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/spill"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Host is one copy of DuckDB.
type Host struct {
	// Slots points to its v1.2.0 table of functions, as an extension receives it.
	Slots unsafe.Pointer
	// Forked, unless nil, points to a C int that is set in a forked child.
	Forked unsafe.Pointer
	// Enter, unless nil, is a C function that a thread calls before each call into Go.
	Enter unsafe.Pointer
}

// declarations is a catalogue in C memory, which lasts as long as the process.
type declarations struct {
	functions [][]C.sk_function
	table     *C.sk_table
}

var (
	mutex    sync.Mutex
	declared = map[*udf.Catalogue]declarations{}
)

// C's arrays must have the size that [udf.Catalogue.Check] allows.
var _ [udf.MaxArgs]bool = [C.SK_MAX_ARGS]bool{}

// Register adds the catalogue's functions to the database behind a
// duckdb_connection.
func Register(host Host, connection unsafe.Pointer, catalogue *udf.Catalogue) error {
	return host.attached(func(index C.int) error { return register(index, C.duckdb_connection(connection), catalogue) })
}

// Load adds the catalogue's functions to a duckdb_database.
func Load(host Host, database unsafe.Pointer, catalogue *udf.Catalogue) error {
	return host.attached(func(index C.int) error {
		connection := C.sk_duckdb_connect(index, C.duckdb_database(database))
		if connection == nil {
			return errors.New("can't connect to the database")
		}
		defer C.sk_duckdb_disconnect(index, connection)
		return register(index, connection, catalogue)
	})
}

func (host Host) attached(use func(index C.int) error) error {
	for _, setting := range []func() (int64, error){memory.Limit, spill.Setting} {
		if _, err := setting(); err != nil {
			return err
		}
	}
	mutex.Lock()
	defer mutex.Unlock()
	var index C.int
	if message := C.sk_duckdb_attach((*unsafe.Pointer)(host.Slots), (*C.int)(host.Forked), (*[0]byte)(host.Enter), &index); message != nil {
		return errors.New(C.GoString(message))
	}
	return use(index)
}

func register(index C.int, connection C.duckdb_connection, catalogue *udf.Catalogue) error {
	if err := catalogue.Check(); err != nil {
		return err
	}
	d, ok := declared[catalogue]
	if !ok {
		d = declare(catalogue)
		declared[catalogue] = d
	}
	for i, overloads := range d.functions {
		if message := C.sk_duckdb_register(index, connection, &overloads[0], C.int(len(overloads))); message != nil {
			return fmt.Errorf("registering %s: %s", catalogue.Functions[i].Name, C.GoString(message))
		}
	}
	if message := C.sk_duckdb_register_table(index, connection, d.table); message != nil {
		return fmt.Errorf("registering %s: %s", catalogue.Table.Name, C.GoString(message))
	}
	return nil
}

func declare(catalogue *udf.Catalogue) (d declarations) {
	for _, f := range catalogue.Functions {
		d.functions = append(d.functions, declareOverloads(f))
	}
	t := catalogue.Table
	d.table = &cmem.Make[C.sk_table](1)[0]
	*d.table = C.sk_table{
		name:    C.CString(t.Name),
		rows:    C.int(len(t.Rows)),
		columns: C.int(len(t.Columns)),
		names:   (**C.char)(cmem.Strings(t.Columns)),
		cells:   (**C.char)(cmem.Strings(slices.Concat(t.Rows...))),
	}
	return d
}
