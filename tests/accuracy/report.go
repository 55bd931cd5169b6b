package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// publish writes the plots, the table of all cells, and the page's generated parts.
func publish(cells []*cell, failures []failure, marks []mark) {
	dir := strings.TrimSuffix(*page, ".md")
	write(filepath.Join(dir, "cells.csv"), cellsCSV(cells, failures))
	marks = append(marks, readPeers(filepath.Join(*cacheDir, "peers.csv"))...)
	for _, f := range figures {
		f.draw(dir, marks)
	}
	text := string(must.Get(os.ReadFile(*page)))
	for name, body := range sections(cells, failures, marks) {
		start, end := "<!-- generated: "+name+" -->\n", "<!-- end -->"
		before, rest, started := strings.Cut(text, start)
		_, after, ended := strings.Cut(rest, end)
		if !started || !ended {
			panic(*page + " has no place for " + start)
		}
		text = before + start + body + end + after
	}
	write(*page, []byte(text))
}

func sections(cells []*cell, failures []failure, marks []mark) map[string]string {
	return map[string]string{
		"verdict":    verdict(cells, failures),
		"eps":        epsTable(where(cells, func(c *cell) bool { return c.Eps > 0 })),
		"errors":     errorTable(where(cells, func(c *cell) bool { return c.Intervals > 1 })),
		"guarantees": guaranteeTable(where(cells, func(c *cell) bool { return c.Certain })),
		"tails":      tailTable(marks),
		"failures":   failureTable(failures),
	}
}

func (c *cell) missShare() float64 { return float64(c.Missed) / float64(c.Trials) }
func (c *cell) coverage() float64  { return 1 - float64(c.Uncovered)/float64(c.Intervals) }
func (c *cell) biasShare() float64 { return math.Abs(c.Bias) / cmp.Or(c.RMSE, 1) }

// widthRatio is 0 for exact answers with exact intervals.
func (c *cell) widthRatio() float64 {
	if c.Width == 0 {
		return 0
	}
	return c.Width / c.Needed
}

func (c *cell) group() string {
	if c.Sampled {
		return c.Statistic + ", with `rate`"
	}
	return c.Statistic
}

// measure returns the figure that a rule limits, larger being worse, and how to show it.
func (f failure) measure() (float64, string) {
	switch c := f.cell; f.rule {
	case coverage:
		return -c.coverage(), fmt.Sprintf("%s of %s intervals cover", percent(c.coverage()), commas(c.Intervals))
	case width:
		return c.widthRatio(), times(c.widthRatio()) + " times as wide as needed"
	case bias:
		return c.biasShare(), fmt.Sprintf("bias %.2g, RMSE %.2g", c.Bias, c.RMSE)
	default:
		return c.missShare(), fmt.Sprintf("%d of %d miss", c.Missed, c.Trials)
	}
}

func (f failure) String() string {
	_, text := f.measure()
	return fmt.Sprintf("%s: %s: %s", f.rule, f.cell.name(), text)
}

func verdict(cells []*cell, failures []failure) string {
	tested := map[rule]func(*cell) bool{
		withinEps: func(c *cell) bool { return c.Eps > 0 },
		certainty: func(c *cell) bool { return c.Certain },
		coverage:  func(c *cell) bool { return c.Intervals > 1 },
		width:     func(c *cell) bool { return c.Intervals > 1 && c.Natural },
		bias:      func(c *cell) bool { return c.Intervals > 1 },
	}
	row := func(r rule, text string) []string {
		failed := where(failures, func(f failure) bool { return f.rule == r })
		return []string{string(r), text, commas(len(where(cells, tested[r]))), commas(len(failed))}
	}
	return markdown("rule | what must hold | cells | failing",
		row(withinEps, "an answer is outside an explicit eps in at most a share delta of the trials"),
		row(certainty, "a bound that involves no chance never fails"),
		row(coverage, "95% intervals cover at least 94% of the time"),
		row(width, "on real and Zipf inputs, without `rate`, intervals are at most twice as wide as needed"),
		row(bias, "bias is under a third of the RMSE"))
}

func worst(cells []*cell, by func(*cell) float64) *cell {
	return slices.MaxFunc(cells, func(a, b *cell) int { return cmp.Compare(by(a), by(b)) })
}

func total(cells []*cell, of func(*cell) int) (sum int) {
	for _, c := range cells {
		sum += of(c)
	}
	return sum
}

func trials(c *cell) int { return c.Trials }

func byStatistic(cells []*cell) [][]*cell {
	all := groups(cells, (*cell).group)
	slices.SortStableFunc(all, func(a, b []*cell) int { return cmp.Compare(a[0].group(), b[0].group()) })
	return all
}

func epsTable(cells []*cell) string {
	return markdown("statistic | cells | delta 0.05: least within eps | that cell | delta 0.001: misses | trials refused | cells with a refusal",
		each(byStatistic(cells), func(group []*cell) []string {
			w := worst(where(group, func(c *cell) bool { return c.Delta == 0.05 }), (*cell).missShare)
			place, rare := "", ""
			if w.Missed > 0 {
				place = join(w.Argument, w.Input, fmt.Sprint("eps=", w.Eps))
			}
			if sure := where(group, func(c *cell) bool { return c.Delta == 0.001 }); len(sure) > 0 {
				rare = fmt.Sprintf("%d in %s", total(sure, func(c *cell) int { return c.Missed }), commas(total(sure, trials)))
			}
			refusing := where(group, func(c *cell) bool { return c.Refused > 0 })
			refused := float64(total(refusing, func(c *cell) int { return c.Refused })) / float64(total(group, trials))
			return []string{w.group(), commas(len(group)), percent(1 - w.missShare()), place, rare,
				fmt.Sprintf("%.2g%%", 100*refused), commas(len(refusing))}
		})...)
}

func errorTable(cells []*cell) string {
	return markdown("statistic | cells | largest RMSE at the default size | that cell | largest bias ÷ RMSE | least coverage | largest width ÷ needed",
		each(byStatistic(cells), func(group []*cell) []string {
			rmse, place, wide := "", "", ""
			if usual := where(group, (*cell).defaultSize); len(usual) > 0 {
				w := worst(usual, func(c *cell) float64 { return c.RMSE })
				if rmse, place = fmt.Sprintf("%.3g%%", 100*w.RMSE), join(w.Argument, w.Input); w.Statistic == entropy.statistic {
					rmse = fmt.Sprintf("%.2g bits", w.RMSE)
				}
			}
			if natural := where(group, func(c *cell) bool { return c.Natural }); len(natural) > 0 {
				wide = times(worst(natural, (*cell).widthRatio).widthRatio())
			}
			return []string{group[0].group(), commas(len(group)), rmse, place,
				fmt.Sprintf("%.2f", worst(group, (*cell).biasShare).biasShare()),
				percent(worst(group, func(c *cell) float64 { return -c.coverage() }).coverage()), wide}
		})...)
}

// defaultSize reports whether the cell's sketch is as large as one built without an eps.
func (c *cell) defaultSize() bool {
	same := map[string]float64{"distinct": 0.02, "quantile": 0.01, "heavy": 0.001, "count": 0.0013}
	return !strings.Contains(c.Setting, "eps=") || c.Eps > 0 && c.Eps == same[c.Family]
}

func guaranteeTable(cells []*cell) string {
	return markdown("guarantee | cells | checks | failed | most of the allowance used",
		each(groups(cells, func(c *cell) string { return c.Statistic }), func(group []*cell) []string {
			used := ""
			if w := worst(group, func(c *cell) float64 { return c.Used }); w.Used > 0 {
				used = percent(w.Used)
			}
			return []string{group[0].Statistic, commas(len(group)), commas(total(group, trials)),
				commas(total(group, func(c *cell) int { return c.Missed })), used}
		})...)
}

func (f failure) reason() string {
	if f.excuse == nil {
		return "**Unexplained.**"
	}
	return f.excuse.reason
}

func failureTable(failures []failure) string {
	return markdown("rule | cells | the worst | why it stays",
		each(groups(failures, func(f failure) string { return string(f.rule) + f.reason() }), func(group []failure) []string {
			w := slices.MaxFunc(group, func(a, b failure) int {
				x, _ := a.measure()
				y, _ := b.measure()
				return cmp.Compare(x, y)
			})
			_, text := w.measure()
			return []string{string(w.rule), commas(len(group)), w.cell.name() + ": " + text, w.reason()}
		})...)
}

func cellsCSV(cells []*cell, failures []failure) []byte {
	fails := map[*cell]string{}
	for _, f := range failures {
		fails[f.cell] = strings.TrimSpace(fails[f.cell] + " " + string(f.rule))
	}
	rows := [][]string{strings.Fields(
		"family statistic argument input setting trials refused missed within_eps bias rmse coverage width needed_width fails")}
	for _, c := range cells {
		figures := make([]string, 6)
		if c.Eps > 0 && c.Refused < c.Trials {
			figures[0] = fmt.Sprintf("%.5g", 1-float64(c.Missed)/float64(c.Trials-c.Refused))
		}
		if c.Intervals > 0 {
			copy(figures[1:], each([]float64{c.Bias, c.RMSE, c.coverage(), c.Width, c.Needed}, func(x float64) string {
				return fmt.Sprintf("%.3g", x)
			}))
		}
		rows = append(rows, slices.Concat([]string{c.Family, c.Statistic, c.Argument, c.Input, c.Setting},
			each([]int{c.Trials, c.Refused, c.Missed}, strconv.Itoa), figures, []string{fails[c]}))
	}
	var out bytes.Buffer
	must.Do(csv.NewWriter(&out).WriteAll(rows))
	return out.Bytes()
}

func markdown(header string, rows ...[]string) string {
	lines := []string{header, "---" + strings.Repeat(" | ---", strings.Count(header, "|"))}
	for _, row := range rows {
		lines = append(lines, strings.Join(row, " | "))
	}
	return "| " + strings.Join(lines, " |\n| ") + " |\n"
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func times(ratio float64) string {
	if ratio < 10 {
		return fmt.Sprintf("%.2f", ratio)
	}
	return commas(int(min(math.Round(ratio), 1e15)))
}

func commas(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", commas(n/1000), n%1000)
}
