package java

import (
	"fmt"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/ref"
)

// maxDepth bounds the calls from Go into Java on one thread, each of which takes Go stack.
const maxDepth = 20_000

// Call runs exactly m, after initializing its class if m is static. The receiver comes first.
// It is quicker if every long and double is followed by a Void, for its second slot.
func (e *Env) Call(m *class.Method, args ...Value) Value {
	if m.IsStatic() && m.Class.State() != class.Initialized {
		e.Initialize(m.Class)
	}
	if e.Depth >= maxDepth {
		e.Throw(class.StackOverflowError, "")
	}
	e.Depth++
	result, thrown := e.Engine.Call(e, m, args)
	e.Depth--
	if thrown {
		throwable := e.NewHandle(e.Exception)
		e.Exception = ref.Null
		e.ThrowObject(throwable)
	}
	if m.Result == classfile.Reference {
		result = uint64(e.Escape(ref.Ref(result)))
	}
	return e.ValueOf(m.Result, result)
}

// Dispatch is Call, but for an instance method it runs the one that the receiver selects.
func (e *Env) Dispatch(m *class.Method, args ...Value) Value {
	if !m.IsStatic() {
		m = Must(e.ClassOf(args[0].Object()).Select(m))
	}
	return e.Call(m, args...)
}

// Method returns a method of a boot class by name and descriptor, as in "exit()V". A bare name
// gives the first method that the class declares with it.
func (e *Env) Method(class, method string) *class.Method {
	c := e.BootClass(class)
	if at := strings.IndexByte(method, '('); at >= 0 {
		if m := c.FindMethod(method[:at], method[at:]); m != nil {
			return m
		}
	}
	for i := range c.Methods {
		if c.Methods[i].Name == method {
			return &c.Methods[i]
		}
	}
	panic(failure{fmt.Errorf("the class library has no method %s.%s", c, method)})
}

// Invoke dispatches the Method of a boot class.
func (e *Env) Invoke(class, method string, args ...Value) Value {
	return e.Dispatch(e.Method(class, method), args...)
}

// New makes an instance of a boot class with the constructor that has a descriptor.
func (e *Env) New(class, descriptor string, args ...Value) Handle {
	constructor := e.Method(class, "<init>"+descriptor)
	object := e.Instantiate(constructor.Class)
	e.Call(constructor, append([]Value{object.Value()}, args...)...)
	return object
}
