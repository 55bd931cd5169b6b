package main

import (
	"math"
	"math/rand/v2"
	"strings"
	"sync"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// newZipf returns a generator of the same distribution as zipfRank.
func newZipf(rows int) func() int64 {
	rng := rand.New(rand.NewPCG(1, 2))
	top := math.Log(float64(rows) * 2 / 3)
	return func() int64 { return int64(math.Round(math.Exp(rng.Float64() * top))) }
}

// fillOnce returns a wrapper for the contenders that need an SQLite table.
func (db *database) fillOnce(table, columns string, rows int, next func() []any) func(contender) contender {
	fill := sync.OnceFunc(func() {
		const atOnce = 500
		must.Get(db.Exec("CREATE TABLE " + table + " (" + columns + ")"))
		tuple := ", (?" + strings.Repeat(", ?", strings.Count(columns, ",")) + ")"
		insert := must.Get(db.Prepare("INSERT INTO " + table + " VALUES " + strings.Repeat(tuple, atOnce)[2:]))
		defer insert.Close()
		for range rows / atOnce {
			var args []any
			for range atOnce {
				args = append(args, next()...)
			}
			must.Get(insert.Exec(args...))
		}
	})
	return func(c contender) contender {
		c.setup = fill
		return c
	}
}
