package memory

import "testing"

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{
		"1000": 1000, "64MB": 64e6, "64 mb": 64e6, "1.5GiB": 3 << 29, "2g": 2 << 30, "1e9": 1e9,
		"": 0, "lots": 0, "-1": 0, "0": 0, "5 bb": 0, "NaN": 0, "1e30": 0, "MB": 0,
	} {
		if got, err := ParseSize(Variable, text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}
