package tests

import (
	"os"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/count"
	"github.com/sqlsketch/sqlsketch/sketchcore/datasketches"
	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/graph"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/point"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
	"github.com/sqlsketch/sqlsketch/sketchcore/sample"
	"github.com/sqlsketch/sqlsketch/sketchcore/set"
)

// sketchTypes returns an empty sketch of every type, once with the default
// settings and once with others. contract_test.go finds the rest by reflection.
func sketchTypes() []sketchType {
	fixture := func(name string) []byte { return must.Get(os.ReadFile("format/testdata/format2/" + name + ".sketch")) }
	return []sketchType{
		{must.Get(count.New(count.Config{})), must.Get(count.New(count.Config{Eps: 0.0005, Seed: 7}))},
		{must.Get(datasketches.NewHLL(datasketches.Config{})), must.Get(datasketches.NewHLL(datasketches.Config{Eps: 0.1}))},
		{must.Get(datasketches.NewTheta(datasketches.Config{})), must.Get(datasketches.NewTheta(datasketches.Config{Eps: 0.1}))},
		{new(datasketches.CPC), must.Get(datasketches.DecodeCPC(fixture("cpc_imported")))},
		{new(datasketches.TDigest), must.Get(datasketches.DecodeTDigest(fixture("tdigest_imported")))},
		{must.Get(distinct.New(distinct.Config{})), must.Get(distinct.New(distinct.Config{Eps: 0.01, Seed: 7}))},
		{must.Get(freq.New(freq.Config{})), must.Get(freq.New(freq.Config{Eps: 0.2, Seed: 7, Deletes: true}))},
		{must.Get(graph.New(graph.Config{})), must.Get(graph.New(graph.Config{Eps: 0.5, Seed: 7}))},
		{must.Get(graph.NewSpanner(3)), must.Get(graph.NewSpanner(5))},
		{must.Get(graph.NewTriangles(graph.Config{})), must.Get(graph.NewTriangles(graph.Config{Eps: 0.5, Seed: 7}))},
		{new(graph.Forest), new(graph.Forest)},
		{new(graph.Matching), new(graph.Matching)},
		{must.Get(heavy.New(heavy.Config{})), must.Get(heavy.New(heavy.Config{Eps: 0.0005, Seed: 7}))},
		{must.Get(heavy.NewTotals(heavy.Config{})), must.Get(heavy.NewTotals(heavy.Config{Eps: 0.0005, Seed: 7}))},
		{must.Get(point.New(point.Config{})), must.Get(point.New(point.Config{K: 3, Eps: 0.1}))},
		{must.Get(point.NewCenters(point.Config{})), must.Get(point.NewCenters(point.Config{K: 3, Eps: 0.1}))},
		{must.Get(point.NewCircle(0)), must.Get(point.NewCircle(1e-4))},
		{must.Get(quantile.New(quantile.Config{})), must.Get(quantile.New(quantile.Config{Eps: 0.005, Seed: 7}))},
		{must.Get(quantile.New(quantile.Config{})), must.Get(quantile.New(quantile.Config{Relative: true, Deletes: true}))},
		{must.Get(sample.New(sample.Config{})), must.Get(sample.New(sample.Config{Items: 200, Seed: 7}))},
		{must.Get(set.New(set.Config{})), must.Get(set.New(set.Config{Eps: 0.1, Seed: 7}))},
	}
}
