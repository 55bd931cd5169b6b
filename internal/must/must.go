// Package must ends a test, a benchmark or a study at an error that it doesn't
// expect. The panic's stack shows the line. The product doesn't use it.
package must

// Do panics if err is not nil.
func Do(err error) {
	if err != nil {
		panic(err)
	}
}

// Get returns a call's result, as in must.Get(distinct.New(config)), and panics
// if the call failed.
func Get[T any](result T, err error) T {
	Do(err)
	return result
}
