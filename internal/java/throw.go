package java

import (
	"errors"
	"fmt"
	"syscall"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/ref"
)

// Exceptions that many parts of the VM throw. Package class names those of linking.
const (
	ArrayIndexOutOfBounds = "java/lang/ArrayIndexOutOfBoundsException"
	ArrayStoreException   = "java/lang/ArrayStoreException"
	IllegalArgument       = "java/lang/IllegalArgumentException"
	IllegalMonitorState   = "java/lang/IllegalMonitorStateException"
	IllegalState          = "java/lang/IllegalStateException"
	IndexOutOfBounds      = "java/lang/IndexOutOfBoundsException"
	InternalError         = "java/lang/InternalError"
	InterruptedException  = "java/lang/InterruptedException"
	IOException           = "java/io/IOException"
	NullPointerException  = "java/lang/NullPointerException"
	UnsupportedOperation  = "java/lang/UnsupportedOperationException"
)

// Thrown is a Java exception as a Go panic or error.
type Thrown struct{ Throwable Handle }

func (Thrown) Error() string { return "a Java exception" }

// ThrowObject throws a throwable.
func (e *Env) ThrowObject(throwable Handle) { panic(Thrown{throwable}) }

// Throw throws a new exception of a boot class. An empty message stands for none.
func (e *Env) Throw(class, message string) { e.ThrowObject(e.NewThrowable(class, message)) }

// Throwf is Throw with a formatted message.
func (e *Env) Throwf(class, format string, args ...any) { e.Throw(class, fmt.Sprintf(format, args...)) }

// NotNull returns h, or throws NullPointerException.
func (e *Env) NotNull(h Handle) Handle {
	if h.IsNull() {
		e.Throw(NullPointerException, "")
	}
	return h
}

// Check throws err unless it is nil.
func (e *Env) Check(err error) {
	if err != nil {
		e.ThrowObject(e.Throwable(err))
	}
}

// Must returns v, or throws err. The interpreter, or Try, turns the error into an object.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(failure{err})
	}
	return v
}

type failure struct{ error }

// Throwable returns the exception that err stands for.
func (e *Env) Throwable(err error) Handle {
	if thrown, ok := errors.AsType[Thrown](err); ok {
		return thrown.Throwable
	}
	described, ok := errors.AsType[*class.Error](err)
	if !ok {
		return e.NewThrowable(InternalError, err.Error())
	}
	if described.Class == class.OutOfMemoryError {
		e.reportOutOfMemory(described.Message)
	}
	cause := Handle(described.CauseRoot)
	if described.Cause != nil {
		cause = e.Throwable(described.Cause)
	}
	return e.withCause(e.NewThrowable(described.Class, described.Message), cause)
}

func (e *Env) withCause(throwable, cause Handle) Handle {
	if !cause.IsNull() && !throwable.Is(e.outOfMemory.Handle) {
		e.Set(throwable, "cause", cause.Value())
	}
	return throwable
}

// Recovered returns the throwable that a recovered panic stands for. If the panic is no Java
// exception, it goes on.
func (e *Env) Recovered(p any) (throwable ref.Ref) {
	switch p := p.(type) {
	case Thrown:
		return p.Throwable.Ref()
	case failure:
		if second := e.Try(func() { throwable = e.Throwable(p.error).Ref() }); second != Null {
			return second.Ref()
		}
		return throwable
	}
	panic(p)
}

// Try runs f and returns what it throws, or Null. Handles that f makes last only if it returns.
func (e *Env) Try(f func()) (throwable Handle) {
	mark := e.Mark()
	defer func() {
		if p := recover(); p != nil {
			thrown := e.Recovered(p)
			e.Release(mark)
			throwable = e.NewHandle(thrown)
		}
	}()
	f()
	return Null
}

// try is Try for package class, which takes errors.
func (e *Env) try(f func()) error {
	if throwable := e.Try(f); throwable != Null {
		return Thrown{throwable}
	}
	return nil
}

// maxCreating bounds exceptions whose construction throws. Only a damaged library gets there.
const maxCreating = 32

// NewThrowable makes an exception of a boot class. An empty message stands for none.
func (e *Env) NewThrowable(name, message string) Handle {
	e.creating++
	defer func() { e.creating-- }()
	if e.creating > maxCreating {
		panic(fmt.Sprintf("cannot make an exception: %s: %s", name, message))
	}
	if name == class.StackOverflowError {
		return e.newUnconstructed(name, message)
	}
	c := e.BootClass(name)
	if message == "" && c.DeclaredMethod("<init>", "()V") != nil {
		return e.New(name, "()V")
	}
	return e.New(name, "(Ljava/lang/String;)V", e.NewStringOrNull(message).Value())
}

// newUnconstructed makes an error without running Java code, for which there may be no stack left.
func (e *Env) newUnconstructed(name, message string) Handle {
	throwable := e.Allocate(e.BootClass(name))
	e.Set(throwable, "cause", throwable.Value())
	e.Set(throwable, "detailMessage", e.NewStringOrNull(message).Value())
	e.FillInStackTrace(throwable)
	return throwable
}

const heapSpace = "Java heap space"

// PrepareErrors sets aside what is thrown when there is no room to make anything.
func (e *Env) PrepareErrors() {
	e.Initialize(e.BootClass(class.StackOverflowError))
	e.Initialize(e.BootClass(class.OutOfMemoryError))
	e.outOfMemory = e.NewGlobal(e.newUnconstructed(class.OutOfMemoryError, heapSpace))
}

// reportOutOfMemory does what the flags ask for before an OutOfMemoryError.
func (e *Env) reportOutOfMemory(message string) {
	if e.OnOutOfMemory != nil && !e.outOfMemory.IsNull() {
		e.OnOutOfMemory(e, message)
	}
	if e.Options.ExitOnOutOfMemoryError {
		_, _ = fmt.Fprintln(e.Host.Writer(syscall.Stdout), "Terminating due to java.lang.OutOfMemoryError:", message)
		e.EnterSafe()
		e.Halt(3)
	}
}

// throwOutOfMemory throws an error with a stack trace if there is room for one without collecting.
func (e *Env) throwOutOfMemory(message string) {
	e.reportOutOfMemory(message)
	if e.outOfMemory.IsNull() {
		panic(ErrHeapTooSmall)
	}
	throwable := e.outOfMemory.Handle
	if !e.exhausted {
		e.exhausted = true
		e.Try(func() { throwable = e.newUnconstructed(class.OutOfMemoryError, message) })
		e.exhausted = false
	}
	e.ThrowObject(throwable)
}

// ErrHeapTooSmall is the panic of a VM that runs out of heap before it can throw.
var ErrHeapTooSmall = errors.New("the heap is too small to start in")

// IsInstance reports whether err is an exception of a boot class or a subclass.
func (e *Env) IsInstance(err error, name string) bool {
	var c *class.Class
	if thrown, ok := errors.AsType[Thrown](err); ok {
		c = e.ClassOf(thrown.Throwable)
	} else if described, ok := errors.AsType[*class.Error](err); ok {
		c, _ = e.Classes.Boot.Find(e, described.Class)
	}
	for ; c != nil && c.Name != name; c = c.Super {
	}
	return c != nil
}

// Remember returns a copy of an exception's class, message and cause that lasts as long as c.
func (e *Env) Remember(c *class.Class, err error) *class.Error {
	remembered := &class.Error{Class: class.LinkageError}
	e.Try(func() {
		throwable := e.Throwable(err)
		kind := e.ClassOf(throwable)
		for !kind.Loader.IsBoot() {
			kind = kind.Super
		}
		remembered.Class, remembered.Message = kind.Name, e.Symbol(e.Get(throwable, "detailMessage").Object())
		if cause := e.Get(throwable, "cause").Object(); !cause.Is(throwable) && !cause.IsNull() {
			remembered.CauseRoot = e.RootFor(c, cause)
		}
	})
	return remembered
}

// Describe returns the class and message of a throwable. It runs no Java code.
func (e *Env) Describe(throwable Handle) string {
	text := e.ClassOf(throwable).String()
	if message := e.Get(throwable, "detailMessage").Object(); !message.IsNull() {
		text += ": " + e.GoString(message)
	}
	return text
}
