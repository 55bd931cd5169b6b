package datasketches

import (
	"bytes"
	"encoding"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/apache/datasketches-go/hll"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

// fixture is a blob that Java or C++ made of n different values. Apache's Go module has them.
type fixture struct {
	name  string
	data  []byte
	items Type
	n     float64
}

func fixtures(t testing.TB) (all []fixture) {
	folder := must.Get(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/apache/datasketches-go").Output())
	pattern := regexp.MustCompile(`^(hll|cpc|theta|tdigest|kll_double|kll_float|kll_long|frequent_long|frequent_string)\w*?(?:_n(\d+))?_(?:java|cpp)\.sk$`)
	types := map[string]Type{
		"kll_double": KLLDouble, "kll_float": KLLFloat, "kll_long": KLLBigint, "frequent_long": FrequentInteger, "frequent_string": FrequentText,
	}
	for _, path := range must.Get(filepath.Glob(filepath.Join(strings.TrimSpace(string(folder)), "serialization_test_data/*/*.sk"))) {
		if match := pattern.FindStringSubmatch(filepath.Base(path)); match != nil {
			n, err := strconv.ParseFloat(match[2], 64)
			if err != nil {
				n = math.NaN()
			}
			all = append(all, fixture{match[0], must.Get(os.ReadFile(path)), types[match[1]], n})
		}
	}
	if len(all) < 200 {
		t.Fatalf("found only %d fixtures in %s", len(all), folder)
	}
	return all
}

type counter interface {
	Distinct(confidence float64) (sketchcore.Bounds, error)
}

type ranker interface {
	Rows() int64
	Quantile(q, confidence float64) (sketchcore.Bounds, error)
	Rank(x, confidence float64) (sketchcore.Bounds, error)
}

func holds(b sketchcore.Bounds, truth float64) bool { return b.Lower <= truth && truth <= b.Upper }

func TestFixturesOfJavaAndCpp(t *testing.T) {
	for _, f := range fixtures(t) {
		t.Run(f.name, func(t *testing.T) {
			sketch, err := Import(f.data, f.items)
			if err != nil {
				t.Fatal(err)
			}
			exported := must.Get(Export(sketch))
			if f.items == "" && !bytes.Equal(exported, f.data) {
				t.Error("it doesn't export as it came")
			}
			if strings.HasPrefix(string(f.items), "kll") {
				f.items = KLLDouble
			}
			for _, s := range []any{sketch, must.Get(Import(exported, f.items))} {
				if !math.IsNaN(f.n) {
					checkSketchOfIntegers(t, s, f.n)
				}
			}
			exercise(t, sketch)
		})
	}
}

// checkSketchOfIntegers checks a sketch of the n integers from 0 or from 1.
func checkSketchOfIntegers(t *testing.T, sketch any, n float64) {
	switch s := sketch.(type) {
	case counter:
		if b := must.Get(s.Distinct(0.999)); !holds(b, n) || b.Upper-b.Lower > 0.2*n+2 {
			t.Errorf("the distinct count is %v", b)
		}
	case ranker:
		if s.Rows() != int64(n) {
			t.Errorf("it has %d rows", s.Rows())
		}
		for q := 0.0; q <= 1 && n > 0; q += 0.125 {
			if b := must.Get(s.Quantile(q, 0.95)); !holds(b, max(math.Ceil(q*n), 1)) {
				t.Errorf("quantile %v is %v", q, b)
			}
			if b := must.Get(s.Rank(math.Floor(q*n), 0.95)); !holds(b, math.Floor(q*n)/n) {
				t.Errorf("the rank at %v is %v", q, b)
			}
		}
	case *heavy.Sketch:
		// A sketch that has purged all its counters is stored as empty.
		if s.Rows() != int64(n) && s.Rows() != 0 {
			t.Errorf("it has %d rows", s.Rows())
		}
		for _, item := range must.Get(s.Top(3)) {
			if item.Lower > 1 || item.Upper < 1 {
				t.Errorf("an item of one row is %v", item)
			}
		}
	}
}

// exercise uses a sketch in every way. Reading may fail, but not panic, and whatever
// is stored or exported must open again.
func exercise(t *testing.T, sketch encoding.BinaryMarshaler) {
	if s, ok := sketch.(counter); ok {
		if b, err := s.Distinct(0.95); err == nil && !holds(b, b.Estimate) {
			t.Errorf("the distinct count is %v", b)
		}
	}
	if s, ok := sketch.(ranker); ok {
		for _, q := range []float64{0, 0.01, 0.5, 0.99, 1} {
			if b, err := s.Quantile(q, 0.95); err == nil {
				if rank := must.Get(s.Rank(b.Estimate, 0.95)); !holds(b, b.Estimate) || !holds(rank, rank.Estimate) {
					t.Errorf("quantile %v is %v, and its rank %v", q, b, rank)
				}
			}
		}
	}
	switch s := sketch.(type) {
	case *HLL:
		mergeAndReopen(t, s, DecodeHLL, hllOf(4, 0, 100), hllOf(14, 0, 100))
	case *Theta:
		mergeAndReopen(t, s, DecodeTheta, thetaOf(5, 0, 100))
		must.Get(s.Overlap(s, 0.95))
		must.Do(errors.Join(s.Clone().Intersect(s), s.Clone().Except(s)))
	case *CPC:
		mergeAndReopen(t, s, DecodeCPC, cpcOf(4, 0, 100), cpcOf(14, 0, 100))
	case *TDigest:
		mergeAndReopen(t, s, DecodeTDigest, tdigestOf(10, []float64{1, 2, 3}))
		s.AsQuantiles()
	case *quantile.Sketch:
		mergeAndReopen(t, s, quantile.Decode)
	case *heavy.Sketch:
		mergeAndReopen(t, s, heavy.Decode)
	}
}

func mergeAndReopen[S interface {
	encoding.BinaryMarshaler
	Clone() S
	Merge(S) error
}](t *testing.T, s S, decode func([]byte) (S, error), others ...S) {
	stored := must.Get(s.MarshalBinary())
	for _, other := range append(others, must.Get(decode(stored))) {
		merged := s.Clone()
		if merged.Merge(other) != nil {
			continue
		}
		if _, err := decode(must.Get(merged.Clone().MarshalBinary())); err != nil {
			t.Errorf("after a merge: %v", err)
		}
	}
	if !bytes.Equal(must.Get(s.MarshalBinary()), stored) {
		t.Error("merging a clone changed the sketch")
	}
}

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// importWarily holds any blob to the package's promise: an error, or a sketch that is safe to use.
func importWarily(t *testing.T, data []byte, items Type) {
	defer time.AfterFunc(time.Minute, func() { panic("a blob hangs its reader") }).Stop()
	before := allocated()
	sketch, err := Import(data, items)
	// The library gives a t-digest of the largest k 6 MB, however little it holds.
	if used := allocated() - before; used > 8<<20+2048*uint64(len(data)) {
		t.Fatalf("importing %d bytes allocated %d", len(data), used)
	}
	if err == nil {
		exercise(t, sketch)
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	for _, f := range fixtures(t) {
		for end := 0; end < len(f.data); end += 1 + end/64 {
			// Only its length tells a t-digest of one double from one of one float.
			if _, err := Import(f.data[:end], f.items); err == nil && !(strings.HasPrefix(f.name, "tdigest") && f.n == 1 && end == 12) {
				t.Errorf("%s imports when cut to %d of its %d bytes", f.name, end, len(f.data))
			}
		}
		if _, err := Import(append(bytes.Clone(f.data), 0, 0, 0, 0, 0), f.items); err == nil {
			t.Errorf("%s imports with bytes after its end", f.name)
		}
	}
}

func TestDamagedHeaders(t *testing.T) {
	for _, f := range fixtures(t) {
		if !strings.Contains(f.name, "cpp") || f.n != 10 && f.n != 200 && f.n != 2000 && f.n != 10000 {
			continue
		}
		for at := range min(len(f.data), 48) {
			for _, b := range []byte{0, 0xff, f.data[at] ^ 1, f.data[at] ^ 16} {
				data := bytes.Clone(f.data)
				data[at] = b
				t.Run("", func(t *testing.T) { importWarily(t, data, f.items) })
			}
		}
	}
}

// What a blob says twice must agree, which shows most damage to the body of these three.
func TestDamagedBodies(t *testing.T) {
	for _, f := range fixtures(t) {
		if f.name != "hll4_n10000_java.sk" && f.name != "hll6_n10000_java.sk" && f.name != "hll8_n10000_java.sk" && f.name != "cpc_n20000_java.sk" {
			continue
		}
		data := bytes.Clone(f.data)
		clear(data[len(data)/2:][:64])
		if _, err := Import(data, ""); !errors.Is(err, blob.ErrDamaged) {
			t.Errorf("%s with a stretch of zeros: %v", f.name, err)
		}
	}
}

var fuzzedTypes = []Type{"", KLLDouble, KLLFloat, KLLBigint, FrequentText, FrequentInteger}

func TestEvenlySpacedThetaHashesAreRefused(t *testing.T) {
	const n, countAt, hashesAt = 100_000, 8, 16
	data := must.Get(Export(thetaOf(17, 0, n)))
	if _, err := Import(data, ""); err != nil || uint32At(data, countAt) != n {
		t.Fatalf("the real hashes: %d of them, %v", uint32At(data, countAt), err)
	}
	for i := range n {
		le.PutUint64(data[hashesAt+8*i:], uint64(i+1)<<40)
	}
	if _, err := Import(data, ""); !errors.Is(err, blob.ErrDamaged) {
		t.Errorf("got %v, want an error that says the blob is damaged", err)
	}
}

func FuzzImport(f *testing.F) {
	for _, seed := range fixtures(f) {
		if len(seed.data) < 1500 {
			f.Add(seed.data, byte(slices.Index(fuzzedTypes, seed.items)))
		}
	}
	for _, s := range []any{hllOf(4, 0, 1000), thetaOf(5, 0, 100), cpcOf(4, 0, 5), cpcOf(4, 0, 40), cpcOf(5, 0, 1000)} {
		f.Add(must.Get(Export(s)), byte(0))
	}
	f.Add(narrowHLL(5, 1000, hll.TgtHllTypeHll4), byte(0))
	f.Add(narrowHLL(5, 1000, hll.TgtHllTypeHll6), byte(0))
	f.Add(referenceTDigest(), byte(0))
	f.Add(theirKLL(8, 200), byte(1))
	f.Fuzz(func(t *testing.T, data []byte, items byte) {
		importWarily(t, data, fuzzedTypes[int(items)%len(fuzzedTypes)])
	})
}

func TestNoOtherSketchLinksTheLibrary(t *testing.T) {
	listing := must.Get(exec.Command("go", "list", "-f", `{{.Name}} {{join .Deps " "}}`, "../...").Output())
	for line := range strings.Lines(string(listing)) {
		name, _, _ := strings.Cut(line, " ")
		if links := strings.Contains(line, "apache/datasketches-go"); links != (name == "datasketches") {
			t.Errorf("package %s links Apache's library: %v", name, links)
		}
	}
}
