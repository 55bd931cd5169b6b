// Package aggregates is the catalogue of sqlsketch's SQL functions. Each is
// declared once here, and appears in both engines.
//
// Go programs need only the result types, [Items], [Bounds] and [Sketch], which
// scan the functions' results from either engine.
//
// # Adding a function
//
// Each sketch has a file with a family: its aggregates, its scalars, and its
// stored kinds. The list in catalogue.go names the families.
//
//	var entropyEst = aggregate{
//		Name:    "entropy_est",
//		Doc:     "Shannon entropy of the values' frequencies, in bits.",
//		Example: "SELECT entropy_est(word) FROM words",
//		Args:    []arg{keyArg("x"), epsArg, optionsArg("delta", "seed")},
//		Returns: udf.Real,
//		New:     newEntropy, // ends in: return newState(sketch, addKeys, result), nil
//	}
//
//	var sketchEntropy = scalar{
//		Name:     "sketch_entropy",
//		Doc:      "Shannon entropy in bits.",
//		Example:  "SELECT sketch_entropy(freq_sketch(word)) FROM words",
//		Args:     []arg{sketchArg("s")},
//		Returns:  udf.Real,
//		Estimate: read("freq_sketch(x)", func(s *freq.Sketch, p *params) (sketchcore.Bounds, error) {
//			return s.Entropy(p.confidence)
//		}),
//	}
//
// An aggregate of one data column gets a _weighted twin, and a scalar with
// Estimate in place of Call gets a _bounds twin. Examples run on the tables of
// sql/sample_tables.sql in both engines, and their results go into the reference.
package aggregates
