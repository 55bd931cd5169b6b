// Package memory keeps the total size of live states under a limit. The Go
// runtime ends the process when it runs out of memory, and the hosts' own
// limits don't see our states, so a query has to fail before that.
package memory

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
)

// Variable is the environment variable that sets the limit.
const Variable = "SQLSKETCH_MAX_MEMORY"

// unknownMachine is the memory assumed where the system won't say.
const unknownMachine = 4 << 30

var used atomic.Int64

// Used returns the bytes that live states hold.
func Used() int64 { return used.Load() }

// Limit returns the most that live states may hold. It is read once.
var Limit = sync.OnceValues(func() (int64, error) {
	if text := strings.TrimSpace(os.Getenv(Variable)); text != "" {
		return ParseSize(Variable, text)
	}
	return available() / 2, nil
})

// Charge records that states grew, or shrank, by delta bytes. Growth is followed
// by [Check], and stands even if that fails: the memory is in use until the failed
// query frees it.
func Charge(delta int64) { used.Add(delta) }

var relieve = func(isShort func() bool) {}

// OnShortage names a function that tries to free memory before a query fails.
// Only a package's init may call it.
func OnShortage(try func(isShort func() bool)) { relieve = try }

// Check fails if live states hold more than the limit. The caller must hold no
// lock, since it may wait for memory to be freed.
func Check() error {
	limit, err := Limit()
	if err != nil || Used() <= limit {
		return err
	}
	isShort := true
	relieve(func() bool {
		isShort = Used() > limit
		return isShort
	})
	if !isShort {
		return nil
	}
	return fmt.Errorf("sketches in use need more than %s (%d bytes); raise it, or use a larger eps or fewer groups",
		Variable, limit)
}

var units = map[string]float64{
	"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

// ParseSize reads the value of an environment variable that is a number of bytes.
func ParseSize(variable, text string) (int64, error) {
	lower := strings.ToLower(text)
	digits := strings.TrimRight(lower, "kmgtib")
	number, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	size := number * units[lower[len(digits):]]
	if err != nil || !(size >= 1 && size < 1<<62) {
		return 0, fmt.Errorf("%s must be a size such as 500MB or 2GiB, got %q", variable, text)
	}
	return int64(size), nil
}
