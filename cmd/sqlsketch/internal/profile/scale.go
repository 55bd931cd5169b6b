package profile

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

// What a column's numbers can stand for: the first two are seconds since 1970, and the
// last is seconds since midnight.
const (
	dateScale      = "date"
	timestampScale = "timestamp"
	timeScale      = "time"
)

// scaleOf returns the scale of a type, DuckDB's or our own, or "" if it isn't one of times.
func scaleOf(typeName string) string {
	switch name := strings.ToLower(typeName); {
	case strings.HasSuffix(name, "]"): // a list
	case name == dateScale, name == timeScale:
		return name
	case name == "time_ns", name == "time with time zone":
		return timeScale
	case strings.HasPrefix(name, timestampScale):
		return timestampScale
	}
	return ""
}

func (c *Column) scale() string {
	switch kind := c.reading.Kind; {
	case kind == spelling.Time:
		return timeScale
	case kind == spelling.Date && c.summary.Clock:
		return timestampScale
	case kind == spelling.Date:
		return dateScale
	}
	// The type of a saved column may be "mixed".
	return cmp.Or(scaleOf(c.Type), map[quantile.Unit]string{quantile.Instant: timestampScale, quantile.TimeOfDay: timeScale}[c.summary.Quantile.Unit()])
}

// Format writes one of the column's numbers as a time, or with its unit.
func (c *Column) Format(x Number) string {
	f, text := float64(x), x.String()
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0):
		return text
	case c.Scale != "":
		return c.formatTime(f)
	case c.Type == "FLOAT": // without the digits that it gains as a DOUBLE
		return engine.Float(f, 32)
	case c.Unit == "%":
		return text + c.Unit
	case c.Unit != "" && len(text) > 2 && text[len(text)-2] == '.': // cents
		text += "0"
	}
	if f < 0 {
		return "-" + c.Unit + text[1:]
	}
	return c.Unit + text
}

func (c *Column) formatTime(seconds float64) string {
	whole := math.Floor(seconds)
	t := time.Unix(int64(whole), int64(math.Round((seconds-whole)*1e6))*1e3).UTC()
	switch {
	case c.Scale == dateScale:
		return t.Format(time.DateOnly)
	case c.Scale == timeScale && whole == secondsInDay:
		return "24:00:00"
	case c.Scale == timeScale:
		return t.Format("15:04:05.999999")
	case c.summary.Zoned || strings.HasSuffix(c.Type, "ZONE"):
		return t.Format("2006-01-02 15:04:05.999999Z07")
	}
	return t.Format("2006-01-02 15:04:05.999999")
}

const secondsInDay = 24 * 60 * 60
