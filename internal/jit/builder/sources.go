package builder

import "github.com/tare-vm/tare/internal/thread"

// sourceFinder returns a function that tells which instruction is being read. Equal answers share their memory.
func (b *Builder) sourceFinder() func() *thread.Source {
	known := map[thread.Source]*thread.Source{}
	var sourceOf func(f *frame) *thread.Source
	sourceOf = func(f *frame) *thread.Source {
		if f == nil {
			return nil
		}
		s := thread.Source{Method: f.method, BCI: f.bci, Caller: sourceOf(f.caller)}
		if known[s] == nil {
			known[s] = new(s)
		}
		return known[s]
	}
	return func() *thread.Source { return sourceOf(b.f) }
}
