// Package summary holds what one pass keeps of a column, and the SQL aggregate that
// makes it from text.
//
// A value in a CSV file may be a number, a date, a word for NULL or none of these.
// Sorting that out in SQL takes a dozen expressions for each column, which are slow to
// run and, for a thousand columns, slower still to plan. The aggregate does it in one.
package summary

import (
	"encoding"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

const (
	// mostMisfits leaves room for a few real values after the likes of "-" and "?".
	mostMisfits = 16
	// mostSpellings is more than a column of versions or section numbers has. In a
	// column of measurements, 1.10 and 1.1 are rightly one value.
	mostSpellings = 512
)

// Summary is a column's sketches, each nil if it has no rows, and some exact facts.
type Summary struct {
	Freq     *freq.Sketch
	Heavy    *heavy.Sketch
	Quantile *quantile.Sketch
	// Meanings, if asked for, is Freq with each value in a form that doesn't depend on the
	// file's format: a DATE and its text are one value. It is nil where Freq would do.
	Meanings *freq.Sketch
	Facts
}

// Facts are what the sketches don't keep.
type Facts struct {
	// Length is in characters, of the texts that spell nothing. It is nil if there are none.
	Length *Range
	// Misfits has the first few of those in byte order, or one of them in a column of text.
	Misfits []string
	// Clock says that some date has a time of day, and Zoned that some time has a zone.
	Clock, Zoned bool
	// Decimals has, for the first fractions, the digits that each had after the mark.
	Decimals map[float64]int
	// Joined is a number that came with two counts of such digits, if there is one.
	Joined struct {
		X        float64
		Decimals [2]int
	}
}

// Range is the least and the greatest of some lengths.
type Range struct {
	Min int64 `json:"min"`
	Max int64 `json:"max"`
}

func (f *Facts) widen(r Range) {
	if f.Length == nil {
		f.Length = new(r)
	}
	*f.Length = Range{min(f.Length.Min, r.Min), max(f.Length.Max, r.Max)}
}

// addMisfit copies text if it keeps it.
func (f *Facts) addMisfit(text string) {
	if at, found := slices.BinarySearch(f.Misfits, text); !found && at < mostMisfits {
		f.Misfits = slices.Insert(f.Misfits[:min(len(f.Misfits), mostMisfits-1)], at, strings.Clone(text))
	}
}

func (f *Facts) addDecimals(x float64, decimals int) {
	if len(f.Decimals) == mostSpellings || f.Joined.X != 0 {
		return
	}
	if f.Decimals == nil {
		f.Decimals = map[float64]int{}
	}
	if other, seen := f.Decimals[x]; !seen {
		f.Decimals[x] = decimals
	} else if other != decimals {
		f.Joined.X, f.Joined.Decimals = x, [2]int{max(other, decimals), min(other, decimals)}
	}
}

type sketch[S any] interface {
	comparable
	encoding.BinaryMarshaler
	Clone() S
	Merge(other S) error
}

func merge[S sketch[S]](into *S, other S) error {
	var none S
	switch {
	case other == none:
	case *into == none:
		*into = other.Clone()
	default:
		return (*into).Merge(other)
	}
	return nil
}

// Merge adds the rows of another summary, which stays as it is.
func (s *Summary) Merge(o *Summary) error {
	if o.Length != nil {
		s.widen(*o.Length)
	}
	for _, text := range o.Misfits {
		s.addMisfit(text)
	}
	if s.Joined.X == 0 {
		s.Joined = o.Joined
	}
	for _, x := range slices.Sorted(maps.Keys(o.Decimals)) {
		s.addDecimals(x, o.Decimals[x])
	}
	s.Clock, s.Zoned = s.Clock || o.Clock, s.Zoned || o.Zoned
	return errors.Join(merge(&s.Freq, o.Freq), merge(&s.Heavy, o.Heavy), merge(&s.Quantile, o.Quantile), merge(&s.Meanings, o.Meanings))
}

// Stored is a summary's sketches in their stored forms. That of no rows is nil.
type Stored struct{ Freq, Heavy, Quantile, Meanings []byte }

// Store returns the sketches that are worth keeping.
func (s *Summary) Store() (stored Stored, err error) {
	err = errors.Join(encode(&stored.Freq, s.Freq), encode(&stored.Heavy, s.Heavy), encode(&stored.Quantile, s.Quantile))
	return stored, err
}

func encode[S sketch[S]](data *[]byte, s S) (err error) {
	var none S
	if s != none {
		*data, err = s.MarshalBinary()
	}
	return err
}

// Decode returns the summary that has these sketches, and no facts.
func (stored *Stored) Decode() (s Summary, err error) {
	err = errors.Join(decode(&s.Freq, stored.Freq, freq.Decode), decode(&s.Heavy, stored.Heavy, heavy.Decode),
		decode(&s.Quantile, stored.Quantile, quantile.Decode), decode(&s.Meanings, stored.Meanings, freq.Decode))
	return s, err
}

func decode[S any](s *S, data []byte, decode func([]byte) (S, error)) (err error) {
	if data != nil {
		*s, err = decode(data)
	}
	return err
}
