package realdata

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/zipf"
)

// standIns generate rows with the columns of each set and about its shape, so that
// each sketch is exact, or not, where it is on the real rows.
var standIns = map[Set]func(*rand.Rand) [][]string{
	Shakespeare: words,
	Flights:     flights,
	Facebook:    func(rng *rand.Rand) [][]string { return communities(rng, 40, 100, 0.45, 1) },
	Citations:   func(rng *rand.Rand) [][]string { return communities(rng, 700, 40, 0.6, 100) },
	Cities:      cities,
}

// words has 880,000 rows in 40 works, drawn by Zipf's law from 25,000 words of 2 to
// 16 letters.
func words(rng *rand.Rand) (rows [][]string) {
	works := []string{"hamlet", "macbeth"}
	for len(works) < 40 {
		works = append(works, fmt.Sprintf("%c%d", 'a'+len(works)%26, len(works)))
	}
	for _, work := range works {
		for range 22_000 {
			rank := zipf.Rank(rng.Float64(), 25_000)
			rows = append(rows, []string{work, strings.Repeat("o", 1+int(rank%13)) + strconv.FormatInt(rank, 36)})
		}
	}
	return rows
}

// flights has 4,000 planes, none of which has much more than a five-hundredth of the
// rows. One flight in a hundred is cancelled, and has NULLs.
func flights(rng *rand.Rand) (rows [][]string) {
	for range 200_000 {
		const busyPlanes = 60 // the skew is Zipf's law without its first ranks
		plane := int(busyPlanes * math.Pow(4000.0/busyPlanes, rng.Float64()))
		dest, delay := int(zipf.Rank(rng.Float64(), 100)), int(30*rng.ExpFloat64())-15
		row := []string{strconv.Itoa(1 + rng.IntN(12)), strconv.Itoa(1 + rng.IntN(28)), fmt.Sprint("C", plane%16),
			fmt.Sprint("N", plane), fmt.Sprint("O", rng.IntN(3)), fmt.Sprint("D", dest),
			strconv.Itoa(delay), strconv.Itoa(delay + rng.IntN(41) - 20), strconv.Itoa(100 + 37*dest)}
		if rng.IntN(100) == 0 {
			row[3], row[6], row[7] = "", "", ""
		}
		rows = append(rows, row)
	}
	return rows
}

// communities returns n groups of nodes, in which each pair is joined with the
// given chance. Single edges chain the groups into the given number of components.
func communities(rng *rand.Rand, n, size int, chance float64, components int) (rows [][]string) {
	join := func(u, v int) { rows = append(rows, []string{strconv.Itoa(u), strconv.Itoa(v)}) }
	for group := range n {
		first := group * size
		for u := first; u < first+size; u++ {
			for v := u + 1; v < first+size; v++ {
				if rng.Float64() < chance {
					join(u, v)
				}
			}
		}
		if group >= components {
			join(first, first-1)
		}
	}
	return rows
}

// cities lie in clusters round the globe, one for each country.
func cities(rng *rand.Rand) (rows [][]string) {
	for country := range 200 {
		lat, lon := 130*rng.Float64()-55, 360*rng.Float64()
		for range 20_000/(country+1) + 20 {
			x, y := lat+10*(rng.Float64()-rng.Float64()), math.Mod(360+lon+5*rng.NormFloat64(), 360)-180
			rows = append(rows, []string{fmt.Sprint("C", country), fmt.Sprintf("%.5f", x), fmt.Sprintf("%.5f", y)})
		}
	}
	return rows
}
