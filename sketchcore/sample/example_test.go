package sample_test

import (
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/sample"
)

// User 0 has nine rows in ten, and is no likelier to be picked than any other.
func Example() {
	users, err := sample.New(sample.Config{Items: 3})
	if err != nil {
		log.Fatal(err)
	}
	for row := range int64(10_000) {
		user := int64(0)
		if row%10 == 0 {
			user = 1 + row/50
		}
		if err := users.AddInt64(user); err != nil {
			log.Fatal(err)
		}
	}
	for _, item := range users.Items() {
		fmt.Println("user", item.Value.Any(), "has", item.Count, "rows")
	}
	// Output:
	// user 35 has 5 rows
	// user 109 has 5 rows
	// user 83 has 5 rows
}
