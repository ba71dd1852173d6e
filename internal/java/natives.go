package java

import (
	"maps"
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// Native implements a native method.
type Native func(e *Env, a Args) Value

// Methods maps the native methods of one class to their code. A key is a name with a descriptor,
// or a bare name, which stands for whatever descriptor the release has. The first kind wins.
type Methods map[string]Native

// Natives is the table of one VM's native methods.
type Natives struct {
	mu      sync.Mutex
	classes map[string][]func() Methods
	built   map[string]Methods
}

// Add supplies native methods of a class of the JDK. The function runs when one is first called.
func (n *Natives) Add(class string, methods func() Methods) {
	if n.classes == nil {
		n.classes, n.built = map[string][]func() Methods{}, map[string]Methods{}
	}
	n.classes[class] = append(n.classes[class], methods)
}

// Find returns the code of a native method, or nil.
func (n *Natives) Find(class, name, descriptor string) Native {
	n.mu.Lock()
	defer n.mu.Unlock()
	methods := n.built[class]
	if methods == nil {
		for _, supply := range n.classes[class] {
			if more := supply(); methods == nil {
				methods = more
			} else {
				maps.Copy(methods, more)
			}
		}
		n.built[class] = methods
	}
	if native := methods[name+descriptor]; native != nil {
		return native
	}
	return methods[name]
}

// Nothing is the code of a native method that has nothing to do in this VM, such as one that
// caches JNI field IDs.
func Nothing(*Env, Args) Value { return Void }

// Returns gives the code of a native method whose answer is a fixed fact about this VM or system.
func Returns(v Value) Native { return func(*Env, Args) Value { return v } }

// Binding is a native method with its code.
type Binding struct {
	code  Native
	above []uint16 // how far above fp each argument lies
	kept  []uint16 // and each reference that it may keep
}

// Bind returns the binding of a native method, or throws UnsatisfiedLinkError.
func (e *Env) Bind(m *class.Method) *Binding {
	if b := m.Binding.Load(); b != nil {
		return (*b).(*Binding)
	}
	var code Native
	if m.Class.Loader.Privileged || m.Class.Module().Name != "" {
		code = e.Natives.Find(m.Class.Name, m.Name, m.Descriptor)
	}
	if code == nil {
		e.Throw("java/lang/UnsatisfiedLinkError", "'"+m.Signature()+"'")
	}
	return Implement(m, code)
}

// Implement gives a native method its code.
func Implement(m *class.Method, code Native) *Binding {
	b := &Binding{code: code}
	above := thread.ArgumentsAbove + thread.SlotSize*(m.ArgSlots-1)
	add := func(kind classfile.Kind) {
		if kind == classfile.Reference && !onlyReads(m) {
			b.kept = append(b.kept, above)
		}
		b.above, above = append(b.above, above), above-thread.SlotSize*uint16(kind.Slots())
	}
	if !m.IsStatic() {
		add(classfile.Reference)
	}
	for parameter := range classfile.Parameters(m.Descriptor) {
		add(classfile.KindOf(parameter))
	}
	var held any = b
	m.Binding.Store(&held)
	return b
}

// Run runs the native method whose frame is on top, and returns its result as a frame slot holds it.
func (b *Binding) Run(e *Env) uint64 {
	if e.Values.Span != 0 {
		for _, above := range b.kept {
			slot := mem.At[ref.Ref](e.FP + mem.Addr(above))
			*slot = e.Escape(*slot)
		}
	}
	mark := e.Mark()
	result := b.code(e, Args{e.FP, b}).Bits()
	e.Release(mark)
	return result
}

// Args are the arguments of a native method, counted as in the source. The receiver, if there is
// one, is number 0.
type Args struct {
	fp      mem.Addr
	binding *Binding
}

func (a Args) slot(i int) mem.Addr { return a.fp + mem.Addr(a.binding.above[i]) }

// Len returns the number of arguments, which tells the releases' forms of a method apart.
func (a Args) Len() int { return len(a.binding.above) }

// Bits returns a primitive argument as its frame slot holds it.
func (a Args) Bits(i int) uint64 { return *mem.At[uint64](a.slot(i)) }

// Object returns a reference argument. Test it with IsNull, not against Null.
func (a Args) Object(i int) Handle { return Handle(a.slot(i)) }

// Int returns an int, byte, char or short argument.
func (a Args) Int(i int) int32 { return int32(a.Bits(i)) }

// Long returns a long argument.
func (a Args) Long(i int) int64 { return int64(a.Bits(i)) }

// Addr returns a long argument that is an address.
func (a Args) Addr(i int) mem.Addr { return mem.Addr(a.Bits(i)) }

// Bool returns a boolean argument.
func (a Args) Bool(i int) bool { return a.Int(i) != 0 }

// Float returns a float argument.
func (a Args) Float(i int) float32 { return Bits(a.Bits(i)).Float() }

// Double returns a double argument.
func (a Args) Double(i int) float64 { return Bits(a.Bits(i)).Double() }
