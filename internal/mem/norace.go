//go:build !race

package mem

// RaceDetector says that the program has been built with -race.
const RaceDetector = false

func notePublished(Addr, uintptr) {}
