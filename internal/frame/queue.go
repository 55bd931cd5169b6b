// Package frame slides a window over states that can merge but not subtract.
//
// It is a queue of two stacks. New rows go into one state at the back. The
// front holds states of suffixes of the older rows, so the frame is a suffix
// merged with the back, and a row is added a bounded number of times on its way
// through. A state for every suffix would cost a sketch a row, so there is one
// for each block of rows, and the frame's first partial block is added again.
package frame

import (
	"errors"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Fewer suffixes are kept where they would pass maxSuffixBytes together.
const maxSuffixes, maxSuffixBytes = 64, 64 << 20

// Queue is the state of a frame, from which rows leave in the order they came.
type Queue struct {
	udf.State // the rows of the log from split on
	prototype udf.State

	arrived, left int64 // rows that the host has sent and removed, skipped ones too
	hasRows       bool
	forgot        bool // there is no log, so no row can leave

	log        log
	head       int // the log's first row that is still in the frame
	split      int
	block      int
	suffixes   []udf.State // suffixes[i] has the i+1 blocks before split
	suffixSize int
}

// New returns an empty frame of clones of the prototype.
func New(prototype udf.State) *Queue {
	return &Queue{State: prototype.Clone(), prototype: prototype}
}

// Forget says that no row will leave, so that none needs remembering.
func (q *Queue) Forget() {
	if q.left == 0 {
		q.forgot, q.log = true, log{}
	}
}

// Push adds the rows that remain of n after skipping.
func (q *Queue) Push(rows *udf.Batch, n int) error {
	first := q.arrived
	q.arrived += int64(n)
	if rows.Len() == 0 {
		return nil
	}
	if q.hasRows = true; !q.forgot {
		if err := q.log.append(rows, first); err != nil {
			return err
		}
	}
	return q.Add(rows)
}

// Pop removes the n oldest rows.
func (q *Queue) Pop(n int64) error {
	if n > 0 && q.forgot {
		return errors.New("couldn't tell in time that this window frame slides; " +
			"let the connection's authorizer allow EXPLAIN, or merge per-group sketches with sketch_merge")
	}
	for q.left += n; q.head < len(q.log.ordinals) && q.log.ordinals[q.head] < q.left; {
		q.head++
	}
	return nil
}

// Empty reports whether the frame has no rows.
func (q *Queue) Empty() bool { return !q.hasRows || !q.forgot && q.head == len(q.log.ordinals) }

// Result returns the aggregate over the frame, which must not be empty.
func (q *Queue) Result() (any, error) {
	if q.head > q.split {
		if err := q.flip(); err != nil {
			return nil, err
		}
	}
	if q.head == q.split {
		return q.State.Result()
	}
	blocks := (q.split - q.head) / q.block
	for len(q.suffixes) > blocks {
		q.suffixSize -= q.suffixes[len(q.suffixes)-1].Size()
		q.suffixes = slices.Delete(q.suffixes, len(q.suffixes)-1, len(q.suffixes))
	}
	frame := q.prototype
	if blocks > 0 {
		frame = q.suffixes[blocks-1]
	}
	frame = frame.Clone()
	if err := q.log.addTo(frame, q.head, q.split-blocks*q.block); err != nil {
		return nil, err
	}
	if q.split < len(q.log.ordinals) {
		if err := frame.Merge(q.State); err != nil {
			return nil, err
		}
	}
	return frame.Result()
}

// flip moves all the rows to the front, once the old front has left.
func (q *Queue) flip() error {
	q.log.drop(q.head)
	q.head, q.split = 0, len(q.log.ordinals)
	count := min(1+maxSuffixBytes/q.State.Size(), maxSuffixes)
	q.State, q.suffixes, q.suffixSize = q.prototype.Clone(), nil, 0
	q.block = max(int(math.Sqrt(float64(q.split))), (q.split+count-1)/count)
	suffix := q.prototype
	for end := q.split; end >= q.block; end -= q.block {
		suffix = suffix.Clone()
		if err := q.log.addTo(suffix, end-q.block, end); err != nil {
			return err
		}
		q.suffixes = append(q.suffixes, suffix)
		q.suffixSize += suffix.Size()
	}
	return nil
}

// Size returns the bytes that the frame holds.
func (q *Queue) Size() int { return q.State.Size() + q.suffixSize + q.log.size() }
