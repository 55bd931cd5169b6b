package examples

import (
	"context"
	"fmt"
	"log"

	_ "github.com/duckdb/duckdb-go/v2"
	"github.com/jmoiron/sqlx"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/ext/duckdb"
)

func Example_register() {
	db := sqlx.MustOpen("duckdb", "")
	defer db.Close()
	if err := duckdb.Register(context.Background(), db.DB); err != nil {
		log.Fatal(err)
	}

	var row struct {
		Top     aggregates.Items
		Entropy aggregates.Bounds
		Sketch  aggregates.Sketch
	}
	err := db.Get(&row, `
		SELECT top_items(word, 1) AS top, freq_sketch(word) AS sketch, sketch_entropy_bounds(sketch) AS entropy
		FROM (VALUES ('a'), ('a'), ('b'), ('c')) words(word)`)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v %+v\n", row.Top, row.Entropy)

	var second float64
	if err := db.Get(&second, "SELECT sketch_moment(?, 2)", row.Sketch); err != nil {
		log.Fatal(err)
	}
	fmt.Println(second)
	// Output:
	// [{Item:a Count:2 Lower:2 Upper:2}] {Estimate:1.5 Lower:1.5 Upper:1.5}
	// 6
}
