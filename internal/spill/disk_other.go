//go:build !linux && !darwin

package spill

import (
	"math"
	"os"
)

func folder() string { return os.TempDir() }

// freeBytes is a guess, which gives a limit of 2 GiB.
func freeBytes(string) int64 { return 20 << 30 }

func largestFile() int64 { return math.MaxInt64 }
