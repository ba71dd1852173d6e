// Package compiled describes a compiled method as it lies in the code cache, and its profile.
//
//	Code | instructions | Handlers | Calls | Loops | exit sites
//
// Invariants: a place in the code is an offset from the start of the Code. Nothing in a Code
// changes once it is published, unless it becomes Invalid; what does change is in the Profile, on other pages.
package compiled

import (
	"slices"
	"unsafe"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Code is the head of a blob.
type Code struct {
	Size   uint32 // the cache's
	Method class.MethodIndex
	// TablesStart is where the instructions have ended.
	TablesStart                        uint16
	HandlerCount, CallCount, LoopCount uint16
	// FrameSize is the distance from fp down to the last local.
	FrameSize uint16
	Flags     Flags
	profile   int32 // its distance from the Code
}

// Flags say how a method was compiled.
type Flags uint16

// The flags.
const (
	Synchronized Flags = 1 << iota
	Counting           // it keeps the counters of its Profile, and leaves when they say it is hot
	Optimized          // package optimized describes its tables
	Invalid            // its instructions fault, so that each frame in it deoptimizes when it goes on
)

// MaxSize limits the head and the instructions.
const MaxSize = 1<<16 - 4

// Handler is an exception handler for the calls that return to First, Last or between them.
type Handler struct {
	First, Last uint16
	Target      uint16          // 0 if the interpreter must take over
	Catch       heap.ClassIndex // 0 catches all
}

// Site ties a place in the code to an instruction: a return address to its call, or the entry of a
// loop or a handler to its head.
type Site struct{ At, BCI uint16 }

// The layout, for generated code.
const (
	EntryOffset        = int32(unsafe.Sizeof(Code{}))
	TablesStartOffset  = int32(unsafe.Offsetof(Code{}.TablesStart))
	HandlerCountOffset = int32(unsafe.Offsetof(Code{}.HandlerCount))
	FrameSizeOffset    = int32(unsafe.Offsetof(Code{}.FrameSize))
	FlagsOffset        = int32(unsafe.Offsetof(Code{}.Flags))

	HandlerFirst  = int32(unsafe.Offsetof(Handler{}.First))
	HandlerLast   = int32(unsafe.Offsetof(Handler{}.Last))
	HandlerTarget = int32(unsafe.Offsetof(Handler{}.Target))
	HandlerCatch  = int32(unsafe.Offsetof(Handler{}.Catch))
	HandlerSize   = int32(unsafe.Sizeof(Handler{}))
	SiteSize      = int32(unsafe.Sizeof(Site{}))
)

// AtEntry returns the code whose entry is at an address.
func AtEntry(entry mem.Addr) *Code { return mem.At[Code](entry - mem.Addr(EntryOffset)) }

// Address returns the address of a place in the code.
func (c *Code) Address(place uint16) mem.Addr { return mem.AddrOf(c) + mem.Addr(place) }

// Entry returns the address that callers go to.
func (c *Code) Entry() mem.Addr { return c.Address(uint16(EntryOffset)) }

// Instructions returns the bytes from the entry up to the tables.
func (c *Code) Instructions() []byte {
	return mem.Slice[byte](c.Entry(), int(c.TablesStart)-int(EntryOffset))
}

// Profile returns the method's profile, or nil for code that was not made from bytecode.
func (c *Code) Profile() *Profile {
	if c.profile == 0 {
		return nil
	}
	return mem.At[Profile](mem.AddrOf(c) + mem.Addr(c.profile))
}

// SetProfile attaches a profile, which lies in the same reservation.
func (c *Code) SetProfile(p *Profile) { c.profile = int32(mem.AddrOf(p) - mem.AddrOf(c)) }

// Handlers returns the handlers in the order in which they are tried.
func (c *Code) Handlers() []Handler {
	return mem.Slice[Handler](c.Address(c.TablesStart), int(c.HandlerCount))
}

func (c *Code) site(i int) mem.Addr {
	return c.Address(c.TablesStart) + mem.Addr(int(c.HandlerCount)*int(HandlerSize)+i*int(SiteSize))
}

// Calls returns the return addresses, in rising order.
func (c *Code) Calls() []Site { return mem.Slice[Site](c.site(0), int(c.CallCount)) }

// Loops returns the entries of loops and handlers, in rising order.
func (c *Code) Loops() []Site { return mem.Slice[Site](c.site(int(c.CallCount)), int(c.LoopCount)) }

// ExitBytes returns the encoded exit sites, and whatever pads the blob after them.
func (c *Code) ExitBytes() []byte {
	return mem.Range{Start: c.site(int(c.CallCount) + int(c.LoopCount)), End: mem.AddrOf(c) + mem.Addr(c.Size)}.Bytes()
}

// CallAt returns the call that returns to pc.
func (c *Code) CallAt(pc mem.Addr) (bci int) {
	calls, at := c.Calls(), uint16(pc-mem.AddrOf(c))
	i, _ := slices.BinarySearchFunc(calls, at, func(s Site, at uint16) int { return int(s.At) - int(at) })
	return int(calls[i].BCI)
}

// LoopEntry returns where a frame at the head of a loop or a handler continues, or 0.
func (c *Code) LoopEntry(bci int) mem.Addr {
	loops := c.Loops()
	if i, found := slices.BinarySearchFunc(loops, bci, func(s Site, bci int) int { return int(s.BCI) - bci }); found {
		return c.Address(loops[i].At)
	}
	return 0
}
