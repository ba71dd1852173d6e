package mem

import "sync/atomic"

// Flag is an atomic boolean whose Publish is only a release: what came before is visible first, but
// a later load may pass it. On amd64 that spares a locked instruction.
type Flag struct{ word uint32 }

// IsSet reports the value.
func (f *Flag) IsSet() bool { return atomic.LoadUint32(&f.word) != 0 }

// Set sets the flag, and no later load passes it.
func (f *Flag) Set() { atomic.StoreUint32(&f.word, 1) }

// Claim sets a flag that is clear, and reports whether it did.
func (f *Flag) Claim() bool { return atomic.CompareAndSwapUint32(&f.word, 0, 1) }

// Publish stores a value.
func (f *Flag) Publish(value bool) {
	var word uint32
	if value {
		word = 1
	}
	storeRelease(&f.word, word)
}
