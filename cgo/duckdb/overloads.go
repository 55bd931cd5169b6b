package duckdb

// #include "shim.h"
import "C"

import (
	"runtime/cgo"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/cgo/internal/cmem"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// overload is a function with a certain number of arguments. The C API has no bind step, so
// a result whose type follows an argument's needs an overload for each of those types too.
type overload struct {
	*udf.Binder
	columns []udf.Arg

	first        C.duckdb_type // that of the first argument
	keepsOwnType bool          // the result has values of that type
	takesList    bool          // its NumbersParam is a list
}

var timeTypes = []C.duckdb_type{
	C.SK_TYPE_DATE, C.SK_TYPE_TIME, C.SK_TYPE_TIME_NS, C.SK_TYPE_TIME_TZ, C.SK_TYPE_INTERVAL,
	C.SK_TYPE_TIMESTAMP, C.SK_TYPE_TIMESTAMP_S, C.SK_TYPE_TIMESTAMP_MS, C.SK_TYPE_TIMESTAMP_NS,
	C.SK_TYPE_TIMESTAMP_TZ, C.SK_TYPE_TIMESTAMP_TZ_NS,
}

// The first versions of DuckDB whose C API has these types.
var typeSince = map[C.duckdb_type]C.int{C.SK_TYPE_TIME_NS: 105, C.SK_TYPE_TIMESTAMP_TZ_NS: 200}

// firstTypes returns the types that a function's first argument has overloads for.
func firstTypes(f *udf.Function) []C.duckdb_type {
	switch {
	case f.Returns.Has(udf.MeasureShape):
		// NULL and a literal of text would match each type of time equally well.
		return append([]C.duckdb_type{C.SK_TYPE_ANY, C.SK_TYPE_BIGINT, C.SK_TYPE_VARCHAR}, timeTypes...)
	case f.Returns.Has(udf.OwnShape):
		return slices.Concat([]C.duckdb_type{C.SK_TYPE_ANY}, ownTypes, timeTypes)
	case len(f.Args) > 0:
		return []C.duckdb_type{argumentTypes[f.Args[0].Input]}
	}
	return []C.duckdb_type{C.SK_TYPE_ANY}
}

func declareOverloads(f *udf.Function) []C.sk_function {
	numbersTypes := []C.sk_type{{id: C.SK_TYPE_DOUBLE}}
	if f.Returns.Shape == udf.EachShape {
		// DuckDB casts a parameter of text to DOUBLE only where there is no other choice.
		numbersTypes = append(numbersTypes, C.sk_type{id: C.SK_TYPE_VARCHAR}, new(overload).resultType(udf.List(udf.Real)))
	}
	binder, name := &udf.Binder{Function: f}, C.CString(f.Name)
	var functions []C.sk_function
	for argc := f.Required; argc <= len(f.Args); argc++ {
		for _, first := range firstTypes(f) {
			for _, numbers := range numbersTypes {
				o := &overload{
					Binder: binder, columns: f.Columns(argc), first: first,
					keepsOwnType: f.Returns.Has(udf.OwnShape) && first != C.SK_TYPE_ANY, takesList: numbers.id == C.SK_TYPE_LIST,
				}
				function := C.sk_function{
					overload: C.uintptr_t(cgo.NewHandle(o)), name: name, since: typeSince[first],
					argc: C.int(argc), returns: o.resultType(f.Returns), aggregate: f.Bind != nil,
				}
				for i, arg := range f.Args[:argc] {
					if function.args[i].id = argumentTypes[arg.Input]; arg.Input == udf.NumbersParam {
						function.args[i] = numbers
					}
				}
				function.args[0].id = first
				functions = append(functions, function)
			}
		}
	}
	return append(cmem.Make[C.sk_function](len(functions))[:0], functions...)
}

// Numbers and weights are ANY too, so that they follow the same rules as in
// SQLite, and not DuckDB's casts, which would round a weight of 2.5.
var argumentTypes = map[udf.Input]C.duckdb_type{
	udf.KeyColumn:     C.SK_TYPE_ANY,
	udf.ItemColumn:    C.SK_TYPE_ANY,
	udf.NumberColumn:  C.SK_TYPE_ANY,
	udf.MeasureColumn: C.SK_TYPE_ANY,
	udf.WeightColumn:  C.SK_TYPE_ANY,
	udf.SketchColumn:  C.SK_TYPE_BLOB,
	udf.NumberParam:   C.SK_TYPE_DOUBLE,
	udf.TextParam:     C.SK_TYPE_VARCHAR,
}

var resultTypes = map[udf.Shape]C.duckdb_type{
	udf.IntegerShape: C.SK_TYPE_BIGINT,
	udf.RealShape:    C.SK_TYPE_DOUBLE,
	udf.BooleanShape: C.SK_TYPE_BOOLEAN,
	udf.TextShape:    C.SK_TYPE_VARCHAR,
	udf.JSONShape:    C.SK_TYPE_VARCHAR,
	udf.BlobShape:    C.SK_TYPE_BLOB,
	udf.ItemShape:    C.SK_TYPE_VARCHAR,
	udf.ListShape:    C.SK_TYPE_LIST,
	udf.RecordShape:  C.SK_TYPE_STRUCT,
	udf.MeasureShape: C.SK_TYPE_DOUBLE,
	udf.OwnShape:     C.SK_TYPE_VARCHAR,
	udf.EachShape:    C.SK_TYPE_LIST,
}

func (o *overload) resultType(t udf.Type) C.sk_type {
	switch {
	case t.Shape == udf.EachShape && !o.takesList:
		return o.resultType(t.Fields[0].Type)
	case t.Shape == udf.MeasureShape && slices.Contains(timeTypes, o.first), t.Shape == udf.OwnShape && o.keepsOwnType:
		return C.sk_type{id: o.first}
	}
	parts := cmem.Make[C.sk_type](len(t.Fields))
	for i, field := range t.Fields {
		parts[i] = o.resultType(field.Type)
		parts[i].name = C.CString(field.Name)
	}
	return C.sk_type{id: resultTypes[t.Shape], count: C.int(len(parts)), parts: unsafe.SliceData(parts)}
}
