// Package optimized describes what the optimizing compiler leaves behind its instructions: for each
// place where a frame can be seen or can leave, the references in it and the interpreted frames that
// it stands for.
//
//	compiled.Code | instructions | Handlers | site count | Sites | records
//
// An optimized frame has the arguments, the return address and the saved fp where any frame has them.
// Its spill slots follow, and while it is in Go its registers lie under those.
//
// Invariant: the tables never change, even once the instructions have been made invalid.
package optimized

import (
	"slices"

	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/mem"
)

// Reason says which hope has failed when a frame is deoptimized.
type Reason uint8

// The reasons. All but Check and Stress discard the code, and are remembered for the instruction at fault.
const (
	// Check is a case that the interpreter handles, such as throwing. The code stays.
	Check Reason = iota
	// Branch is a path that the profile had not seen.
	Branch
	// Class is a class of receiver, operand or array that the profile had not seen.
	Class
	// Predicate is a check that was moved out of a loop.
	Predicate
	// Unlinked is an instruction that was not linked.
	Unlinked
	// Handler is an exception where there had been none.
	Handler
	// Entry is a local that has another class than when the entry to its loop was compiled.
	Entry
	// Intrinsic is an unusual argument of a method that the compiler knows.
	Intrinsic
	// Fault is a null or tag check that was left to the hardware.
	Fault
	// Frequent is a Check that fails all the time.
	Frequent
	// Stress is no failure: -XX:+StressDeoptimization has asked for it. The code stays.
	Stress
)

func (r Reason) String() string {
	return [...]string{"check", "branch", "class", "predicate", "unlinked", "handler", "entry", "intrinsic", "fault", "frequent", "stress"}[r]
}

// Action says what is to be done at a site. Where it has operands and a result, they are in Operand.
type Action uint8

// The actions.
const (
	Call            Action = iota // nothing: a callee returns here
	CallForValue                  // the same, perhaps with ValueInRegisters
	Deoptimize                    // continue in the interpreter
	Trap                          // the same, for an access that has faulted
	Poll                          // wait for a pause to end
	Allocate                      // class | length<<32, to the address of an object
	AllocateCarried               // class, to the address of a value that may be in the thread's storage
	MultiArray                    // class, and the frame's top operands, to a reference
	Lock                          // a reference
	Unlock                        // a reference
	Subtype                       // class | supertype<<32, to 0 or 1
	Select                        // class | interface method<<32, to a method
	Same                          // the references in RCX and RDX, to 0 or 1
	ReadElement                   // an array, and the index in RDX, to a reference
)

func (a Action) String() string {
	return [...]string{"call", "call for value", "deoptimize", "trap", "poll", "allocate", "allocate carried", "multiarray", "lock", "unlock", "subtype", "select", "same", "read element"}[a]
}

// The registers as they are saved: the general ones by their numbers, then the vector ones.
const (
	Registers  = 32
	FirstFloat = 16
	Operand    = 11
	// SavedBytes is the room that they take under the frame, with the return address.
	SavedBytes = 8 * (Registers + 1)
)

// ValueInRegisters is what a callee returns in the place of a reference to the last object of a CallForValue.
const ValueInRegisters = 1

// SmallArray is the greatest length of an array whose first stores mark no cards, as those of an
// instance do not. Where Allocate makes such an object, it marks them.
const SmallArray = 16

// Site is a return address: of a call of Java code, of a call of the runtime, or made by a fault.
type Site struct {
	At     uint16
	Action Action
	Reason Reason
	record uint32
}

// Sites returns the sites of optimized code in rising order.
func Sites(code *compiled.Code) []Site {
	start := tablesOf(code)
	return mem.Slice[Site](start+4, int(*mem.At[uint32](start)))
}

func tablesOf(code *compiled.Code) mem.Addr { return mem.AddrOf(&code.ExitBytes()[0]) }

// Place is a site in its code.
type Place struct {
	*Site
	Code *compiled.Code
}

// Find returns the site that returns to pc. Its Site is nil if there is none.
func Find(code *compiled.Code, pc mem.Addr) Place {
	sites, at := Sites(code), int(pc-mem.AddrOf(code))
	if i, found := slices.BinarySearchFunc(sites, at, func(s Site, at int) int { return int(s.At) - at }); found {
		return Place{&sites[i], code}
	}
	return Place{Code: code}
}

func (p Place) records() mem.Addr {
	return tablesOf(p.Code) + 4 + mem.Addr(len(Sites(p.Code)))*mem.Addr(mem.SizeOf[Site]())
}

// Address returns where a slot or a saved register of the frame at fp is.
func (p Place) Address(fp mem.Addr, l Location) mem.Addr {
	if l.Kind == InRegister || l.Kind == RefInRegister {
		return fp - mem.Addr(p.Code.FrameSize) - SavedBytes + 8*mem.Addr(l.Number)
	}
	return fp + 8*mem.Addr(l.Number)
}
