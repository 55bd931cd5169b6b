package set_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/set"
)

func Example() {
	var visited, bought set.Sketch
	err := errors.Join(visited.AddString("ann"), visited.AddString("bob"), visited.AddString("cy"), bought.AddString("bob"))
	if err != nil {
		log.Fatal(err)
	}
	if err := visited.Except(&bought); err != nil {
		log.Fatal(err)
	}
	n, err := visited.Distinct(0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(n.Estimate, "visitors bought nothing")
	// Output: 2 visitors bought nothing
}
