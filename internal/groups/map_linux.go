package groups

import (
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/sqlsketch/sqlsketch/internal/memory"
)

// mapPage aligns the page, so that the kernel can back it with one huge page.
func mapPage() ([]byte, error) {
	if memory.IsCapped() { // Go never gives address space back, so pages must reuse its heap's
		return make([]byte, largePageBytes), nil
	}
	start, err := unix.MmapPtr(-1, 0, nil, 2*largePageBytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, err
	}
	// The highest aligned place adjoins the page before, and the kernel joins their mappings.
	before := largePageBytes - uintptr(start)%largePageBytes
	page := unsafe.Slice((*byte)(unsafe.Add(start, before)), largePageBytes)
	_ = unix.MunmapPtr(start, before)
	if after := largePageBytes - before; after > 0 {
		_ = unix.MunmapPtr(unsafe.Add(start, before+largePageBytes), after)
	}
	_ = unix.Madvise(page, unix.MADV_HUGEPAGE) // only a hint
	return page, nil
}

func unmapPage(page []byte) {
	if !memory.IsCapped() {
		_ = unix.MunmapPtr(unsafe.Pointer(&page[0]), largePageBytes)
	}
}
