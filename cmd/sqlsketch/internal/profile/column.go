package profile

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

const topItems = 5

var ranks = []float64{0, 0.01, 0.25, 0.5, 0.75, 0.99, 1}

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

	numeric, unnamed      bool
	numbers               int64          // the rows that hold one
	stray                 sql.NullString // a value that isn't one
	freq, heavy, quantile aggregates.Sketch
}

// Number is a float that JSON can hold: NaN and the infinities are strings.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (x Number) MarshalJSON() ([]byte, error) {
	if f := float64(x); math.IsNaN(f) || math.IsInf(f, 0) {
		return json.Marshal(x.String())
	}
	return json.Marshal(float64(x))
}

func (x Number) String() string { return engine.Float(float64(x), 64) }

// Bounds is an estimate with its interval.
type Bounds struct {
	Estimate Number `json:"estimate"`
	Lower    Number `json:"lower"`
	Upper    Number `json:"upper"`
}

func bounds(b aggregates.Bounds) Bounds {
	return Bounds{Number(b.Estimate), Number(b.Lower), Number(b.Upper)}
}

// Quantile is the value at a rank.
type Quantile struct {
	Q float64 `json:"q"`
	Bounds
}

// Band is about how many distinct values occur From to To times.
type Band struct {
	From   int64   `json:"from"`
	To     int64   `json:"to"`
	Values float64 `json:"values"`
}

var wholeDouble = regexp.MustCompile(`^-?\d+\.0$`)

// read fills in the figures from the sketches.
func (c *Column) read(ctx context.Context, duck *engine.DB, rows int64) error {
	c.Rows, c.Nulls = rows, rows
	c.Top, c.Quantiles, c.Spectrum = aggregates.Items{}, []Quantile{}, []Band{}
	if c.freq == nil { // the sketch of no values
		c.Type = cmp.Or(c.Type, emptyType)
		return nil
	}
	var infoText, histogram string
	var distinct, entropy aggregates.Bounds
	err := duck.QueryRowContext(ctx, `SELECT sketch_info($1::BLOB), sketch_distinct_bounds($1::BLOB), sketch_entropy_bounds($1::BLOB),
		to_json(sketch_histogram($1::BLOB))::VARCHAR, sketch_top($2::BLOB, $3::BIGINT)`, []byte(c.freq), []byte(c.heavy), topItems).
		Scan(&infoText, &distinct, &entropy, &histogram, &c.Top)
	if err != nil {
		return err
	}
	var info struct {
		Rows       int64
		Exact      bool
		SampleSize float64 `json:"sample_size"`
	}
	if err := json.Unmarshal([]byte(infoText), &info); err != nil {
		return err
	}
	c.Type = cmp.Or(c.Type, inferredType(info.Rows, c.numbers))
	c.Nulls, c.Distinct, c.Entropy = rows-info.Rows, bounds(distinct), new(bounds(entropy))
	for i, item := range c.Top {
		if c.numbers > 0 && wholeDouble.MatchString(item.Item) {
			c.Top[i].Item = strings.TrimSuffix(item.Item, ".0")
		}
	}
	once, err := c.readSpectrum(histogram)
	if err != nil {
		return err
	}
	if c.SeenOnce = (&Bounds{Number(once), Number(once), Number(once)}); !info.Exact {
		c.SeenOnce = new(wilson(once, min(info.SampleSize, distinct.Lower)))
	}
	return c.readQuantiles(ctx, duck)
}

func inferredType(values, numbers int64) string {
	switch numbers {
	case 0:
		return textType
	case values:
		return numberType
	}
	return mixedType
}

// readSpectrum gathers the frequencies in powers of two, and returns the share
// of the distinct values that occur once.
func (c *Column) readSpectrum(histogram string) (float64, error) {
	var bins []struct {
		Frequency int64
		Items     float64
	}
	if err := json.Unmarshal([]byte(histogram), &bins); err != nil {
		return 0, err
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
	return once, nil
}

// wilson returns Wilson's 95% score interval for a share p of a sample of n,
// with the correction for continuity. The sketch holds a uniform sample of the
// distinct values, each with its exact count.
func wilson(p, n float64) Bounds {
	const z = 1.959963984540054
	end := func(p, sign float64) float64 {
		p = min(1, max(0, p+sign/(2*n)))
		return (p + z*z/(2*n) + float64(sign*z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n)))) / (1 + z*z/n)
	}
	return Bounds{Number(p), Number(max(0, min(p, end(p, -1)))), Number(min(1, max(p, end(p, 1))))}
}

func (c *Column) readQuantiles(ctx context.Context, duck *engine.DB) error {
	if c.quantile == nil {
		return nil
	}
	var s scan
	results := make([]aggregates.Bounds, len(ranks))
	for i, q := range ranks {
		s.add(&results[i], "sketch_quantile_bounds($1::BLOB, %s)", strconv.FormatFloat(q, 'e', -1, 64))
	}
	if err := duck.QueryRowContext(ctx, "SELECT "+strings.Join(s.results, ", "), []byte(c.quantile)).Scan(s.targets...); err != nil {
		return fmt.Errorf("reading the quantiles: %w", err)
	}
	for i, q := range ranks {
		c.Quantiles = append(c.Quantiles, Quantile{q, bounds(results[i])})
	}
	return nil
}

// clip shortens a value for a message.
func clip(text string) string { return render.Clip(text, 40) }
