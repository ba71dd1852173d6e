// Package verify proves that a class's bytecode is type-safe.
package verify

import "github.com/tare-vm/tare/internal/classfile"

// Hierarchy answers questions about the classes that a class file names.
type Hierarchy interface {
	// Lookup loads a class through the loader of the class being verified, whose own name gives itself.
	Lookup(name string) (ClassInfo, error)
}

// ClassInfo is a loaded class.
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

// Class verifies every method of f, which has passed Check. The checks are not written yet.
func Class(f *classfile.File, h Hierarchy) error { return nil }
