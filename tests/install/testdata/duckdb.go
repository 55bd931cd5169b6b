// This program prints the one value of the query that is its argument.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"os"

	_ "github.com/duckdb/duckdb-go/v2"

	"github.com/sqlsketch/sqlsketch/ext/duckdb"
)

func main() {
	db, err := sql.Open("duckdb", "")
	if err != nil {
		log.Fatal(err)
	}
	if err := duckdb.Register(context.Background(), db); err != nil {
		log.Fatal(err)
	}
	var answer string
	if err := db.QueryRow(os.Args[1]).Scan(&answer); err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer)
}
