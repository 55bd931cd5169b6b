// Package freq sketches the frequencies of a stream's values. One state gives
// every moment Σ f^p, entropy, the distinct count, the histogram of the
// frequencies, and comparisons with another stream.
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
