package quantile

import (
	"slices"
	"sync"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// workspace is the memory in which summaries are put together.
type workspace struct {
	items       []item // the result
	more, spare []item
	keys        []key
	rows        []float64
	view        view
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func takeWorkspace() *workspace { return workspaces.Get().(*workspace) }

func (w *workspace) release() { workspaces.Put(w) }

// mergeIn merges some items into w.items.
func (w *workspace) mergeIn(items []item) {
	if len(items) == 0 {
		return
	}
	w.items, w.spare = mergeItems(w.spare, w.items, items), w.items
}

// sortWeighted returns an item for each distinct value of some rows. Sorting the values
// alone, and then finding each row's, is quicker than sorting the rows.
func (w *workspace) sortWeighted(rows []item) []item {
	keys := w.keys[:0]
	for i := range rows {
		keys = append(keys, rows[i].value)
	}
	sortKeys(keys)
	keys = slices.Compact(keys)
	w.keys, w.more = keys, w.more[:0]
	for _, x := range keys {
		w.more = append(w.more, item{value: x})
	}
	for _, row := range rows {
		i := 0
		for n := len(keys); n > 1; n -= n / 2 {
			i += n / 2 & -tally.Bit(keys[i+n/2] <= row.value)
		}
		w.more[i].weight += row.weight
	}
	return w.more
}
