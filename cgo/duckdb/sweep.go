package duckdb

// #include "shim.h"
import "C"

import (
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/groups"
)

// watched lists the functions that may have states which DuckDB has abandoned;
// see owner.c. A timer runs while there are any.
var watched struct {
	sync.Mutex
	owners []*C.sk_owner
	timing bool
}

const sweepEvery = 100 * time.Millisecond

// watch is called before a function gets states, and whenever it uses them.
func watch(owner *C.sk_owner) {
	if !C.sk_duckdb_watch(owner) {
		return
	}
	watched.Lock()
	defer watched.Unlock()
	watched.owners = append(watched.owners, owner)
	if !watched.timing {
		watched.timing = true
		time.AfterFunc(sweepEvery, sweep)
	}
}

func sweep() {
	groups.Sweep(func() map[groups.Owner]bool {
		watched.Lock()
		defer watched.Unlock()
		idle := map[groups.Owner]bool{}
		watched.owners = slices.DeleteFunc(watched.owners, func(owner *C.sk_owner) bool {
			if !C.sk_duckdb_is_idle(owner) {
				return false
			}
			idle[groups.Owner(unsafe.Pointer(owner))] = true
			C.sk_duckdb_unwatch(owner)
			return true
		})
		return idle
	})
	watched.Lock()
	defer watched.Unlock()
	if watched.timing = len(watched.owners) > 0; watched.timing {
		time.AfterFunc(sweepEvery, sweep)
	}
}
