//go:build linux || darwin

package spill

import (
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// folder prefers /var/tmp, since /tmp is often in memory.
func folder() string {
	const onDisk = "/var/tmp"
	if os.Getenv("TMPDIR") == "" && unix.Access(onDisk, unix.W_OK) == nil {
		return onDisk
	}
	return os.TempDir()
}

func freeBytes(folder string) int64 {
	var disk unix.Statfs_t
	if unix.Statfs(folder, &disk) != nil {
		return 0
	}
	return int64(min(disk.Bavail*uint64(disk.Bsize), math.MaxInt64))
}

// largestFile returns the size past which a write would end the process.
func largestFile() int64 {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_FSIZE, &limit) != nil {
		return 0
	}
	return int64(min(limit.Cur, math.MaxInt64))
}
