package groups

import (
	"slices"
	"testing"
)

func TestOnlyLaterQueriesCrowdACohortOut(t *testing.T) {
	const half = crowdBytes/2 + 1
	type life struct {
		began, lastUsed, bytes int64
		returns                int32
		isBuilding             bool
	}
	for _, c := range []struct {
		name  string
		lives []life
		want  []int
	}{
		{"queries in turn leave the last two", []life{
			{began: 1, lastUsed: 2, bytes: half}, {began: 3, lastUsed: 4, bytes: half},
			{began: 5, lastUsed: 6, bytes: half}, {began: 7, lastUsed: 8, bytes: half},
		}, []int{0, 1}},
		{"small leftovers crowd nobody", []life{
			{began: 1, lastUsed: 2, bytes: 100 * half}, {began: 3, lastUsed: 4, bytes: half},
		}, nil},
		{"one large query's threads", []life{
			{began: 1, lastUsed: 7, bytes: 10 * half}, {began: 2, lastUsed: 8, bytes: 10 * half},
			{began: 3, lastUsed: 9, bytes: 10 * half},
		}, nil},
		{"a known reader and a running query stay", []life{
			{began: 1, lastUsed: 2, bytes: half, returns: 1}, {began: 1, lastUsed: 2, bytes: half, isBuilding: true},
			{began: 1, lastUsed: 2, bytes: half}, {began: 3, lastUsed: 4, bytes: 2 * half},
		}, []int{2}},
	} {
		var all []*cohort
		for _, l := range c.lives {
			co := &cohort{began: l.began}
			co.lastUsed.Store(l.lastUsed)
			co.charged.Store(l.bytes)
			co.returns.Store(l.returns)
			co.answering.Store(!l.isBuilding)
			all = append(all, co)
		}
		crowdBegan := whenCrowdBegan(slices.Clone(all))
		var got []int
		for i, co := range all {
			if co.isCrowdedOut(crowdBegan) {
				got = append(got, i)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: cohorts %v are crowded out, want %v", c.name, got, c.want)
		}
	}
}
