package freq_test

import (
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func Example() {
	var words freq.Sketch
	for _, word := range []string{"to", "be", "or", "to"} {
		if err := words.AddString(word); err != nil {
			log.Fatal(err)
		}
	}
	entropy, err := words.Entropy(0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(entropy.Estimate, "bits")
	// Output: 1.5 bits
}

func ExampleSketch_DecreasingSum() {
	atMostTwice, err := freq.ParseDecreasing("f <= 2")
	if err != nil {
		log.Fatal(err)
	}
	visitors, err := freq.NewDecreasingSum(atMostTwice, freq.Config{Eps: 0.05})
	if err != nil {
		log.Fatal(err)
	}
	if err := visitors.AddBatch([]value.Key{7, 7, 7, 8, 8, 9}); err != nil {
		log.Fatal(err)
	}
	rare, err := visitors.DecreasingSum(atMostTwice, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(rare.Estimate, "came at most twice")
	// Output: 2 came at most twice
}
