package states

import "testing"

func TestSweepWaitsForEveryCall(t *testing.T) {
	swept := func() (ran bool) {
		Sweep(func() map[Owner]bool { ran = true; return nil })
		return ran
	}
	for i := range 2 * len(inUse.stripes) {
		var l Ledger
		l.Begin(testOwner)
		during := swept()
		if err := l.End(); err != nil || during || !swept() {
			t.Fatalf("ledger %d: swept during its call: %v; or not after it: %v", i, during, err)
		}
	}
}
