// Package verify proves that a class's bytecode is type-safe (JVMS 4.10).
//
// One abstract interpreter, execute, applies an instruction to a frame of types. Two drivers use it:
// type checking makes one pass and compares the frame with the method's stack map at every jump, and
// type inference, for old files, merges frames until nothing changes. Subroutines are inlined before
// inference, so what is proved safe is the very code that the VM runs.
//
// Invariants: a class is loaded only when two different names have to be compared. Time and memory
// are bounded by MaxSteps and MaxFrameSlots. A fault unwinds as a panic that never leaves Class.
package verify

import (
	"fmt"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// Hierarchy answers questions about the classes that a class file names.
type Hierarchy interface {
	// Lookup loads a class through the loader of the class being verified, whose own name gives itself.
	Lookup(name string) (ClassInfo, error)
}

// ClassInfo is a loaded class. Two values are == exactly when they stand for the same class.
type ClassInfo interface {
	InternalName() string
	IsInterface() bool
	// SuperInfo returns the superclass, or nil for Object.
	SuperInfo() ClassInfo
	// ProtectedElsewhere reports whether the member, looked up from this class, is protected and
	// declared in another run-time package than the class being verified.
	ProtectedElsewhere(name, descriptor string, method bool) bool
}

// Error says why code is unsafe. Java sees it as a VerifyError.
type Error struct{ Reason string }

func (e *Error) Error() string { return e.Reason }

// The limits past which a class is refused as too complex.
const (
	// MaxSteps bounds the work for one class. A step copies or compares about one type.
	MaxSteps = 1 << 28
	// MaxFrameSlots bounds the types, of four bytes each, that are stored for one method's frames.
	MaxFrameSlots = 1 << 23
)

// Class verifies every method of f, which has passed Check. The error is an *Error, a
// *classfile.FormatError, or one that Lookup returned.
func Class(f *classfile.File, h Hierarchy) error { return verifyClass(f, h, f.HasValueFeatures()) }

// PreviewClass is Class for a VM with JEP 401 enabled. There a file of any version may construct a
// value, so none may compare an uninitialized object.
func PreviewClass(f *classfile.File, h Hierarchy) error { return verifyClass(f, h, true) }

func verifyClass(f *classfile.File, h Hierarchy, values bool) error {
	v := &verifier{file: f, hierarchy: h, steps: MaxSteps, inferring: f.Major < classfile.Java6, values: values, carriers: f.HasCarriers()}
	fault := v.methods()
	if fault.err != nil && !fault.final && f.Major == classfile.Java6 {
		v.inferring = true // tools of that time often left stack maps out, or stale
		fault = v.methods()
	}
	return fault.err
}

type verifier struct {
	file      *classfile.File
	hierarchy Hierarchy
	inferring bool
	values    bool // JEP 401 is enabled
	carriers  bool // the file has Q and U types
	steps     int  // left
	strict    strictFields
	typeTable
	method
}

// method is the state for the method being verified. Its slices are reused for the next.
type method struct {
	member   classfile.Member
	code     *classfile.Code
	original []byte // the class file's instructions, where code has had its subroutines inlined
	result   vtype  // top for void
	pc       int
	marks    []mark  // by pc
	catches  []vtype // by handler

	frame
	localsChanged bool // since the handlers last saw them
	saved         []savedFrame
	slots         []vtype // the storage of the saved frames
}

type fault struct {
	err   error
	final bool // inference gets no second try
}

func (v *verifier) methods() (found fault) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case fault:
			found = r
		default:
			panic(r)
		}
	}()
	for _, m := range v.file.Methods {
		if code := v.file.Code(m); code != nil {
			v.member, v.pc = m, 0
			v.verifyMethod(code)
		}
	}
	return fault{}
}

func (v *verifier) verifyMethod(code *classfile.Code) {
	v.code, v.original = code, code.Bytes
	if v.entries == nil {
		v.initTypes()
		v.findStrictFields()
	}
	v.findInstructions()
	v.enter()
	if v.inferring {
		v.infer()
	} else {
		v.checkTypes()
	}
}

func (v *verifier) spend(steps int) {
	if v.steps -= steps; v.steps < 0 {
		v.tooComplex()
	}
}

func (v *verifier) tooComplex() { v.fail("Class is too complex to verify") }

func (v *verifier) fail(format string, args ...any) { v.failBecause(fmt.Sprintf(format, args...), "") }

func (v *verifier) failBecause(problem, reason string) {
	f, pc := v.file, v.code.OriginalPC(v.pc)
	text := fmt.Sprintf("%s\nException Details:\n  Location:\n    %s.%s%s @%d: %v", problem,
		f.Name(), f.UTF8(v.member.Name), f.UTF8(v.member.Descriptor), pc, bytecode.Op(v.original[pc]))
	if reason != "" {
		text += "\n  Reason:\n    " + reason
	}
	panic(fault{err: &Error{text}})
}

func (v *verifier) mismatch(problem string, found vtype, wanted string) {
	v.failBecause(problem, fmt.Sprintf("Type %s is not assignable to %s", v.describe(found), wanted))
}

func (v *verifier) malformed(format string, args ...any) {
	panic(fault{err: &classfile.FormatError{Reason: fmt.Sprintf(format, args...)}})
}
