package distinct_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
)

// Daily counts of visitors can't be added up, since many come on both days. Their
// sketches can.
func Example() {
	var monday, tuesday distinct.Sketch
	for id := range int64(60_000) {
		monday.AddInt64(id)
		tuesday.AddInt64(id + 40_000)
	}
	var both distinct.Sketch
	for _, day := range []*distinct.Sketch{&monday, &tuesday} {
		if err := both.Merge(day); err != nil {
			log.Fatal(err)
		}
	}
	visitors, err := both.Distinct(0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("about %.0f visitors, between %.0f and %.0f\n", visitors.Estimate, visitors.Lower, visitors.Upper)
	// Output: about 99841 visitors, between 97969 and 101749
}

// A sketch in a struct goes through encoding/json, and likewise through
// encoding/gob and database/sql.
func ExampleSketch_MarshalJSON() {
	type report struct {
		Visitors distinct.Sketch
	}
	var sent, received report
	sent.Visitors.AddString("ada")
	text, err := json.Marshal(sent)
	if err != nil {
		log.Fatal(err)
	}
	if err := json.Unmarshal(text, &received); err != nil {
		log.Fatal(err)
	}
	received.Visitors.AddString("ada")
	received.Visitors.AddString("grace")
	visitors, err := received.Visitors.Distinct(0.95)
	fmt.Println(visitors.Estimate, err)
	// Output: 2 <nil>
}
