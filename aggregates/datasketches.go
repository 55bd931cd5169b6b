package aggregates

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/datasketches"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

var datasketchesFamily = family{
	Aggregates: []aggregate{{
		Name: "hll_sketch",
		Doc: "An HLL sketch of the number of distinct values that hashes as Apache DataSketches does, so that it merges " +
			"with imported ones. eps is relative. The default is lgK = 12, for about 0.03.",
		Example: "SELECT sketch_distinct(hll_sketch(word)) FROM words",
		Args:    []arg{itemArg("x"), epsArg},
		Returns: udf.Blob,
		New: func(p *params) (udf.State, error) {
			const bytesPerRegister = 1
			empty, err := datasketches.NewHLL(datasketches.Config{Eps: p.eps})
			return newHashingState(empty, err, bytesPerRegister)
		},
	}, {
		Name: "theta_sketch",
		Doc: "A theta sketch of the set of values that hashes as Apache DataSketches does, so that it merges and " +
			"intersects with imported ones. eps is relative. The default is lgK = 12, for about 0.03.",
		Example: "SELECT sketch_distinct(theta_sketch(word)) FROM words",
		Args:    []arg{itemArg("x"), epsArg},
		Returns: udf.Blob,
		New: func(p *params) (udf.State, error) {
			const bytesPerHash = 16 // two slots of its table
			empty, err := datasketches.NewTheta(datasketches.Config{Eps: p.eps})
			return newHashingState(empty, err, bytesPerHash)
		},
	}},
	Scalars: []scalar{{
		Name: "sketch_import",
		Doc: "The sketch in an HLL, CPC, theta, KLL, t-digest or frequent-items blob of Apache DataSketches. " +
			"KLL needs the type 'kll_double', 'kll_float' or 'kll_bigint', and frequent items 'frequent_text' or 'frequent_integer'. " +
			"A sketch of sqlsketch's own is returned as it is.",
		Example: "SELECT sketch_distinct(sketch_import(sketch_export(hll_sketch(word)))) FROM words",
		Args:    []arg{sketchArg("blob"), textArg("type").orAbsent()},
		Returns: udf.Blob,
		Call:    importSketch,
	}, {
		Name: "sketch_export",
		Doc: "The Apache DataSketches blob of an imported sketch, an hll_sketch or a theta_sketch. A quantile_sketch " +
			"becomes KLL of doubles, and a heavy_sketch of text or of integers becomes frequent items.",
		Example: "SELECT hex(sketch_export(theta_sketch(day))) FROM words",
		Args:    []arg{sketchArg("s")},
		Returns: udf.Blob,
		Call:    exportSketch,
	}},
	Kinds: []kind{
		kindOf(blob.HLL, datasketches.DecodeHLL),
		kindOf(blob.Theta, datasketches.DecodeTheta),
		kindOf(blob.CPC, datasketches.DecodeCPC),
		kindOf(blob.TDigest, datasketches.DecodeTDigest),
	},
}

// hashing is a sketch that hashes the values themselves, and not their keys.
type hashing[S any] interface {
	storable
	mergeable[S]
	AddWeighted(v value.Value, w int64) error
}

// newHashingState is for a sketch that takes so many bytes for each of its k.
func newHashingState[S hashing[S]](empty S, err error, bytesEach int) (udf.State, error) {
	if err != nil {
		return nil, err
	}
	// A repeated value changes nothing, however many there are.
	fullBytes := bytesEach << setting[int](empty, "lg_k")
	return newState(empty, addValues, marshal).growing(udf.Growth{ExactValues: fullBytes / 8, FullBytes: fullBytes}), nil
}

func addValues[S hashing[S]](s S, rows *udf.Batch) error {
	values, weights := rows.Items(0), rows.Weights()
	for i := range rows.Len() {
		w := int64(1)
		if weights != nil {
			w = weights[i]
		}
		if err := s.AddWeighted(values.Value(i), w); err != nil {
			return err
		}
	}
	return nil
}

func importSketch(p *params) (any, error) {
	v := p.value("blob")
	if v.Kind != value.KindBlob {
		return nil, fmt.Errorf("%w: got %s; pass a BLOB, and decode hexadecimal or base64 text first", blob.ErrNotSketch, udf.Show(v))
	}
	if _, _, err := blob.Unwrap(v.Bytes); !errors.Is(err, blob.ErrNotSketch) { // so that importing a column twice does no harm
		s, err := decodeShared(v)
		if err != nil {
			return nil, err
		}
		return s.sketch.MarshalBinary()
	}
	s, err := datasketches.Import(v.Bytes, datasketches.Type(strings.ToLower(p.text("type"))))
	if err != nil {
		return nil, err
	}
	return s.MarshalBinary()
}

func exportSketch(p *params) (any, error) {
	s, err := decodeShared(p.value("s"))
	if err != nil {
		return nil, err
	}
	data, err := datasketches.Export(s.sketch)
	if errors.Is(err, datasketches.ErrNotExportable) {
		err = fmt.Errorf("got a %v, for which DataSketches has no form; build it with hll_sketch(x), theta_sketch(x), "+
			"quantile_sketch(x) or heavy_sketch(x)", s.kind.id)
	}
	return data, err
}

// adviceOnImport returns what to do with a blob of DataSketches, or "" for any other.
func adviceOnImport(data []byte) string {
	name, types, ok := datasketches.Recognize(data)
	switch {
	case !ok:
		return ""
	case types != nil:
		return fmt.Sprintf("it looks like Apache DataSketches' %s, so call sketch_import(blob, type) on it first, with a type such as '%s'", name, types[0])
	}
	return fmt.Sprintf("it looks like Apache DataSketches' %s, so call sketch_import(blob) on it first", name)
}

// adviceOnHashes ends the error for two kinds that don't combine, where one is DataSketches'.
// What was imported usually can't be built again, so the advice is to build the other to match.
func adviceOnHashes(a, b stored) string {
	var builders []string
	for _, s := range []stored{a, b} {
		switch s.kind.id {
		case blob.HLL, blob.Theta:
			builders = append(builders, s.kind.id.String()+"(x)")
		case blob.CPC:
			return ". No builder hashes as CPC does, so it merges only with other imported CPC sketches; " +
				"for history that takes new rows, keep HLL sketches and use hll_sketch(x)"
		case blob.TDigest:
			return ". A t-digest merges only with other imported t-digests; " +
				"for history that takes new rows, keep KLL sketches and use quantile_sketch(x)"
		}
	}
	if builders == nil {
		return ""
	}
	return ", and these hash their values differently; build both with " + strings.Join(builders, ", or both with ")
}
