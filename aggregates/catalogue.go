package aggregates

import (
	"slices"
	"strings"
	"sync"

	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Version is the version of sqlsketch, as sqlsketch_version() returns it.
const Version = "0.1.0"

// family is what one sketch adds to the catalogue.
type family struct {
	Aggregates []aggregate
	Scalars    []scalar
	Kinds      []kind
}

// families is the one list of everything that the engines register.
func families() []family {
	return []family{
		freqFamily,
		decreasingFamily,
		distinctFamily,
		setFamily,
		heavyFamily,
		countFamily,
		sampleFamily,
		quantileFamily,
		graphFamily,
		pointFamily,
		datasketchesFamily,
		storedFamily,
		currentFamily,
	}
}

// Catalogue returns every function, twins included. It is for the engine
// bindings; programs call the functions through SQL.
func Catalogue() *udf.Catalogue { return catalogue() }

var catalogue = sync.OnceValue(func() *udf.Catalogue {
	var c udf.Catalogue
	for _, f := range families() {
		for _, a := range f.Aggregates {
			c.Functions = append(c.Functions, a.functions()...)
		}
		for _, s := range f.Scalars {
			c.Functions = append(c.Functions, s.functions()...)
		}
	}
	c.Table = listing(c.Functions)
	return &c
})

// listing returns the table sqlsketch_functions().
func listing(functions []*udf.Function) udf.Table {
	const name = "sqlsketch_functions"
	rows := [][]string{{
		name, "", "A table of every function's name, arguments, description and example.",
		"SELECT name, arguments FROM " + name + "() WHERE name = 'negmoment'",
	}}
	for _, f := range functions {
		rows = append(rows, []string{f.Name, f.Signature(), f.Doc, f.Example})
	}
	slices.SortFunc(rows, func(a, b []string) int { return strings.Compare(a[0], b[0]) })
	return udf.Table{Name: name, Columns: []string{"name", "arguments", "description", "example"}, Rows: rows}
}
