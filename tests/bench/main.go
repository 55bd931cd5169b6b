// Command bench measures sqlsketch beside the engines' exact queries and their
// own approximations. Every figure is a ratio to a peer in the same run, and
// every result is printed, so that a wrong answer can't pass as a fast one.
package main

import (
	"database/sql"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime/pprof"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

var (
	only    = flag.String("only", "", "run the rows whose `section/name` matches this pattern")
	runs    = flag.Int("runs", 7, "timed runs of each query, of which the median counts")
	chart   = flag.String("chart", "", "write a chart of the speed-ups to this `file`")
	profile = flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	peakOf  = flag.String("peak-memory-of", "", "print how many bytes this DuckDB `query` adds to the process, and exit")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if *peakOf != "" {
		printPeakMemory(*peakOf)
		return
	}
	if *profile != "" {
		check(pprof.StartCPUProfile(must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	r := &report{only: must(regexp.Compile(*only))}
	duckDBSpeed(r)
	sqliteSpeed(r)
	coreSpeed(r)
	graphSpeed(r)
	storedSketches(r)
	growth(r)
	fmt.Printf("\n%d of %d targets met\n", r.met, r.targets)
	if *chart != "" {
		drawChart(*chart, r.bars)
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// nothing is an aggregate that ignores its rows: the floor under all the others.
type nothing struct{}

func (nothing) Add(*udf.Batch) error  { return nil }
func (nothing) Merge(udf.State) error { return nil }
func (nothing) Clone() udf.State      { return nothing{} }
func (nothing) Size() int             { return 0 }
func (nothing) Result() (any, error)  { return int64(0), nil }

// database is an engine that makes its tables when a query first needs them.
type database struct {
	*sql.DB
	tables map[string]string
}

func open(engine string, tables map[string]string) *database {
	db := &database{must(engines.Connect(engine)), tables}
	check(engines.Register(db.DB, &udf.Function{
		Name: "do_nothing", Required: 1, Returns: udf.Integer,
		Args: []udf.Arg{{Name: "x"}, {Name: "p", Input: udf.NumberParam}, {Name: "eps", Input: udf.NumberParam}},
		Bind: func([]value.Value) (udf.State, error) { return nothing{}, nil },
	}))
	if engine == "duckdb" {
		must(db.Exec("SET threads = 2"))
	}
	return db
}

var tableName = regexp.MustCompile(`FROM (\w+)`)

func (db *database) prepare(query string) {
	for _, match := range tableName.FindAllStringSubmatch(query, -1) {
		if definition, ok := db.tables[match[1]]; ok {
			delete(db.tables, match[1])
			db.prepare(definition)
			must(db.Exec("CREATE TABLE " + match[1] + " AS " + definition))
		}
	}
}

// query returns a contender that selects one value.
func (db *database) query(name, query string) contender {
	return contender{name, func() { db.prepare(query) }, func() string {
		result := must(logic.Rows(db.DB, query))[0][0]
		if x, isFloat := result.(float64); isFloat {
			return fmt.Sprintf("%.7g", x)
		}
		return logic.Show(result)
	}}
}
