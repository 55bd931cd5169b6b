// Package freq tells how a stream's rows are spread over its values: how many values are
// rare, how much a few dominate, how evenly they are used, and how alike two streams are.
// In SQL this is freq_sketch.
//
// A value's frequency f is its number of rows. One sketch gives every moment, which is
// the sum of f^p over the distinct values, any sum of a decreasing function of f,
// entropy, the distinct count, and the histogram of the frequencies. By default all are
// exact up to 16,384 values. For one statistic alone, [NewMoment], [NewEntropy] and
// [NewDecreasingSum] make a sketch that is sized for it.
//
// # Method
//
// The state has two parts. The values with the smallest hashes are kept with
// exact counts, which is Braverman and Chestnut's sampler ("Universal sketches
// for the frequency negative moments and other decreasing streaming sums").
// While all values fit there, every answer is exact. The other values go to a
// tower of counters. With deletions, each level of the tower also has a
// sparse-recovery table, from which values return to the sample as it drains.
//
// The stored bytes and all answers depend only on the values' net counts, not
// on the order of the rows or on how they were split and merged.
package freq
