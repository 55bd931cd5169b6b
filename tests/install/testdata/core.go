// This program sketches the integers that are its arguments, with no database.
package main

import (
	"encoding/json"
	"log"
	"os"
	"strconv"

	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func main() {
	frequencies := must(freq.New(freq.Config{}))
	values := must(distinct.New(distinct.Config{}))
	top := must(heavy.New(heavy.Config{Phi: 0.1}))
	for _, arg := range os.Args[1:] {
		v := value.Int(must(strconv.ParseInt(arg, 10, 64)))
		check(frequencies.AddWeighted(v.Key, 1))
		check(values.AddWeighted(v.Key, 1))
		check(top.AddWeighted(v, 1))
	}
	var items []map[string]any
	for _, item := range must(top.HeavyHitters(0.1)) {
		items = append(items, map[string]any{"item": item.Value.String(), "count": item.Count})
	}
	check(json.NewEncoder(os.Stdout).Encode([]any{
		must(frequencies.Moment(-1, 0.95)).Estimate,
		must(frequencies.Moment(2, 0.95)).Estimate,
		must(values.Distinct(0.95)).Estimate,
		must(frequencies.Entropy(0.95)).Estimate,
		items,
	}))
}

func must[T any](result T, err error) T {
	check(err)
	return result
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
