package datasketches_test

import (
	"encoding/hex"
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/datasketches"
)

func Example() {
	// Another system's HLL sketch of the integers 1 and 2.
	theirs, _ := hex.DecodeString("0201070C030802002BF2FB06862FF90D")
	imported, err := datasketches.Import(theirs, "")
	if err != nil {
		log.Fatal(err)
	}
	users := imported.(*datasketches.HLL)
	for _, id := range []int64{2, 3} {
		if err := users.AddInt64(id); err != nil {
			log.Fatal(err)
		}
	}
	n, err := users.Distinct(0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f users\n", n.Estimate)
	// Output: 3 users
}
