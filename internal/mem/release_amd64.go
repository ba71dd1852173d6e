//go:build !race

package mem

// Every store is a release here. The call keeps Go's compiler from moving others past it.
//
//go:noinline
func storeRelease(word *uint32, value uint32) { *word = value }
