//go:build race

package mem

import (
	"runtime"
	"unsafe"
)

// RaceDetector says that the program has been built with -race.
const RaceDetector = true

// published is what the race detector takes all threads to synchronize on.
var published byte

// notePublished tells the race detector of an order that it cannot see. Threads find each other's
// classes and methods through raw memory and Java's own locks, which it does not watch. So whenever
// an address becomes a pointer to a structure in Go's heap, that counts as taking and releasing a lock.
func notePublished(a Addr, size uintptr) {
	const heapStart, heapEnd = 0xc0 << 32, 0xe0 << 32 // where the detector has Go keep it
	if size > 16 && a >= heapStart && a < heapEnd {
		runtime.RaceAcquire(unsafe.Pointer(&published))
		runtime.RaceReleaseMerge(unsafe.Pointer(&published))
	}
}
