// This program sketches the integers that are its arguments, with no database.
package main

import (
	"encoding/json"
	"errors"
	"log"
	"os"
	"strconv"

	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
)

func main() {
	var frequencies freq.Sketch
	var values distinct.Sketch
	var top heavy.Sketch
	for _, arg := range os.Args[1:] {
		n, err := strconv.ParseInt(arg, 10, 64)
		if err != nil {
			log.Fatal(err)
		}
		values.AddInt64(n)
		if err := errors.Join(frequencies.AddInt64(n), top.AddInt64(n)); err != nil {
			log.Fatal(err)
		}
	}

	const confidence = 0.95
	rarity, rarityErr := frequencies.Moment(-1, confidence)
	second, secondErr := frequencies.Moment(2, confidence)
	entropy, entropyErr := frequencies.Entropy(confidence)
	count, countErr := values.Distinct(confidence)
	hitters, hittersErr := top.HeavyHitters(0.1)
	if err := errors.Join(rarityErr, secondErr, entropyErr, countErr, hittersErr); err != nil {
		log.Fatal(err)
	}
	var items []map[string]any
	for _, item := range hitters {
		items = append(items, map[string]any{"item": item.Value.String(), "count": item.Count})
	}
	answers := []any{rarity.Estimate, second.Estimate, count.Estimate, entropy.Estimate, items}
	if err := json.NewEncoder(os.Stdout).Encode(answers); err != nil {
		log.Fatal(err)
	}
}
