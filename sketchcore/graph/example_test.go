package graph_test

import (
	"fmt"
	"log"

	"github.com/sqlsketch/sqlsketch/sketchcore/graph"
)

func Example() {
	var friends graph.Sketch
	for _, pair := range [][2]string{{"ada", "bo"}, {"bo", "cy"}, {"cy", "ada"}, {"di", "ed"}} {
		if err := friends.AddString(pair[0], pair[1]); err != nil {
			log.Fatal(err)
		}
	}
	triangles, err := friends.Triangles()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(friends.Components(), "groups,", triangles, "triangle")
	// Output: 2 groups, 1 triangle
}
