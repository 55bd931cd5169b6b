package groups

import (
	"cmp"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/spill"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// The janitor decides which cohorts to park. Parking is never wrong, only slow for
// a query that comes back. A cohort is lost only when the file is full too.

const (
	janitorEvery = 50 * time.Millisecond

	// An answering cohort is parked after a pause that is several times as long as
	// parking it takes, and four times as long again each time that it has returned.
	answeringPause, pausePerMB = 150 * time.Millisecond, 5 * time.Millisecond
	// Any other is nearly always part of a running query.
	buildingPause = time.Minute
	// When memory is short, this is how long a query waits for others' to go idle.
	shortagePause = 250 * time.Millisecond
	// An answering cohort that is being read is seldom idle for longer than this.
	briefPause = 10 * time.Millisecond

	// With pauses alone, what a service holds would grow with its queries a second. So
	// a cohort is also parked once queries that began during its pause have left this much idle.
	crowdBytes = 64 << 20
)

var janitor struct {
	isRunning bool // guarded by the registry's lock
	// isBehind says that cohorts are abandoned faster than one thread parks them.
	isBehind atomic.Bool
	// parking counts the cohorts that are being written.
	parking atomic.Int32
}

func init() { memory.OnShortage(relieveShortage) }

// startJanitor needs the registry's lock.
func startJanitor() {
	if !janitor.isRunning {
		janitor.isRunning = true
		time.AfterFunc(janitorEvery, tidy)
	}
}

func tidy() {
	began := now()
	parkWhile(overdueNow(), func() bool {
		janitor.isBehind.Store(now()-began > int64(janitorEvery))
		return true
	})
	wasSlow := now()-began > int64(janitorEvery)
	janitor.isBehind.Store(wasSlow)
	registry.Lock()
	defer registry.Unlock()
	if janitor.isRunning = false; len(registry.resident) > 0 {
		startJanitor()
	}
}

// helpJanitor slows the queries that take memory to the pace at which it is freed.
func helpJanitor() {
	if !janitor.isBehind.Load() {
		return
	}
	tries := 0
	if !parkWhile(overdueNow(), func() bool { tries++; return tries == 1 }) {
		janitor.isBehind.Store(false)
	}
}

func (co *cohort) idleFor() time.Duration { return time.Duration(now() - co.lastUsed.Load()) }

func (co *cohort) hasStoppedAnswering() bool { return co.answering.Load() && co.idleFor() > briefPause }

// overdueNow returns the test of whether a cohort should be parked.
func overdueNow() func(*cohort) bool {
	crowdBegan := whenCrowdBegan(unusedCohorts((*cohort).hasStoppedAnswering))
	return func(co *cohort) bool { return co.hasPausedTooLong() || co.isCrowdedOut(crowdBegan) }
}

// isCrowdedOut spares a cohort that has returned from the file, since it has a reader.
func (co *cohort) isCrowdedOut(crowdBegan int64) bool {
	return co.answering.Load() && co.returns.Load() == 0 && co.lastUsed.Load() < crowdBegan
}

// whenCrowdBegan returns the latest time such that the cohorts that began since then
// hold over crowdBytes, or 0. Going by when they began keeps the cohorts of one large
// query from crowding each other out.
func whenCrowdBegan(stopped []*cohort) int64 {
	slices.SortFunc(stopped, func(a, b *cohort) int { return cmp.Compare(b.began, a.began) })
	var bytes int64
	for _, co := range stopped {
		if bytes += co.charged.Load(); bytes > crowdBytes {
			return co.began
		}
	}
	return 0
}

func (co *cohort) hasPausedTooLong() bool {
	pause := answeringPause + pausePerMB*time.Duration(co.charged.Load()>>20)
	if !co.answering.Load() {
		pause += buildingPause
	}
	return co.idleFor() > pause<<(2*min(co.returns.Load(), 8))
}

// unusedCohorts returns some of the cohorts in memory that no thread is using or parking.
func unusedCohorts(among func(*cohort) bool) (found []*cohort) {
	registry.Lock()
	defer registry.Unlock()
	for co := range registry.resident {
		if co.pins.Load() == 0 && !co.isClaimed.Load() && among(co) {
			found = append(found, co)
		}
	}
	return found
}

// parkWhile parks some cohorts, the likeliest abandoned first, and reports whether it
// parked any.
func parkWhile(among func(*cohort) bool, goOn func() bool) (parked bool) {
	candidates := unusedCohorts(among)
	slices.SortFunc(candidates, likelierAbandoned)
	for _, co := range candidates {
		if !goOn() {
			break
		}
		if among(co) && co.isClaimed.CompareAndSwap(false, true) {
			parked = co.parkClaimed() || parked
		}
	}
	return parked
}

func (co *cohort) parkClaimed() bool {
	janitor.parking.Add(1)
	defer janitor.parking.Add(-1)
	defer co.isClaimed.Store(false)
	// The janitor's goroutine has nobody to report to, and a panic there would end the host.
	parked := false
	_ = udf.Recovering(func() error {
		parked = makeRoomInFile(co.charged.Load()+spill.SlotBytes) && co.park()
		return nil
	})
	return parked
}

// likelierAbandoned orders cohorts. One that has returned from the file has a slow reader.
func likelierAbandoned(a, b *cohort) int {
	rank := func(co *cohort) int {
		switch {
		case !co.answering.Load():
			return 2
		case co.returns.Load() > 0:
			return 1
		}
		return 0
	}
	return cmp.Or(rank(a)-rank(b), cmp.Compare(a.lastUsed.Load(), b.lastUsed.Load()))
}

// makeRoomInFile drops parked cohorts until some bytes fit, and reports whether they do.
func makeRoomInFile(bytes int64) bool {
	used, limit := spill.Room()
	if bytes > limit {
		return false
	}
	if used+bytes > limit {
		// Freeing a sixteenth more than is needed keeps these scans rare.
		dropWhile(func(co *cohort) bool { return co.isParked.Load() && co.mayBeAbandoned() }, func() bool {
			used, _ = spill.Room()
			return used+bytes > limit-limit/16
		})
		used, _ = spill.Room()
	}
	return used+bytes <= limit
}

func (co *cohort) mayBeAbandoned() bool { return co.answering.Load() || co.idleFor() > buildingPause }

// dropWhile frees some cohorts, the likeliest abandoned first. A query that does come
// back for one gets an error.
func dropWhile(among func(*cohort) bool, isShort func() bool) {
	var candidates []*cohort
	for _, found := range registry.byID.Range {
		if co := found.(*cohort); among(co) {
			candidates = append(candidates, co)
		}
	}
	slices.SortFunc(candidates, likelierAbandoned)
	for _, co := range candidates {
		if !isShort() {
			return
		}
		retire(co, func() bool { return among(co) })
	}
}

// relieveShortage runs before a query fails for the budget. Cohorts that are in use
// show it by being used while it waits.
func relieveShortage(isShort func() bool) {
	began := now()
	waited := func() bool { return now()-began > int64(shortagePause) }
	isIdle := func(co *cohort) bool { return co.idleFor() > shortagePause || co.hasStoppedAnswering() }
	isExpendable := func(co *cohort) bool {
		return !co.isParked.Load() && !co.isClaimed.Load() && co.mayBeAbandoned() && co.idleFor() > shortagePause/2
	}
	for isShort() {
		if parkWhile(isIdle, isShort) {
			continue
		}
		dropWhile(isExpendable, isShort) // these were idle, so the file has no room for them
		if !isShort() || janitor.parking.Load() == 0 && (waited() || !isAnyUnpinned()) {
			return
		}
		time.Sleep(time.Millisecond)
	}
}

func isAnyUnpinned() bool {
	registry.Lock()
	defer registry.Unlock()
	for co := range registry.resident {
		if co.pins.Load() == 0 {
			return true
		}
	}
	return false
}

// checkGrowth follows each step that may have taken much memory.
func checkGrowth() error {
	helpJanitor()
	return memory.Check()
}
