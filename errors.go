package tare

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/java"
)

// The errors to test for with [errors.Is].
var (
	// ErrClosed is the error of a call on a VM that has been closed.
	ErrClosed = errors.New("tare: the VM is closed")
	// ErrNotFound says that no field or method has the name, or that no overload takes the arguments.
	// A missing class is an [Exception].
	ErrNotFound = errors.New("not found")
	// ErrRange says that a number does not fit the type that it is converted to.
	ErrRange = errors.New("the number does not fit")
	// ErrNull says that nil or null is converted to a type that has no such value.
	ErrNull = errors.New("unexpected null")
	// ErrReleased says that an Object is used after its Release.
	ErrReleased = errors.New("the object has been released")
)

// ExitError is the error of every call on a VM that Java has ended with System.exit or Runtime.halt.
type ExitError struct{ Status int }

func (e *ExitError) Error() string {
	return fmt.Sprintf("tare: Java has exited with status %d", e.Status)
}

// Exception is a Java exception. A Go function that Java calls may return one to throw it: either
// one that it got from a call, or a new one with a Class that has a constructor for the Message.
type Exception struct {
	// Class is a name such as "java.io.IOException".
	Class   string
	Message string
	// Stack starts where the exception was made.
	Stack []Frame
	// Cause is another Exception, the error of a Go function that Java called, or nil.
	Cause error
	// Object is the Throwable.
	Object *Object

	superclasses []string
}

// Frame is a line of a Java stack trace.
type Frame struct {
	Class, Method string
	File          string // "" if unknown
	Line          int    // 0 if unknown
}

func (f Frame) String() string {
	switch {
	case f.File == "":
		return fmt.Sprintf("%s.%s(Unknown Source)", f.Class, f.Method)
	case f.Line == 0:
		return fmt.Sprintf("%s.%s(%s)", f.Class, f.Method, f.File)
	}
	return fmt.Sprintf("%s.%s(%s:%d)", f.Class, f.Method, f.File, f.Line)
}

// Error returns the class and the message.
func (e *Exception) Error() string {
	if e.Message == "" {
		return e.Class
	}
	return e.Class + ": " + e.Message
}

// Unwrap returns the cause.
func (e *Exception) Unwrap() error { return e.Cause }

// InstanceOf reports whether the exception is of the class with a name, or of a subclass.
func (e *Exception) InstanceOf(class string) bool {
	return class == e.Class || slices.Contains(e.superclasses, class)
}

// StackTrace returns the exception and its causes with their stacks, much as Java prints them.
func (e *Exception) StackTrace() string {
	var text strings.Builder
	text.WriteString(e.Error() + "\n")
	for _, frame := range e.Stack {
		text.WriteString("\tat " + frame.String() + "\n")
	}
	switch cause := e.Cause.(type) {
	case nil:
	case *Exception:
		text.WriteString("Caused by: " + cause.StackTrace())
	case *panicError:
		text.WriteString("Caused by: " + cause.Error() + "\n" + cause.stack)
	default:
		text.WriteString("Caused by: " + cause.Error() + "\n")
	}
	return text.String()
}

// exception describes a throwable and its causes, which may form a cycle. It never throws: where the
// methods of Throwable fail, as they may with no heap or no stack left, it reads the fields.
func (t *caller) exception(throwable java.Handle) *Exception {
	const mostCauses = 64
	if known := t.rethrown; known != nil {
		if t.rethrown = nil; t.original(known).Is(throwable) {
			return known
		}
	}
	var first, last *Exception
	var seen []java.Handle
	for !throwable.IsNull() && len(seen) < mostCauses && !slices.ContainsFunc(seen, throwable.Is) {
		e := t.describe(throwable)
		if seen = append(seen, throwable); first == nil {
			first = e
		} else {
			last.Cause = e
		}
		if last = e; e.Cause != nil {
			break
		}
		throwable = t.ask(throwable, "getCause()Ljava/lang/Throwable;", "cause")
	}
	return first
}

func (t *caller) ask(throwable java.Handle, method, field string) (answer java.Handle) {
	if t.Try(func() { answer = t.Invoke("java/lang/Throwable", method, throwable.Value()).Object() }) != java.Null {
		return t.Get(throwable, field).Object()
	}
	return answer
}

func (t *caller) describe(throwable java.Handle) *Exception {
	c := t.ClassOf(throwable)
	e := &Exception{Class: c.String(), Message: t.GoString(t.ask(throwable, "getMessage()Ljava/lang/String;", "detailMessage")), Stack: t.stackOf(throwable)}
	t.Try(func() { e.Object = t.newObject(throwable) })
	for super := c.Super; super != nil; super = super.Super {
		e.superclasses = append(e.superclasses, super.String())
	}
	if c.Name == goExceptionClass {
		e.Cause, _ = t.exported(throwable).(error)
	}
	return e
}

func (t *caller) stackOf(throwable java.Handle) (stack []Frame) {
	if elements := t.Get(throwable, "stackTrace").Object(); !elements.IsNull() && t.Length(elements) > 0 { // the program may have set it
		for i, mark := 0, t.Mark(); i < t.Length(elements); i++ {
			element := t.Element(elements, i)
			text := func(field string) string { return t.GoString(t.Get(element, field).Object()) }
			if !element.IsNull() {
				stack = append(stack, Frame{text("declaringClass"), text("methodName"), text("fileName"), max(int(t.Get(element, "lineNumber").Int()), 0)})
			}
			t.Release(mark)
		}
		return stack
	}
	for _, point := range t.Points(t.Get(throwable, "backtrace").Object()) {
		m, bci := t.Locate(point)
		stack = append(stack, Frame{m.Class.String(), m.Name, m.Class.SourceFile(), max(m.Line(bci), 0)})
	}
	return stack
}

// failure is the error of a Go function with its messages. The methods of an error are the program's
// code, which may panic or call Java, so they run where the function did.
type failure struct {
	err                   error
	message, causeMessage string
}

func newFailure(err error) *failure {
	f := &failure{err: err, message: err.Error()}
	if e, ok := err.(*Exception); ok && e.Cause != nil {
		f.causeMessage = e.Cause.Error()
	}
	return f
}

// throw throws the error of a Go function.
func (t *caller) throw(f *failure) {
	if e, ok := f.err.(*Exception); ok {
		if original := t.original(e); original != java.Null {
			t.rethrown = e
			t.ThrowObject(original)
		}
		if made := t.newThrowable(e, f.causeMessage); made != java.Null {
			t.ThrowObject(made)
		}
	}
	t.ThrowObject(t.newGoException(f.err, f.message))
}

// original returns the Throwable of an error that is an Exception from this VM, or else Null.
func (t *caller) original(err error) java.Handle {
	if e, ok := err.(*Exception); ok && e.Object != nil {
		if object, err := t.handle(e.Object); err == nil && t.InstanceOf(object, t.Known.Throwable) {
			return object
		}
	}
	return java.Null
}

// newThrowable makes the object for an Exception, or returns Null if it cannot.
func (t *caller) newThrowable(e *Exception, causeMessage string) (throwable java.Handle) {
	t.Try(func() {
		c := t.findClass(e.Class)
		if constructor := c.DeclaredMethod(constructorName, "(Ljava/lang/String;)V"); constructor != nil && c.IsSubtypeOf(t.Known.Throwable) {
			made := t.Instantiate(c)
			t.Call(constructor, made.Value(), t.newString(e.Message).Value())
			if cause := t.original(e.Cause); cause != java.Null {
				t.Set(made, "cause", cause.Value())
			} else if e.Cause != nil {
				t.Set(made, "cause", t.newGoException(e.Cause, causeMessage).Value())
			}
			throwable = made
		}
	})
	return throwable
}

// panicError is the panic of a Go function that Java called.
type panicError struct {
	value any
	stack string
}

func (p *panicError) Error() string { return fmt.Sprintf("panic: %v", p.value) }

func (p *panicError) Unwrap() error {
	err, _ := p.value.(error)
	return err
}
