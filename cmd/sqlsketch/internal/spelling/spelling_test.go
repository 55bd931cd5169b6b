package spelling

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"
)

func TestNumbersAreThoseOfStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(40)-20)
		text := strconv.FormatFloat(x, "feE"[random.IntN(3)], random.IntN(20)-1, 64)
		want, _ := strconv.ParseFloat(text, 64)
		if m, ok := readNumber(text, '.', false); !ok || m.X != want {
			t.Fatalf("%s is read as %v, %v", text, m.X, ok)
		}
	}
}

func TestNumbers(t *testing.T) {
	point, comma := Reading{Kind: Number, Mark: '.', Grouped: true}, Reading{Kind: Number, Mark: ',', Grouped: true}
	dollars := Reading{Kind: Number, Mark: '.', Grouped: true, Unit: "$"}
	for reading, numbers := range map[Reading]map[string]float64{
		point:   {"1,234,567.5": 1234567.5, "12,34,567": 1234567, "1'000": 1000, "1\u202f000": 1000, "−.5": -0.5, "–2": -2, "+5.": 5},
		comma:   {"1.234,5": 1234.5, "1 234": 1234, "1,5e3": 1500},
		dollars: {"$5": 5, "-$5": -5, "$-5": -5, "($1,000)": -1000, "$ 5": 5, "5$": 5, "5": 5},
	} {
		for text, want := range numbers {
			if m, ok := reading.Read(text); !ok || m.X != want {
				t.Errorf("%+v reads %q as %v, %v", reading, text, m.X, ok)
			}
		}
		for _, text := range []string{"", "-", ".", "007", "00.5", "nan", "inf", "1_000", "0x10", "1e", "1e999", "12e4567", "1,23,4",
			"1.2.3", "1234,567.5,", "1 23", "€5", "US$5", "(5)", "$", "5 kg", "--5", "1\x002"} {
			if m, ok := reading.Read(text); ok {
				t.Errorf("%+v reads %q as %v", reading, text, m.X)
			}
		}
	}
}

func TestDatesAreThoseOfPackageTime(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for order, layouts := range map[Order][]string{
		MonthFirst: {time.DateOnly, time.DateTime, time.RFC3339, "2006-01-02T15:04:05.000Z0700", "2006/1/2", "2006.01.02", "2006-01", "01/2006",
			time.ANSIC, time.RubyDate, time.RFC1123Z, time.RFC822Z, "02/Jan/2006:15:04:05 -0700", "2006-01-02 15:04:05-07", "2006-01-02 15:04:05,000",
			"1/2/2006", "01-02-06", "1/2/06 3:04 PM", "1/2/2006, 3:04:05pm", "January 2, 2006", "Monday, January 2, 2006", "Jan. 2 2006",
			"2 January 2006", "02-Jan-06", "02Jan2006", "Jan 2006", "2006-Jan-02", "2006年1月2日"},
		DayFirst:  {"02/01/2006", "2.1.2006", "02.01.06 15:04", "2. 1. 2006", time.DateOnly, "Jan 2, 2006"},
		YearFirst: {"06-01-02", "06/Jan/02"},
	} {
		for _, layout := range layouts {
			for range 300 {
				zone := time.FixedZone("", 3600*(random.IntN(25)-12))
				text := time.UnixMilli(random.Int64N(3e12)).In(zone).Format(layout)
				want, _ := time.Parse(layout, text)
				if m, ok := readDate(text, order); !ok || math.Abs(m.X-float64(want.UnixMilli())/1e3) > 1e-6 {
					t.Fatalf("%q is read as %v, %v; want %v", text, m.X, ok, want.Unix())
				}
			}
		}
	}
}

func TestWhatIsNoDate(t *testing.T) {
	for _, text := range []string{"May", "Jan 5", "1.2.10", "2024-13-01", "2023-02-29", "2024-01-00", "555-12-3456", "10.0.0.1", "1 2 2024",
		"2024-01/02", "2024-01-02x", "2024-01-02 25:00", "2024-01-02 10:00 XYZ", "1234-05", "45:10", "09:00-10:00", "1:2", "Mark 5 2020", "3-4"} {
		if kind := KindOf(text); kind != Text {
			t.Errorf("%q is of kind %d", text, kind)
		}
	}
}
