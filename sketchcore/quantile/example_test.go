package quantile_test

import (
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

func Example() {
	var millis quantile.Sketch
	for i := range int64(1000) {
		millis.AddInt64(10 + i%200)
	}
	p99, err := millis.Quantile(0.99, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("99% of requests took at most", p99.Estimate, "ms")
	// Output: 99% of requests took at most 207 ms
}
