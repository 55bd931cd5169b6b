package main

import (
	"database/sql"
	"fmt"
	"regexp"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

// nothing is an aggregate that ignores its rows: the floor under all the others.
type nothing struct{}

func (nothing) Add(*udf.Batch) error  { return nil }
func (nothing) Merge(udf.State) error { return nil }
func (nothing) Clone() udf.State      { return nothing{} }
func (nothing) Size() int             { return 0 }
func (nothing) Result() (any, error)  { return int64(0), nil }

// database is an engine that makes its tables when a query first needs them.
type database struct {
	*sql.DB // nil if the engine is in Python
	python  *engines.Python
	tables  map[string]string
}

func open(engine string, tables map[string]string) *database {
	db := &database{DB: must.Get(engines.Connect(engine)), tables: tables}
	must.Do(engines.Register(db.DB, &udf.Function{
		Name: "do_nothing", Required: 1, Returns: udf.Integer,
		Args: []udf.Arg{{Name: "x"}, {Name: "p", Input: udf.NumberParam}, {Name: "eps", Input: udf.NumberParam}},
		Bind: func([]value.Value) (udf.State, error) { return nothing{}, nil },
	}))
	if engine == "duckdb" {
		must.Get(db.Exec("SET threads = 2"))
	}
	return db
}

// openLoaded returns DuckDB as an analyst has it: with the library loaded.
func openLoaded(tables map[string]string) *database {
	db := &database{python: must.Get(engines.StartPython("duckdb", "venv")), tables: tables}
	must.Do(db.python.Reopen())
	db.rows("SET threads = 2")
	return db
}

// openClickHouse returns ClickHouse in Python, with as many threads as DuckDB has.
func openClickHouse() *database {
	db := &database{python: must.Get(engines.StartPython("clickhouse", "chdb"))}
	must.Do(db.python.Reopen())
	db.rows("SET max_threads = 2, max_parsing_threads = 2")
	return db
}

func (db *database) rows(query string) [][]any {
	if db.python != nil {
		return must.Get(db.python.Query(query))
	}
	return must.Get(logic.Rows(db.DB, query))
}

func (db *database) Close() {
	if db.python != nil {
		must.Do(db.python.Close())
	} else {
		must.Do(db.DB.Close())
	}
}

var tableName = regexp.MustCompile(`FROM (\w+)`)

func (db *database) prepare(query string) {
	for _, match := range tableName.FindAllStringSubmatch(query, -1) {
		if definition, ok := db.tables[match[1]]; ok {
			delete(db.tables, match[1])
			db.prepare(definition)
			db.rows("CREATE TABLE " + match[1] + " AS " + definition)
		}
	}
}

// query returns a contender that selects one value.
func (db *database) query(name, query string) contender {
	return contender{name: name, setup: func() { db.prepare(query) }, run: func() string {
		result := logic.Show(db.rows(query)[0][0])
		if x, isNumber := logic.Number(result); isNumber && strings.Contains(result, ".") {
			return fmt.Sprintf("%.7g", x)
		}
		return result
	}}
}
