// Package invariants turns on checks that are too slow for users. The build tag
// "invariants" enables them, and the tests run with it.
package invariants

import "fmt"

// Check panics unless a condition holds. Guard a costly condition with [Enabled].
func Check(holds bool, claim string) {
	if Enabled && !holds {
		panic(fmt.Sprint("broken invariant: ", claim))
	}
}
