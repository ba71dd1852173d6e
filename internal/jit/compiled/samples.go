package compiled

import (
	"sync/atomic"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Samples holds recent receivers that inline caches had no room for. All calls share it, each in a
// window that its cache's address picks, so a sample may be lost to another call. A sample is the low
// half of that address, above a class index.
type Samples [1<<SampleBits + SampleWindow]atomic.Uint64

// A cache samples from its FirstSample-th miss on. It hashes the count of misses to a byte, which is
// the place in the window if there is one, so the samples spread over some hundreds of calls.
const (
	SampleBits, SampleWindow, FirstSample = 14, 32, 64
	// SampleSpread is 2^32 over the golden ratio.
	SampleSpread = -0x61c88647
)

// Of appends the classes that have been sampled for a cache, with repeats.
func (s *Samples) Of(cache *InlineCache, list []heap.ClassIndex) []heap.ClassIndex {
	tag := uint32(mem.AddrOf(cache))
	window := s[uint32(int32(tag)*SampleSpread)>>(32-SampleBits):][:SampleWindow]
	for i := range window {
		if sample := window[i].Load(); sample != 0 && uint32(sample>>32) == tag {
			list = append(list, heap.ClassIndex(sample))
		}
	}
	return list
}

// Forget drops the samples of some classes.
func (s *Samples) Forget(isDead func(heap.ClassIndex) bool) {
	for i := range s {
		if sample := s[i].Load(); sample != 0 && isDead(heap.ClassIndex(sample)) {
			s[i].Store(0)
		}
	}
}
