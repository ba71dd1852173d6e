package crossing

import . "github.com/tare-vm/tare/internal/jit/amd64"

// These, and enter in the assembly, are all that Tare knows of Go's register convention.
const (
	goGoroutine     = R14
	goZero      XMM = 15
)

// Prologue emits the start of an Entry. The context is in R15, and the code may then change every
// other register, if it gives RSP back.
func Prologue(a *Assembler) {
	a.Push(R(RBP))
	a.Push(R(goGoroutine))
}

// Epilogue emits the end of an Entry, but for the return.
func Epilogue(a *Assembler) {
	a.Pop(R(goGoroutine))
	a.Pop(R(RBP))
	a.Vector(VectorXor, goZero, X(goZero))
}
