package main

import (
	"math"
	"strings"
)

// exception is a known failure, with why it stays. The page lists every one that occurs.
type exception struct {
	rule    rule
	applies func(c *cell) bool
	reason  string
}

func about(c *cell, statistics ...string) bool {
	for _, s := range statistics {
		if strings.HasPrefix(c.Statistic, s) {
			return true
		}
	}
	return false
}

var exceptions = []exception{{
	bias, func(c *cell) bool { return c.Sampled && about(c, "distinct count", "entropy", "power mean") },
	"A sample can't tell the distinct count, nor so the entropy or a mean frequency: see the last section. The intervals allow for it.",
}, {
	bias, func(c *cell) bool {
		return about(c, "distinct count", "decreasing sum") && c.Bias < 0 && (c.Input == "unique" || c.Input == "needle")
	},
	"A distinct count is never above the row count, nor a decreasing sum above g(1) times that. When nearly every row is unique, that removes the errors above the truth: " +
		"the RMSE falls, and what is left is all on one side.",
}, {
	bias, func(c *cell) bool {
		return about(c, "set expression", "overlap") && strings.HasPrefix(c.Input, "sets of 10 and")
	},
	"In most trials the large set's sample reaches none of the ten values, so nothing is known, the estimate is 0 and the interval is 0 to 10. " +
		"A theta sketch is unbiased here only because it sometimes answers several times ten.",
}, {
	bias, func(c *cell) bool { return about(c, "count, Count-Min") && c.Bias > 0 },
	"Count-Min's estimate is never too low, by contract.",
}, {
	bias, func(c *cell) bool { return about(c, "count, heavy sketch") },
	"The sketch is deterministic but for its filter, so its error is not noise around the truth. " +
		"A value without a counter is reported as 0.",
}, {
	bias, func(c *cell) bool { return about(c, "count, norm=2") && c.Bias < 0 && c.Argument != "top value" },
	"A count that noise could explain is reported as the rows that are certain, often 0. Otherwise a top list would be led by noise.",
}, {
	bias, func(c *cell) bool { return about(c, "count, norm=2") && c.Bias > 0 && c.Bias < c.Eps/100 },
	"A count is never below the rows that its counter saw. For a value that missed few rows, that removes the errors on one side.",
}, {
	width, func(c *cell) bool { return about(c, "count, heavy sketch") },
	"These bounds hold always, not 95% of the time, and can't tell an absent value from a rare one.",
}, {
	bias, func(c *cell) bool {
		return about(c, "quantile") && (c.Lumps > c.Intervals/10 || strings.HasPrefix(c.Input, "zipf"))
	},
	"A value with many rows lies at or next to the target rank. It takes in the errors on one side, and leaves those on the other.",
}, {
	bias, func(c *cell) bool { return c.Family == "quantile" && math.Abs(c.Bias) < 2e-5 },
	"The error is of a row or so: the answer is the true value or one neighbour, on the same side each time.",
}, {
	bias, func(c *cell) bool { return about(c, "Kolmogorov–Smirnov") && math.Abs(c.Bias) < 0.002 },
	"The largest of many noisy gaps is too large on average. The estimate takes off most of that, and the interval allows for all.",
}, {
	width, func(c *cell) bool {
		return c.Family == "quantile" && (strings.HasPrefix(c.Input, "zipf") || c.Input == "shakespeare")
	},
	"These rows have very unequal weights, so a quantile falls on a heavy value, whose own rank is seldom off. " +
		"The sketch keeps one variance for the whole gap from that value to the next.",
}, {
	bias, func(c *cell) bool { return about(c, "moment", "entropy", "power mean") && math.Abs(c.Bias) < 1e-6 },
	"Just past the exact form there is next to no noise, and what remains is the error of a numerical integral, under 1e-6.",
}, {
	width, func(c *cell) bool {
		return about(c, "moment, p < 0", "power mean") && strings.HasPrefix(c.Argument, "p=-") && strings.Contains(c.Input, "1e9 rows")
	},
	"The rarest value has hundreds of rows, so a few singletons would outweigh the whole sum. " +
		"No sample can rule them out, and an interval that did would fail on the hidden singletons.",
}, {
	width, func(c *cell) bool { return about(c, "moment, p > 2") && c.Input == "flights tailnum" && c.Eps > 0 },
	"No value stands out of 512 crowded buckets, so one as large as a whole bucket could hide there, and would rival the sum. " +
		"The default size is exact on this column.",
}}

func exceptionFor(c *cell, r rule) *exception {
	for i, e := range exceptions {
		if e.rule == r && e.applies(c) {
			return &exceptions[i]
		}
	}
	return nil
}
