package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func available() int64 {
	// MEMORYSTATUSEX: its size in the first word, the physical memory in the second.
	status := [8]uint64{64}
	call := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if ok, _, _ := call.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return unknownMachine
	}
	return int64(status[1])
}
