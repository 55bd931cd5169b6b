// Package sqlite registers a catalogue of functions with SQLite, whether that
// is linked into the program or has loaded us as an extension. Programs use
// ext/sqlite.
package sqlite

// #cgo CFLAGS: -O2 -Wall -Wextra -Wno-unused-parameter
// #include <stdlib.h>
// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/cgo/internal/cmem"
	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Host is one copy of SQLite.
type Host struct {
	// Slots points to its table of functions, as an extension receives it.
	Slots unsafe.Pointer
	// Forked, unless nil, points to a C int that is set in a forked child.
	Forked unsafe.Pointer
	// Enter, unless nil, is a C function that a thread calls before each call into Go.
	Enter unsafe.Pointer
}

// declarations is a catalogue in C memory, which lasts as long as the process.
type declarations struct {
	functions []C.sk_function
	table     *C.sk_table
}

var (
	mutex    sync.Mutex
	declared = map[*udf.Catalogue]declarations{}
)

// C's arrays must have the sizes that [udf.Catalogue.Check] allows.
var (
	_ [udf.MaxColumns]bool = [C.SK_MAX_COLUMNS]bool{}
	_ [udf.MaxParams]bool  = [C.SK_MAX_PARAMS]bool{}
	_ [udf.MaxArgs]bool    = [C.SK_MAX_ARGS]bool{}
)

func init() { udf.WatchInterrupts(func() bool { return bool(C.sk_sqlite_is_interrupted()) }) }

// Register adds the catalogue's functions to a connection, an sqlite3*.
func Register(host Host, db unsafe.Pointer, catalogue *udf.Catalogue) error {
	if _, err := memory.Limit(); err != nil {
		return err
	}
	if err := catalogue.Check(); err != nil {
		return err
	}
	var index C.int
	mutex.Lock()
	d, ok := declared[catalogue]
	if !ok {
		d = declare(catalogue)
		declared[catalogue] = d
	}
	message := C.sk_sqlite_attach((*unsafe.Pointer)(host.Slots), (*C.int)(host.Forked), (*[0]byte)(host.Enter), &index)
	mutex.Unlock()
	if message == nil {
		message = C.sk_sqlite_register(index, (*C.sqlite3)(db), &d.functions[0], C.int(len(d.functions)), d.table)
	}
	if message != nil {
		return errors.New(C.GoString(message))
	}
	return nil
}

func declare(catalogue *udf.Catalogue) declarations {
	functions := cmem.Make[C.sk_function](len(catalogue.Functions))
	for i, f := range catalogue.Functions {
		shape := f.Returns.Shape
		functions[i] = C.sk_function{
			binder:    C.uintptr_t(cgo.NewHandle(&udf.Binder{Function: f})),
			name:      C.CString(f.Name),
			required:  C.int(f.Required),
			args:      C.int(len(f.Args)),
			columns:   C.int(len(f.Columns(len(f.Args)))),
			aggregate: f.Bind != nil,
			json:      shape == udf.JSONShape || shape == udf.ListShape || shape == udf.RecordShape || shape == udf.EachShape,
		}
		for c, column := range f.Columns(len(f.Args)) {
			functions[i].keeps_null = C.bool(column.KeepsNull)
			switch column.Input {
			case udf.NumberColumn, udf.MeasureColumn:
				functions[i].number_columns |= 1 << c
			case udf.WeightColumn:
				functions[i].weight_columns |= 1 << c
			}
		}
	}
	t := catalogue.Table
	table := &cmem.Make[C.sk_table](1)[0]
	*table = C.sk_table{
		name:    C.CString(t.Name),
		schema:  C.CString(fmt.Sprintf("CREATE TABLE x(%s TEXT)", strings.Join(t.Columns, " TEXT, "))),
		rows:    C.int(len(t.Rows)),
		columns: C.int(len(t.Columns)),
		cells:   (**C.char)(cmem.Strings(slices.Concat(t.Rows...))),
	}
	return declarations{functions, table}
}
