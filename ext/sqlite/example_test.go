package sqlite_test

import (
	"database/sql"
	"fmt"
	"log"

	"github.com/jmoiron/sqlx"
	"github.com/mattn/go-sqlite3"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/ext/sqlite"
)

func Example() {
	db := sqlx.MustOpen(sqlite.DriverName, ":memory:")
	defer db.Close()
	db.SetMaxOpenConns(1) // each connection to :memory: is its own database
	db.MustExec(`CREATE TABLE words (day INTEGER, word TEXT);
		INSERT INTO words VALUES (1, 'a'), (1, 'a'), (1, 'b'), (1, 'c'), (2, 'a')`)

	var days []struct {
		Day      int
		Entropy  float64
		Top      aggregates.Items
		Distinct aggregates.Bounds `db:"n"`
		Sketch   aggregates.Sketch
	}
	err := db.Select(&days, `
		SELECT day, entropy_est(word) AS entropy, top_items(word, 1) AS top,
		       sketch_distinct_bounds(distinct_sketch(word)) AS n, freq_sketch(word) AS sketch
		FROM words GROUP BY day ORDER BY day`)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %+v %+v\n", days[0].Entropy, days[0].Top, days[0].Distinct)

	var second float64
	query := db.Rebind("SELECT sketch_moment(sketch_union(?, ?), 2)")
	if err := db.Get(&second, query, days[0].Sketch, days[1].Sketch); err != nil {
		log.Fatal(err)
	}
	fmt.Println(second)
	// Output:
	// 1.5 [{Item:a Count:2 Lower:2 Upper:2}] {Estimate:3 Lower:3 Upper:3}
	// 11
}

func ExampleRegister() {
	sql.Register("my_sqlite", &sqlite3.SQLiteDriver{ConnectHook: sqlite.Register})
	db, err := sql.Open("my_sqlite", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	var sum float64
	if err := db.QueryRow("SELECT negmoment(column1, -1) FROM (VALUES ('a'), ('a'), ('b'))").Scan(&sum); err != nil {
		log.Fatal(err)
	}
	fmt.Println(sum)
	// Output: 1.5
}
