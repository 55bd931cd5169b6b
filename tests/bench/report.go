package main

import (
	"fmt"
	"regexp"
)

// report prints Markdown tables, and keeps score.
type report struct {
	only            *regexp.Regexp
	section, header string
	met, targets    int
}

const (
	speedHeader  = "| ours | ms | result | against | ms | result | speed-up | target |\n|---|--:|--:|---|--:|--:|--:|---|"
	figureHeader = "| measure | figure | target |\n|---|--:|---|"
)

func (r *report) start(section, title, header string) {
	r.section, r.header = section, "\n### "+title+"\n\n"+header
}

// wants reports whether a row is to run, and if so prints any pending heading.
func (r *report) wants(name string) bool {
	if !r.only.MatchString(r.section + "/" + name) {
		return false
	}
	if r.header != "" {
		fmt.Println(r.header)
		r.header = ""
	}
	return true
}

func (r *report) verdict(met bool, target string) string {
	if r.targets++; met {
		r.met++
		return target
	}
	return target + " **missed**"
}

// speed prints how many times faster ours is than a peer. A target of 0 is none.
func (r *report) speed(ours, peer contender, target float64) {
	if !r.wants(ours.name + "/" + peer.name) {
		return
	}
	ms, results := race(ours, peer)
	ratio, verdict := medianRatio(ms[1], ms[0]), ""
	if target > 0 {
		verdict = r.verdict(ratio >= target, fmt.Sprintf("%.3g", target))
	}
	fmt.Printf("| %s | %.1f | %.24s | %s | %.1f | %.24s | %.2f | %s |\n",
		ours.name, median(ms[0]), results[0], peer.name, median(ms[1]), results[1], ratio, verdict)
}

// atLeast prints a speed-up that has been measured.
func (r *report) atLeast(name string, figure, target float64) {
	verdict := ""
	if target > 0 {
		verdict = r.verdict(figure >= target, fmt.Sprintf("≥ %g", target))
	}
	fmt.Printf("| %s | %.2f | %s |\n", name, figure, verdict)
}

// atMost prints a figure that has an upper limit. A limit of 0 is none.
func (r *report) atMost(name string, limit float64, measure func() (figure float64, detail string)) {
	if !r.wants(name) {
		return
	}
	figure, detail := measure()
	verdict := ""
	if limit > 0 {
		verdict = r.verdict(figure <= limit, fmt.Sprintf("≤ %g", limit))
	}
	if detail != "" {
		name += " (" + detail + ")"
	}
	fmt.Printf("| %s | %.4g | %s |\n", name, figure, verdict)
}
