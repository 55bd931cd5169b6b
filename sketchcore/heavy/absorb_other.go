//go:build !amd64 || purego

package heavy

import (
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func absorb(keys []value.Key, f filter, runs []run[int64], entries []tally.Entry, salt uint64, bar int64) int {
	return absorbPortable(keys, f, runs, entries, salt, bar)
}
