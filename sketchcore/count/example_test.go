package count_test

import (
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/count"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func Example() {
	var stock count.Sketch
	for _, item := range []string{"bolt", "nut", "bolt", "bolt"} {
		if err := stock.AddString(item); err != nil {
			log.Fatal(err)
		}
	}
	if err := stock.AddWeighted(value.TextKey("bolt"), -1); err != nil { // one is sold
		log.Fatal(err)
	}
	bolts, err := stock.Count(value.TextKey("bolt"), 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bolts.Estimate, "bolts")
	// Output: 2 bolts
}
