// Package goroutine tells goroutines apart, so that one which Java has called finds its Java thread
// again when it calls back.
package goroutine

// ID is the same for all of a goroutine's life. A later goroutine may get it again.
type ID uintptr

// Current returns the ID of the caller.
func Current() ID
