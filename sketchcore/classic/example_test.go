package classic_test

import (
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/classic"
)

func ExampleTugOfWar() {
	size, err := classic.TugOfWarSize(0.1, 0.05)
	if err != nil {
		log.Fatal(err)
	}
	sketch, err := classic.NewTugOfWar(size, 1)
	if err != nil {
		log.Fatal(err)
	}
	for key := range uint64(1000) {
		sketch.AddWeighted(key, 3)
	}
	fmt.Printf("F2 is 9000, estimated as %.0f from %d bytes\n", sketch.Estimate(), sketch.Bytes())
	// Output: F2 is 9000, estimated as 9049 from 32008 bytes
}

func ExampleMunroPaterson() {
	squares := func(yield func(int) bool) {
		for i := -5000; i <= 5000 && yield(i*i); i++ {
		}
	}
	buffer, err := classic.MunroPatersonBuffer(10001, 3)
	if err != nil {
		log.Fatal(err)
	}
	median, err := classic.MunroPaterson(squares, 5001, buffer)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(median.Value, "in", median.Passes, "passes")
	// Output: 6250000 in 3 passes
}

func ExampleNewGuha() {
	clusters, err := classic.NewGuha(3, 0.1, func(a, b float64) float64 { return math.Abs(a - b) })
	if err != nil {
		log.Fatal(err)
	}
	for _, x := range []float64{1, 50, 2, 3, 99, 51, 100, 52} {
		clusters.Add(x)
	}
	centers, radius := clusters.Centers()
	slices.Sort(centers)
	fmt.Printf("%v within %.1f\n", centers, radius)
	// Output: [1 50 99] within 2.0
}
