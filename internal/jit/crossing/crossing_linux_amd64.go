package crossing

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/mem"
)

// Region describes one VM's generated code to the signal handlers.
type Region struct {
	Start, End mem.Addr
	// OnFault is called in place of an instruction that faults. Its return address is one byte into
	// that instruction, so it differs from that of every real call.
	OnFault mem.Addr
	// Poll is the place in a context of the word that is set to all ones when Go wants the thread back.
	Poll mem.Addr
}

// MaxRegions limits the VMs with a compiler that can be open at once.
const MaxRegions = 1024

// The handlers in crossing_linux_amd64.s read these without a lock.
var (
	regions     [MaxRegions]Region // End is 0 in a vacant one
	regionCount int64
	goHandlers  [unix.SIGURG + 1]uintptr
)

var (
	regionsLock sync.Mutex
	installOnce sync.Once
	errInstall  error
)

// Gate is the way into one Region.
type Gate struct {
	region *Region
	detach bool
}

// Open makes the signal handlers watch over r.
func Open(r Region) (Gate, error) {
	if installOnce.Do(install); errInstall != nil {
		return Gate{}, errInstall
	}
	regionsLock.Lock()
	defer regionsLock.Unlock()
	for i := range regions {
		if slot := &regions[i]; slot.End == 0 {
			slot.Start, slot.OnFault, slot.Poll = r.Start, r.OnFault, r.Poll
			atomic.StoreUintptr((*uintptr)(&slot.End), uintptr(r.End))
			atomic.StoreInt64(&regionCount, max(regionCount, int64(i)+1))
			// Without preemption signals nothing would tell generated code that Go is waiting.
			return Gate{slot, strings.Contains(os.Getenv("GODEBUG"), "asyncpreemptoff=1")}, nil
		}
	}
	return Gate{}, fmt.Errorf("more than %d virtual machines with compiled code are open", MaxRegions)
}

// Close ends the watch. No thread may be in the region.
func (g Gate) Close() {
	regionsLock.Lock()
	defer regionsLock.Unlock()
	atomic.StoreUintptr((*uintptr)(&g.region.End), 0)
}

// Entry calls generated code with a thread's context.
type Entry func(context mem.Addr)

// closure is what a function value points to.
type closure struct {
	enter uintptr
	code  mem.Addr
}

// Entry returns a function that jumps to the code, with no frame between: generated code seldom leaves at
// the depth at which it began, and each return in Go is then mispredicted. The code starts with
// Prologue and ends with Epilogue. It must move to a stack of its own before it pushes anything.
func (g Gate) Entry(code mem.Addr) Entry {
	value := &closure{enterAddress(), code}
	entry := *(*Entry)(unsafe.Pointer(&value))
	if g.detach {
		return func(context mem.Addr) { callDetached(entry, context) }
	}
	return entry
}

//go:nosplit
func callDetached(entry Entry, context mem.Addr) {
	entersyscall()
	entry(context)
	exitsyscall()
}

//go:linkname entersyscall runtime.entersyscall
func entersyscall()

//go:linkname exitsyscall runtime.exitsyscall
func exitsyscall()

func enterAddress() uintptr
func handlerAddress() uintptr

// install puts the handler in front of Go's, with Go's flags: it runs on the signal stack.
func install() {
	for _, signal := range []unix.Signal{unix.SIGSEGV, unix.SIGBUS, unix.SIGURG} {
		var action sigaction
		if errInstall = setAction(signal, nil, &action); errInstall != nil {
			return
		}
		goHandlers[signal], action.handler = action.handler, handlerAddress()
		if errInstall = setAction(signal, &action, nil); errInstall != nil {
			return
		}
	}
}

type sigaction struct{ handler, flags, restorer, mask uintptr }

func setAction(signal unix.Signal, action, old *sigaction) error {
	const maskSize = 8
	_, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(signal),
		uintptr(unsafe.Pointer(action)), uintptr(unsafe.Pointer(old)), maskSize, 0, 0)
	if errno != 0 {
		return fmt.Errorf("install a handler for %v: %w", signal, errno)
	}
	return nil
}

// CPUFeatures asks the processor what it can do. Under a hypervisor that takes microseconds.
func CPUFeatures() amd64.Features {
	const systemSavesState, vectorState = 1 << 27, 0b110
	_, basic := cpuid(1)
	features := amd64.Features(basic)
	if !features.Has(amd64.AVX|systemSavesState) || savedState()&vectorState != vectorState {
		return features.UpTo(4, 0)
	}
	extended, _ := cpuid(7) // a processor with AVX has this leaf
	return features | amd64.Features(extended)<<32
}

func cpuid(leaf uint32) (b, c uint32)

// savedState returns the sets of registers that the kernel keeps for each thread.
func savedState() uint32
