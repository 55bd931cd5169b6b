// Accuracy measures every eps and interval that the sketches promise, judges
// them, and writes the tables and plots of docs/accuracy.md.
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

var (
	cacheDir = flag.String("cache", "build/accuracy", "the folder for each family's results, and the peers'")
	page     = flag.String("page", "docs/accuracy.md", "the page to update; its plots and cells go in a folder of its name")
	rerun    = flag.String("run", "all", "the families to run, with commas, or all; the others come from the cache")
	seeds    = flag.Int("seeds", fullSeeds, "the least seeds a cell; with fewer than the default, the page is left alone")
)

func main() {
	flag.Parse()
	log.SetFlags(0)
	debug.SetGCPercent(400)
	names := append(each(families, func(f family) string { return f.name }), "curves", "all", "none")
	for name := range strings.SplitSeq(*rerun, ",") {
		if !slices.Contains(names, name) {
			log.Fatalf("-run has %q, but takes %s", name, join(names...))
		}
	}
	var cells []*cell
	complete := *seeds >= fullSeeds
	for _, f := range families {
		some, ok := cached(f.name, func() []*cell { return f.run(*seeds) })
		cells, complete = append(cells, some...), complete && ok
	}
	curves, ok := cached("curves", func() []mark { return measureCurves(*seeds) })
	failures := judge(cells)
	if complete && ok {
		publish(cells, failures, curves)
	} else {
		log.Printf("%s is unchanged, since the study is not complete", *page)
	}
	unexcused := 0
	for _, f := range failures {
		if f.excuse == nil {
			log.Println("FAIL", f)
			unexcused++
		}
	}
	log.Printf("%d cells: %d failures, and %d known exceptions", len(cells), unexcused, len(failures)-unexcused)
	if unexcused > 0 {
		os.Exit(1)
	}
}

// cached measures a family if -run names it, and otherwise returns its last
// full results, if there are any.
func cached[T any](name string, measure func() T) (results T, ok bool) {
	file := filepath.Join(*cacheDir, name+".json")
	if chosen := strings.Split(*rerun, ","); slices.Contains(chosen, name) || slices.Contains(chosen, "all") {
		start := time.Now()
		results = measure()
		log.Printf("%s took %.0f s", name, time.Since(start).Seconds())
		if *seeds >= fullSeeds {
			write(file, must.Get(json.Marshal(results)))
		}
		return results, true
	}
	data, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return results, false
	}
	must.Do(json.Unmarshal(must.Get(data, err), &results))
	return results, true
}

func write(file string, data []byte) {
	must.Do(os.MkdirAll(filepath.Dir(file), 0o755))
	must.Do(os.WriteFile(file, data, 0o644))
}
