// This program prints the one value of the query that is its argument.
package main

import (
	"database/sql"
	"fmt"
	"log"
	"os"

	"github.com/sqlsketch/sqlsketch/ext/sqlite"
)

func main() {
	db, err := sql.Open(sqlite.DriverName, ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	var answer string
	if err := db.QueryRow(os.Args[1]).Scan(&answer); err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer)
}
