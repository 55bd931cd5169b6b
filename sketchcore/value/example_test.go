package value_test

import (
	"fmt"
	"log"
	"time"

	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// This counts what approx_distinct((user, day::DATE)) counts in DuckDB, and merges
// with a distinct_sketch of those columns.
func Example() {
	var userDays distinct.Sketch
	morning := time.Date(2024, 3, 1, 9, 0, 0, 0, time.UTC)
	for _, visit := range []time.Time{morning, morning.Add(time.Hour), morning.AddDate(0, 0, 1)} {
		userDays.Add(value.StructKey(value.TextKey("ada"), value.DateKey(visit)))
	}
	n, err := userDays.Distinct(0.95)
	fmt.Println(n.Estimate, err)
	// Output: 2 <nil>
}

func ExampleOf() {
	for _, x := range []any{uint8(7), time.Unix(0, 0), []string{"a", "b, c"}} {
		v, err := value.Of(x)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(v)
	}
	// Output:
	// 7
	// 1970-01-01 00:00:00
	// [a, 'b, c']
}
