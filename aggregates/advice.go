package aggregates

import (
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// advice translates errors. Those of sketchcore tell a Go program what to do; a
// query's author needs the same advice in terms of SQL. Each phrase on the left
// is replaced in the error of every function, so it must be too specific to occur
// in a user's text. An earlier line wins over a later one.
var advice = []struct{ inGo, inSQL string }{
	{sketchcore.ErrNegativeWeight.Error(), "negative weights need freq_sketch, a moment, entropy_est or " +
		"approx_distinct with the option deletes=true, or count_sketch"},
	{"leave Config.Eps at 0, for", "leave out eps, or pass NULL, for"},
	{"leave Config.Eps at 0", "pass NULL as eps"},
	{"Config.Relative and Config.Deletes", "the options 'error=relative, deletes=true'"},
	{"Config.Relative", "error=relative"},
	{"built with Config.Deletes", "built with the option deletes=true"},
	{"Config.MaxRows", "max_rows"},
	{"Config.MinP", "min_p"},
	{"for moments above 2, or", "for fk, or"},
	{"split it into parts", "split it with GROUP BY or a filter"},
	{"the Haversine metric", "metric=haversine"},
	{"the Euclidean metric", "metric=euclidean"},
}

var adviceInSQL = func() *strings.Replacer {
	var pairs []string
	for _, a := range advice {
		pairs = append(pairs, a.inGo, a.inSQL)
	}
	return strings.NewReplacer(pairs...)
}()
