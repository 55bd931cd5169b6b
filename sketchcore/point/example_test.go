package point_test

import (
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/point"
)

// Two depots for four cities, given by latitude and longitude.
func Example() {
	cities, err := point.New(point.Config{K: 2, Metric: point.Haversine})
	if err != nil {
		log.Fatal(err)
	}
	for _, city := range [][2]float64{{51.5, -0.1}, {48.9, 2.4}, {40.7, -74}, {42.4, -71.1}} {
		if err := cities.Add(city[0], city[1]); err != nil {
			log.Fatal(err)
		}
	}
	cover, err := cities.Cover()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("every city is within %.0f km of %v\n", cover.Radius, cover.Centers)
	// Output: every city is within 339 km of [{40.7 -74} {48.9 2.4}]
}
