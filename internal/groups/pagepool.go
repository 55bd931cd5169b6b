package groups

import (
	"fmt"
	"sync"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Large pages come straight from the system. In Go's heap they would let as much
// garbage again pile up before a collection, and would outlast their query.

// sparePages saves the next query the faults of fresh memory, if it comes soon.
var sparePages struct {
	sync.Mutex
	pages   [][]byte
	changed time.Time
}

const (
	maxSparePages = 128
	keepSparesFor = time.Second
)

// newPage returns memory with any contents.
func newPage(size int) []byte {
	if size < largePageBytes {
		return make([]byte, size)
	}
	sparePages.Lock()
	defer sparePages.Unlock()
	if last := len(sparePages.pages) - 1; last >= 0 {
		page := sparePages.pages[last]
		sparePages.pages = sparePages.pages[:last]
		return page
	}
	page, err := mapPage()
	if err != nil {
		panic(udf.Abort{Err: fmt.Errorf("the system has no more memory (%w); lower %s, or use fewer groups", err, memory.Variable)})
	}
	return page
}

func freePage(page []byte) {
	if len(page) < largePageBytes {
		return
	}
	limit, _ := memory.Limit()
	sparePages.Lock()
	defer sparePages.Unlock()
	if n := len(sparePages.pages); n >= maxSparePages || int64(n)*largePageBytes >= limit/8 {
		unmapPage(page)
		return
	}
	if len(sparePages.pages) == 0 {
		time.AfterFunc(keepSparesFor, dropSparePages)
	}
	sparePages.pages, sparePages.changed = append(sparePages.pages, page), time.Now()
}

func dropSparePages() {
	sparePages.Lock()
	defer sparePages.Unlock()
	if wait := keepSparesFor - time.Since(sparePages.changed); wait > 0 && len(sparePages.pages) > 0 {
		time.AfterFunc(wait, dropSparePages)
		return
	}
	for _, page := range sparePages.pages {
		unmapPage(page)
	}
	sparePages.pages = nil
}
