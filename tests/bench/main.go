// Command bench measures sqlsketch beside the engines' exact queries and their
// own approximations. Every figure is a ratio to a peer in the same run, and
// every result is printed, so that a wrong answer can't pass as a fast one.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime/pprof"

	"golang.org/x/sys/cpu"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

var (
	only    = flag.String("only", "", "run the rows whose `section/name` matches this pattern")
	runs    = flag.Int("runs", 21, "the most timed runs of each query, of which the median counts")
	profile = flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	peakOf  = flag.String("peak-memory-of", "", "print how many bytes this DuckDB `query` adds to the process, and exit")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if *peakOf != "" {
		printPeakMemory(*peakOf)
		return
	}
	if *profile != "" {
		must.Do(pprof.StartCPUProfile(must.Get(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	fmt.Printf("The CPU has AVX-512: %v. It has AVX2: %v.\n", cpu.X86.HasAVX512F, cpu.X86.HasAVX2)
	defer watchSteal()()
	r := &report{only: must.Get(regexp.Compile(*only))}
	grid(r)
	groupMemory(r)
	duckDBSpeed(r, "linked", open("duckdb", duckDBTables()))
	duckDBSpeed(r, "loaded", openLoaded(duckDBTables()))
	quantileSpeed(r)
	topSpeed(r)
	topWinners(r)
	sqliteSpeed(r)
	coreSpeed(r)
	graphSpeed(r)
	storedSketches(r)
	freqSpeed(r)
	setSpeed(r)
	growth(r)
	profilerSpeed(r)
	fmt.Printf("\n%d of %d targets met\n", r.met, r.targets)
}
