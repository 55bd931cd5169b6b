package heavy_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
)

func Example() {
	var words heavy.Sketch
	for _, word := range strings.Fields("to be or not to be is to ask") {
		if err := words.AddString(word); err != nil {
			log.Fatal(err)
		}
	}
	top, err := words.Top(2)
	if err != nil {
		log.Fatal(err)
	}
	for _, item := range top {
		fmt.Println(item.Value.Any(), item.Count)
	}
	// Output:
	// to 3
	// be 2
}

func ExampleTotals() {
	var revenue heavy.Totals
	for _, order := range []struct {
		customer string
		amount   float64
	}{{"ann", 12.5}, {"bob", 20}, {"ann", 9.25}} {
		if err := revenue.AddString(order.customer, order.amount); err != nil {
			log.Fatal(err)
		}
	}
	top, err := revenue.Top(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(top[0].Value.Any(), top[0].Total)
	// Output: ann 21.75
}
