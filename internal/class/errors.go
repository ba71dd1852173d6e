package class

import (
	"fmt"

	"github.com/tare-vm/tare/internal/mem"
)

// Error is a Java exception that has not been allocated yet.
type Error struct {
	Class   string // the internal name of a boot class
	Message string
	Cause   error
	// CauseRoot is the root slot of the cause of a remembered failure, or 0.
	CauseRoot mem.Addr
}

// The errors of loading and linking.
const (
	AbstractMethodError          = "java/lang/AbstractMethodError"
	ClassCircularityError        = "java/lang/ClassCircularityError"
	ClassFormatError             = "java/lang/ClassFormatError"
	ClassNotFoundException       = "java/lang/ClassNotFoundException"
	IllegalAccessError           = "java/lang/IllegalAccessError"
	IncompatibleClassChangeError = "java/lang/IncompatibleClassChangeError"
	LinkageError                 = "java/lang/LinkageError"
	NoClassDefFoundError         = "java/lang/NoClassDefFoundError"
	NoSuchFieldError             = "java/lang/NoSuchFieldError"
	NoSuchMethodError            = "java/lang/NoSuchMethodError"
	OutOfMemoryError             = "java/lang/OutOfMemoryError"
	StackOverflowError           = "java/lang/StackOverflowError"
	UnsupportedClassVersionError = "java/lang/UnsupportedClassVersionError"
	VerifyError                  = "java/lang/VerifyError"
)

// Errorf returns an exception of a boot class.
func Errorf(class, format string, args ...any) *Error {
	return &Error{Class: class, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return Dotted(e.Class) + ": " + e.Message }

func errClassSpace() error { return &Error{Class: OutOfMemoryError, Message: "Metaspace"} }
