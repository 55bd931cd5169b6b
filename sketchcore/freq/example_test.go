package freq_test

import (
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func Example() {
	s, err := freq.New(freq.Config{})
	if err != nil {
		log.Fatal(err)
	}
	if err := s.AddBatch([]value.Key{7, 7, 8, 9}); err != nil {
		log.Fatal(err)
	}
	entropy, _ := s.Entropy(0.95)
	moment, _ := s.Moment(-1, 0.95)
	fmt.Println(entropy.Estimate, moment.Estimate)
	// Output: 1.5 2.5
}
