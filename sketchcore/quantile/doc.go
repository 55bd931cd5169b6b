// Package quantile estimates the median, the 99.9th percentile and any other
// quantile of a stream of numbers, and from the same sketch its ranks, mean and
// histogram.
//
// A sketch has one of two forms. By default it answers with a value of the input
// whose rank is nearly right, and more so the nearer it is to either end. With
// [Config.Relative], it answers with a value that is certainly within a share of the
// true one; that form takes deletions, and is the same for any order of its rows.
//
// Each read of a sketch that has had rows puts them in order again, which can take a tenth
// of a millisecond. For many quantiles use AppendQuantiles, and for many reads of any kind,
// a sketch from Decode.
//
// NaN sorts after every number, and -0 is 0. docs/methods/quantile.md has the
// methods and their limits.
package quantile
