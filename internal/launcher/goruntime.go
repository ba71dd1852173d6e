package launcher

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/tare-vm/tare/internal/mem"
)

// Go's heap holds class metadata, nearly all of which lives on. So collecting it during start-up
// gains nothing, and afterwards Go's default of letting it double would waste resident memory.
const (
	firstCollectionAt = 28 * mem.MiB
	growthPercent     = 30
	leastSpareThreads = 4
)

// tuneGoRuntime suits Go's runtime to a process that is one VM. Go's own variables take precedence.
func tuneGoRuntime() {
	// With every processor computing, a thread that wakes would wait out Go's slices of 10 ms. Given
	// a system thread, the kernel lets it in at once.
	if count := runtime.GOMAXPROCS(0); os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(count + max(count, leastSpareThreads))
	}
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(firstCollectionAt)
	runtime.AddCleanup(new([32]byte), func(struct{}) { // runs after the first collection
		debug.SetMemoryLimit(math.MaxInt64)
		debug.SetGCPercent(growthPercent)
	}, struct{}{})
}
