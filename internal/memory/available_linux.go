package memory

import (
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// available returns the least of the machine's memory, the control group's
// limit, and two thirds of what is left under the process's resource limits. Those
// also count the gaps in Go's heap, which it never gives back.
func available() int64 {
	least := uint64(unknownMachine)
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) == nil {
		least = uint64(info.Totalram) * uint64(info.Unit) //nolint:unconvert // 32 bits on some CPUs
	}
	// The fields of statm that count, in pages, against each limit.
	for resource, field := range map[int]int{unix.RLIMIT_AS: 0, unix.RLIMIT_DATA: 5} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil {
			pages, _ := readNumber("/proc/self/statm", field)
			least = min(least, (limit.Cur-min(limit.Cur, pages*uint64(os.Getpagesize())))/3*2)
		}
	}
	for _, file := range cgroupLimitFiles() {
		if limit, ok := readNumber(file, 0); ok {
			least = min(least, limit)
		}
	}
	return int64(least)
}

// IsCapped reports whether the process had a limit on its address space or its data when
// first asked. Every mapping and every thread's stack counts against those.
var IsCapped = sync.OnceValue(func() bool {
	return slices.ContainsFunc([]int{unix.RLIMIT_AS, unix.RLIMIT_DATA}, func(resource int) bool {
		var limit unix.Rlimit
		return unix.Getrlimit(resource, &limit) != nil || limit.Cur != unix.RLIM_INFINITY
	})
})

// cgroupLimitFiles lists the limits of our control group and those above it,
// in both versions of the interface.
func cgroupLimitFiles() (files []string) {
	text, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(text)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			files = append(files, path.Join("/sys/fs/cgroup", group, "memory.max"),
				path.Join("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"))
			if group == "/" {
				break
			}
		}
	}
	return files
}

func readNumber(file string, field int) (uint64, bool) {
	text, _ := os.ReadFile(file)
	fields := strings.Fields(string(text))
	if field >= len(fields) {
		return 0, false
	}
	n, err := strconv.ParseUint(fields[field], 10, 64)
	return n, err == nil
}
