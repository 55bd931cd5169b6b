package aggregates

import (
	"cmp"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/datasketches"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/set"
)

var overlapScalar = scalar{
	Name: "sketch_overlap",
	Doc: "How many distinct values are in both sketches and in only one, and their Jaccard similarity, " +
		"from set, frequency or theta sketches.",
	Example:   "SELECT sketch_overlap(" + twoSets + ") FROM words",
	Args:      []arg{sketchArg("a"), sketchArg("b")},
	Returns:   udf.Record(udf.Real.Named("both"), udf.Real.Named("only_a"), udf.Real.Named("only_b"), udf.Real.Named("jaccard")),
	Estimates: overlap,
}

func overlap(p *params, withBounds bool) ([]sketchcore.Bounds, error) {
	a, errA := decodeShared(p.value("a"))
	b, errB := decodeShared(p.value("b"))
	if err := cmp.Or(errA, errB); err != nil {
		return nil, err
	}
	first, isFreq := a.sketch.(*freq.Sketch)
	if !isFreq || a.kind != b.kind {
		return setOverlap(a, b, p.confidence)
	}
	// Two frequency sketches have estimates of their own, which stored ones must keep
	// giving. Their sets supply only the intervals.
	v, err := first.Overlap(b.sketch.(*freq.Sketch))
	fields := []sketchcore.Bounds{{Estimate: v.Both}, {Estimate: v.OnlyA}, {Estimate: v.OnlyB}, {Estimate: v.Jaccard}}
	if err != nil || !withBounds {
		return fields, err
	}
	intervals, err := setOverlap(a, b, p.confidence)
	for i, interval := range intervals {
		f := &fields[i]
		f.Lower, f.Upper = min(interval.Lower, f.Estimate), max(interval.Upper, f.Estimate)
	}
	return fields, err
}

func setOverlap(a, b stored, confidence float64) ([]sketchcore.Bounds, error) {
	a, errA := a.asSet()
	b, errB := b.asSet()
	if err := cmp.Or(errA, errB, a.sameKind(b)); err != nil {
		return nil, err
	}
	var v set.Overlap
	var err error
	switch first := a.sketch.(type) {
	case *set.Sketch:
		v, err = first.Overlap(b.sketch.(*set.Sketch), confidence)
	case *datasketches.Theta:
		v, err = first.Overlap(b.sketch.(*datasketches.Theta), confidence)
	}
	return []sketchcore.Bounds{v.Both, v.OnlyA, v.OnlyB, v.Jaccard}, err
}
