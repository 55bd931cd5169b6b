package tally

import "unsafe"

// Set is a table without counts. Its members have dense positions that depend only
// on the order of the calls.
type Set[K key] struct{ TableOf[K, struct{}] }

// SetOf returns the set that takes over some distinct keys. It is indexed only when
// it first changes, as most decoded sets never do; until then Find scans.
func SetOf[K key](keys []K) (s Set[K]) {
	s.Entries = unsafe.Slice((*EntryOf[K, struct{}])(unsafe.Pointer(unsafe.SliceData(keys))), len(keys))
	return s
}

// Keys returns the members by position. The caller must not change them.
func (s *Set[K]) Keys() []K {
	return unsafe.Slice((*K)(unsafe.Pointer(unsafe.SliceData(s.Entries))), len(s.Entries))
}

// Len returns the number of members.
func (s *Set[K]) Len() int { return len(s.Entries) }

// Has reports whether k is a member.
func (s *Set[K]) Has(k K) bool { return s.Find(k) >= 0 }

// Clone returns an independent copy.
func (s *Set[K]) Clone() Set[K] { return Set[K]{s.TableOf.Clone()} }
