package profile

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/summary"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const topItems = 5

var ranks = []float64{0, 0.01, 0.25, 0.5, 0.75, 0.99, 1}

// Types of a column whose file declares none. The scales are such types too.
const (
	textType   = "text"
	numberType = "number"
	mixedType  = "mixed"
	emptyType  = "empty"
)

// Column is the profile of one column. Bounds hold with 95% confidence, and a
// top item's always.
type Column struct {
	Name      string           `json:"name"`
	Type      string           `json:"type"`
	Rows      int64            `json:"rows"`
	Nulls     int64            `json:"nulls"`
	Distinct  Bounds           `json:"distinct"`
	Entropy   *Bounds          `json:"entropy"`
	SeenOnce  *Bounds          `json:"seen_once"`
	Top       aggregates.Items `json:"top"`
	Quantiles []Quantile       `json:"quantiles"`
	Spectrum  []Band           `json:"spectrum"`
	// Unit is that of the numbers. Scale is set if they are seconds that stand for times.
	Unit      string         `json:"unit,omitempty"`
	Scale     string         `json:"scale,omitempty"`
	Mean      *Number        `json:"mean,omitempty"`
	Histogram []Bin          `json:"histogram,omitempty"`
	Step      string         `json:"histogram_step,omitempty"`
	Length    *summary.Range `json:"length,omitempty"`

	asText  bool // -text names it
	saved   bool // its sketches come from -save, and it has no other facts
	typed   bool // its format has numbers and NULLs of its own
	reading spelling.Reading
	summary summary.Summary
	stored  *summary.Stored // in place of the summary, until the figures are read, if it doesn't hold text
}

// Quantile is the value at a rank.
type Quantile struct {
	Q float64 `json:"q"`
	Bounds
	Text *TextBounds `json:"text,omitempty"` // for times
}

// TextBounds is [Bounds] written out.
type TextBounds struct {
	Estimate string `json:"estimate"`
	Lower    string `json:"lower"`
	Upper    string `json:"upper"`
}

// Band is about how many distinct values occur From to To times.
type Band struct {
	From   int64   `json:"from"`
	To     int64   `json:"to"`
	Values float64 `json:"values"`
}

// holdsText reports, until the figures are read, whether the values go to the profiler's
// own aggregate. Those of DuckDB's other types go straight to the sketches.
func (c *Column) holdsText() bool {
	return c.Type == "" || c.Type == "VARCHAR" || strings.HasPrefix(c.Type, "ENUM(") && strings.HasSuffix(c.Type, ")")
}

// read fills in the figures from the summary.
func (c *Column) read() (err error) {
	if c.stored != nil {
		c.summary, err = c.stored.Decode()
		c.stored = nil
	} else if c.summary.Quantile != nil {
		c.summary.Quantile, err = forReading(c.summary.Quantile)
	}
	if err != nil {
		return err
	}
	s := &c.summary
	c.Nulls, c.Top, c.Quantiles, c.Spectrum = c.Rows, aggregates.Items{}, []Quantile{}, []Band{}
	if s.Freq == nil {
		c.Type = cmp.Or(c.Type, emptyType)
		return nil
	}
	c.Nulls -= s.Freq.Rows()
	if s.Quantile == nil {
		c.Type, c.Length = cmp.Or(c.Type, textType), s.Length
	} else if c.Unit, c.Scale = c.reading.Unit, c.scale(); c.misfits() > 0 {
		c.Type = cmp.Or(c.Type, mixedType)
	} else {
		c.Type = cmp.Or(c.Type, c.Scale, numberType)
	}
	if c.reading.Kind == spelling.Text { // in SQLite, text may have a few numbers among it
		c.Length = s.Length
	}
	distinct, errDistinct := s.Freq.Distinct(confidence)
	entropy, errEntropy := s.Freq.Entropy(confidence)
	c.Distinct, c.Entropy = wholeBounds(distinct), new(bounds(entropy))
	return errors.Join(errDistinct, errEntropy, c.readTop(), c.readSpectrum(), c.readQuantiles())
}

// forReading returns a sketch as it would be stored. That one is sorted once, and a live
// one for each reading.
func forReading(s *quantile.Sketch) (*quantile.Sketch, error) {
	data, err := s.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return quantile.Decode(data)
}

// misfits returns the rows that have a value, but none for the quantiles.
func (c *Column) misfits() int64 { return c.summary.Freq.Rows() - c.summary.Quantile.Rows() }

func (c *Column) readTop() error {
	items, err := c.summary.Heavy.Top(topItems)
	for _, item := range items {
		c.Top = append(c.Top, aggregates.Item{Item: itemText(item.Value), Count: item.Count, Lower: item.Lower, Upper: item.Upper})
	}
	return err
}

// itemText writes a whole number without decimals, whatever its type.
func itemText(v value.Value) string {
	text := strings.ToValidUTF8(v.String(), "\ufffd")
	if v.Kind == value.KindReal || v.Kind == value.KindNumber {
		return strings.TrimSuffix(text, ".0")
	}
	return text
}

// readSpectrum gathers the frequencies in powers of two, and finds the share of the
// distinct values that occur once.
func (c *Column) readSpectrum() error {
	s := c.summary.Freq
	bins, err := s.Histogram()
	if err != nil {
		return err
	}
	c.Spectrum = append(c.Spectrum, Band{From: 1, To: 1})
	total := 0.0
	for _, bin := range bins {
		for last := c.Spectrum[len(c.Spectrum)-1].To; last < bin.Frequency; last = 2*last + 1 {
			c.Spectrum = append(c.Spectrum, Band{From: last + 1, To: 2*last + 1})
		}
		c.Spectrum[len(c.Spectrum)-1].Values += bin.Items
		total += bin.Items
	}
	once := c.Spectrum[0].Values / total
	for i := range c.Spectrum {
		c.Spectrum[i].Values = math.Round(c.Spectrum[i].Values)
	}
	if c.SeenOnce = (&Bounds{Number(once), Number(once), Number(once)}); !s.Exact() {
		params := s.Params()
		size := params[slices.IndexFunc(params, func(p sketchcore.Param) bool { return p.Name == "sample_size" })].Value.(int)
		c.SeenOnce = new(wilson(once, min(float64(size), float64(c.Distinct.Lower))))
	}
	return nil
}

func (c *Column) readQuantiles() error {
	s := c.summary.Quantile
	if s == nil {
		return nil
	}
	for _, q := range ranks {
		b, err := s.Quantile(q, confidence)
		if err != nil {
			return err
		}
		result := Quantile{Q: q, Bounds: bounds(b)}
		if c.Scale != "" {
			result.Text = &TextBounds{c.Format(result.Estimate), c.Format(result.Lower), c.Format(result.Upper)}
		}
		c.Quantiles = append(c.Quantiles, result)
	}
	// A mean has no bounds, and that of an old saved sketch isn't exact.
	if c.Scale == "" && (!c.saved || s.Exact()) {
		mean, err := s.Mean(0, 1)
		if err != nil {
			return err
		}
		c.Mean = new(Number(mean))
	}
	a, err := c.axisOf(s)
	return errors.Join(err, c.readHistogram(a))
}
