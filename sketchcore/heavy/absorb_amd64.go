//go:build !purego

package heavy

import (
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// absorb is [absorbPortable], for which the compiler runs out of registers.
//
//go:noescape
func absorb(keys []value.Key, f filter, runs []run[int64], entries []tally.Entry, salt uint64, bar int64) int
