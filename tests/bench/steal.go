package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// cpuTicks returns the machine's ticks so far in which it had work, and those of
// them that a hypervisor gave to others. Both are 0 where Linux doesn't say.
func cpuTicks() (wanted, stolen float64) {
	const idle, waiting, steal = 4, 5, 8
	stat, _ := os.ReadFile("/proc/stat")
	fields := strings.Fields(string(stat))
	for i := 1; i <= steal && len(fields) > steal; i++ {
		if stolen = must.Get(strconv.ParseFloat(fields[i], 64)); i != idle && i != waiting {
			wanted += stolen
		}
	}
	return wanted, stolen
}

// watchSteal returns a function that prints how far the timings since now were
// disturbed from outside the machine.
func watchSteal() func() {
	wanted, stolen := cpuTicks()
	return func() {
		if w, s := cpuTicks(); w > wanted {
			fmt.Printf("The hypervisor withheld %.0f%% of the CPU time that this run asked for.\n", 100*(s-stolen)/(w-wanted))
		}
	}
}
