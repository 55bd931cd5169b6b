package quantile

import (
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// The flags of the stored relative form, beside its unit and hasFractions.
const (
	takesDeletes   = 8
	allBucketFlags = 15
)

// writeBuckets stores the buckets in order, as stretches of neighbours.
func (s *Sketch) writeBuckets(w *blob.Writer) ([]byte, error) {
	w.Require(2)
	var order []bucket
	var weights []amount
	var total amount
	flags := byte(s.Unit())
	for b, weight := range s.buckets.inOrder {
		var fits bool
		// The decoder adds them up in this order.
		if total, fits = total.plus(weight); !fits {
			return nil, sketchcore.ErrOverflow
		}
		if order, weights = append(order, b), append(weights, weight); weight.fraction != 0 {
			flags |= hasFractions
		}
	}
	if s.buckets.deletes {
		flags |= takesDeletes
	}
	w.Byte(flags)
	w.Byte(byte(s.buckets.scale))
	for next, first := -infiniteBucket, 0; first < len(order); {
		end := first + 1
		for end < len(order) && order[end] == order[end-1]+1 {
			end++
		}
		w.Uvarint(uint64(order[first] - next))
		w.Uvarint(uint64(end - first))
		for _, weight := range weights[first:end] {
			if w.Varint(weight.whole); flags&hasFractions != 0 {
				w.Uint64(weight.fraction)
			}
		}
		next, first = order[end-1]+1, end
	}
	return w.Seal(), nil
}

func (s *Sketch) readBuckets(r *blob.Reader) {
	flags, scale := r.Byte(), int(r.Byte())
	s.unit = Unit(flags & unitMask)
	if flags > allBucketFlags || scale > maxScale || s.unit != Number && s.unit != Duration {
		r.Fail("its scale is %d, and its flags %d", scale, flags)
		return
	}
	s.buckets = &buckets{scale: scale, deletes: flags&takesDeletes != 0}
	s.buckets.counts.Reserve(min(r.Remaining(), freshBucketRows))
	for b := -infiniteBucket; r.Remaining() > 0; {
		b += bucket(min(r.Uvarint(), uint64(4*infiniteBucket)))
		n := r.Len(1)
		if n == 0 {
			r.Fail("a stretch of buckets is empty")
		}
		for ; n > 0 && r.Err() == nil; n, b = n-1, b+1 {
			weight := amount{whole: r.Varint()}
			if flags&hasFractions != 0 {
				weight.fraction = r.Uint64()
			}
			if !isBucket(b, scale) || weight == (amount{}) || !s.count(weight) || !s.buckets.add(b, weight) {
				r.Fail("a bucket or its weight is out of range")
			}
		}
	}
}
