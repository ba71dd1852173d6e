package ssa

import "github.com/tare-vm/tare/internal/classfile"

// Kernel is the body of a loop that a Vector does for several elements at a time.
type Kernel struct {
	// Lanes is how many elements that is: 8, or 4 if some values have 64 bits.
	Lanes int
	Steps []KernelStep
	// Reduce is Add, And, Or, Xor, Min or Max if the loop gathers a result, and Sum the register that has it.
	Reduce Op
	Sum    uint8
	// Invariants is how many of the steps come before the loop.
	Invariants int
}

// KernelStep is an operation on vector registers.
type KernelStep struct {
	// Op is Param for the argument Arg in every lane, Load or Store for the elements from the address
	// in that argument, or an arithmetic operation. A shift is by Arg bits.
	Op         Op
	Type, From Type // From is what Convert starts with
	Kind       classfile.Kind
	Arg        int
	Out, X, Y  uint8
}

// KernelRegisters is how many vector registers a Kernel may number.
const KernelRegisters = 11

// The arguments of a Vector that come before its addresses and its invariants.
const (
	VectorCount = iota // of elements: a multiple of Lanes
	VectorStart        // of the result
)
