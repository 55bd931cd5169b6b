package groups

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/sqlsketch/sqlsketch/internal/freeze"
	"github.com/sqlsketch/sqlsketch/internal/spill"
)

var errDropped = errors.New("this query paused for so long that its sketches were taken for abandoned, and " +
	"were freed to make room; read its results sooner, or raise " + spill.Variable)

// parkedCohort is what stays in memory of a cohort that is in the temporary file.
type parkedCohort struct {
	file      *spill.Piece
	pageSizes []int
	frozen    *freeze.References
	charged   int64
}

// park moves a cohort's memory to the file, unless a call is using it or the file
// has no room, and reports whether it did.
func (co *cohort) park() bool {
	defer co.noteResidence()
	co.mutex.Lock()
	defer co.mutex.Unlock()
	// A call that pins the cohort after this waits for the lock, and finds it parked.
	return co.pins.Load() == 0 && co.parked == nil && co.moveToFile() == nil
}

func (co *cohort) moveToFile() error {
	parked := &parkedCohort{file: new(spill.Piece), charged: co.charged.Load()}
	w := bufio.NewWriter(parked.file)
	for _, page := range co.arena.pages() {
		parked.pageSizes = append(parked.pageSizes, len(page))
		_, _ = w.Write(page) // Flush reports it
	}
	parked.frozen = freeze.Write(w, &co.heap)
	if err := w.Flush(); err != nil {
		parked.file.Free()
		return err
	}
	co.parked = parked
	co.isParked.Store(true)
	co.dropMemory()
	return nil
}

// unpark brings a pinned cohort into memory, and reports whether it was parked.
func (co *cohort) unpark() (returned bool, err error) {
	defer func() {
		if returned {
			co.noteResidence()
		}
	}()
	co.mutex.Lock()
	defer co.mutex.Unlock()
	if co.parked == nil {
		return false, nil
	}
	if err := co.readFromFile(); err != nil {
		return false, fmt.Errorf("reading this query's sketches back from a temporary file: %w", err)
	}
	co.charge(co.parked.charged)
	co.parked.file.Free()
	co.parked = nil
	co.isParked.Store(false)
	co.returns.Add(1)
	return true, nil
}

func (co *cohort) readFromFile() error {
	co.arena.dropPages() // of a try that failed
	r := bufio.NewReader(co.parked.file.Reader())
	for _, size := range co.parked.pageSizes {
		list := append(co.arena.pages(), newPage(size))
		co.arena.list.Store(&list)
		if _, err := io.ReadFull(r, list[len(list)-1]); err != nil {
			return err
		}
	}
	return freeze.Read(r, &co.heap, co.parked.frozen)
}

// noteResidence brings the registry's list of resident cohorts up to date.
func (co *cohort) noteResidence() {
	registry.Lock()
	defer registry.Unlock()
	if co.isParked.Load() || co.pins.Load() < 0 {
		delete(registry.resident, co)
	} else {
		registry.resident[co] = true
		startJanitor()
	}
}
