package udf

import (
	"context"
	"errors"
	"time"
)

var isInterrupted = func() bool { return false }

// WatchInterrupts names the function that says whether the query that is calling on
// this thread has been interrupted. Only a package's init may call it.
func WatchInterrupts(ask func() bool) { isInterrupted = ask }

// Query is the context of whichever query calls its Err, for a long read to poll. Hosts
// can only be asked, so it has no Done channel.
var Query context.Context = queryContext{}

type queryContext struct{}

func (queryContext) Deadline() (time.Time, bool) { return time.Time{}, false }
func (queryContext) Done() <-chan struct{}       { return nil }
func (queryContext) Value(any) any               { return nil }

func (queryContext) Err() error {
	if isInterrupted() {
		return errors.New("interrupted")
	}
	return nil
}
