package groups

import (
	"math"
	"sync"
	"time"
)

// site is where new groups come from: the address of the host's array of states.
// Each of DuckDB's hash tables has its own, so a chunk in which every group is new
// can join the cohort of the chunks before it. It is only a hint. If two queries
// happen to share a cohort, the memory of the first lasts as long as the second.
type site struct {
	address   uintptr
	aggregate aggregateKey
}

// registry knows the cohorts that exist.
var registry struct {
	byID sync.Map // of *cohort; read without the lock

	sync.Mutex
	lastID   uint64
	open     map[site]*cohort // those that aren't answering yet
	resident map[*cohort]bool // those that aren't parked
	count    int
}

// retired is in place of the pins of a cohort that has left the registry.
const retired = math.MinInt64 / 2

var started = time.Now()

// now returns the time on the clock of cohort.lastUsed.
func now() int64 { return int64(time.Since(started)) }

// Live returns the number of cohorts, parked ones included.
func Live() int {
	registry.Lock()
	defer registry.Unlock()
	return registry.count
}

// pinByID returns nil if the cohort is gone.
func pinByID(id uint64) *cohort {
	found, _ := registry.byID.Load(id)
	if co, _ := found.(*cohort); co != nil && co.pins.Add(1) > 0 {
		return co
	}
	return nil
}

// pinAtSite returns the cohort for a site's new groups.
func pinAtSite(address uintptr, a *Aggregate) *cohort {
	at := site{address, a.key()}
	registry.Lock()
	defer registry.Unlock()
	co := registry.open[at]
	if co == nil || co.isParked.Load() {
		if registry.open == nil {
			registry.open, registry.resident = map[site]*cohort{}, map[*cohort]bool{}
		}
		registry.lastID++
		registry.count++
		co = &cohort{Aggregate: *a, id: registry.lastID, began: now(), site: at}
		co.charge(cohortBytes)
		registry.open[at], registry.resident[co] = co, true
		registry.byID.Store(co.id, co)
		startJanitor()
	}
	co.pins.Add(1)
	return co
}

// beginAnswering keeps later sites from adding groups to a cohort that may be abandoned.
func (co *cohort) beginAnswering() {
	if co.answering.Load() {
		return
	}
	registry.Lock()
	defer registry.Unlock()
	co.answering.Store(true)
	co.leaveSite()
}

// leaveSite needs the registry's lock.
func (co *cohort) leaveSite() {
	if registry.open[co.site] == co {
		delete(registry.open, co.site)
	}
}

// dependOn records that some of a cohort's parts are groups of another.
func (co *cohort) dependOn(source *cohort) {
	registry.Lock()
	defer registry.Unlock()
	if co.sources == nil {
		co.sources = map[*cohort]bool{}
	}
	if source.dependents == nil {
		source.dependents = map[*cohort]bool{}
	}
	co.sources[source], source.dependents[co] = true, true
}

// unpin ends a call's use of a cohort, in which the number of its groups changed.
func (co *cohort) unpin(newGroups int64) {
	co.groups.Add(newGroups)
	co.lastUsed.Store(now())
	if co.pins.Add(-1) == 0 && co.groups.Load() == 0 {
		retire(co, func() bool { return !co.isNeeded(map[*cohort]bool{}) })
	}
}

// isNeeded reports whether a group or a call leads to the cohort. Cohorts can lead
// to each other, since threads build a window's tree together. It needs the
// registry's lock.
func (co *cohort) isNeeded(seen map[*cohort]bool) bool {
	if co.pins.Load() > 0 || co.groups.Load() > 0 {
		return true
	}
	seen[co] = true
	for dependent := range co.dependents {
		if !seen[dependent] && dependent.isNeeded(seen) {
			return true
		}
	}
	return false
}

// retire frees a cohort that no call is using, if a condition holds under the
// registry's lock, and then the cohorts that only it needed.
func retire(co *cohort, condition func() bool) (done bool) {
	var gone []*cohort
	registry.Lock()
	if condition() && co.pins.CompareAndSwap(0, retired) {
		gone = append(gone, co)
	}
	for i := 0; i < len(gone); i++ {
		for _, source := range gone[i].unregister() {
			if !source.isNeeded(map[*cohort]bool{}) && source.pins.CompareAndSwap(0, retired) {
				gone = append(gone, source)
			}
		}
	}
	registry.Unlock()
	for _, co := range gone {
		co.free()
	}
	return len(gone) > 0
}

// unregister returns the cohort's sources. It needs the registry's lock.
func (co *cohort) unregister() (sources []*cohort) {
	registry.byID.Delete(co.id)
	registry.count--
	delete(registry.resident, co)
	co.leaveSite()
	for dependent := range co.dependents {
		delete(dependent.sources, co)
	}
	for source := range co.sources {
		delete(source.dependents, co)
		sources = append(sources, source)
	}
	co.sources, co.dependents = nil, nil
	return sources
}

// Sweep frees the cohorts of the owners that idle returns, which no query may be
// using at that moment. Queries that start later keep theirs.
func Sweep(idle func() map[Owner]bool) {
	before := now()
	owners := idle()
	if len(owners) == 0 {
		return
	}
	for _, found := range registry.byID.Range {
		if co := found.(*cohort); owners[co.Owner] {
			retire(co, func() bool { return co.lastUsed.Load() < before })
		}
	}
}
