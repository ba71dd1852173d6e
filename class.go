package tare

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

// Class is a Java class, interface or array type. It comes from [VM.Class], or from a result that is
// a java.lang.Class, which may be of any class loader.
type Class struct{ state *classState }

type classState struct {
	vm      *VM
	name    string
	members atomic.Pointer[members]
	// mirror keeps a class loaded that did not come from the system class loader.
	mirror *Object
}

// Class returns the class with a name such as "java.util.ArrayList", "java.util.Map$Entry" or "int[]".
// The system class loader loads it at its first use, which fails if there is none.
func (vm *VM) Class(name string) *Class {
	first := &vm.firstClasses[len(name)%len(vm.firstClasses)]
	if c := first.Load(); c != nil && c.state.name == name {
		return c
	}
	c, found := vm.classes.get(name)
	if !found {
		c = vm.classes.add(name, &Class{&classState{vm: vm, name: name}})
		first.CompareAndSwap(nil, c)
	}
	return c
}

// String returns the name of the class.
func (c *Class) String() string {
	if c == nil || c.state == nil {
		return "null"
	}
	return c.state.name
}

// New calls a constructor. To name one, use [Call] with "<init>" and its parameters.
func (c *Class) New(ctx context.Context, args ...any) (*Object, error) {
	return Call[*Object](ctx, c, constructorName, args...)
}

// Convert returns a Go value as an object of the class, as if it were an argument. It is the way to
// get an array that Java fills, or to pass a value many times for the cost of one copy.
func (c *Class) Convert(ctx context.Context, value any) (object *Object, err error) {
	err = on(ctx, c, func(t *caller, m *members, _ java.Handle) error {
		v, err := t.toJava(value, m.class)
		if err != nil {
			return fmt.Errorf("tare: %w", err)
		}
		object = t.newObject(t.boxed(v, m.class.Kind))
		return nil
	})
	return object, err
}

func (t *caller) newClass(mirror java.Handle) *Class {
	c := t.Reflected(mirror)
	state := &classState{vm: t.vm, name: typeName(c), mirror: t.newObject(mirror)}
	state.members.Store(t.vm.membersOf(c))
	return &Class{state}
}

// load returns the members of a class, and loads it the first time.
func (t *caller) load(c *classState) (*members, error) {
	if c == nil || c.vm != t.vm {
		return nil, errForeign
	}
	if m := c.members.Load(); m != nil {
		return m, nil
	}
	m := t.vm.membersOf(t.findClass(c.name))
	c.members.Store(m)
	return m, nil
}

var primitiveNames = map[string]classfile.Kind{
	"boolean": classfile.Boolean, "byte": classfile.Byte, "char": classfile.Char, "short": classfile.Short,
	"int": classfile.Int, "long": classfile.Long, "float": classfile.Float, "double": classfile.Double,
}

// findClass throws if there is no such class.
func (t *caller) findClass(name string) (c *class.Class) {
	element, dimensions := name, 0
	for ; strings.HasSuffix(element, "[]"); dimensions++ {
		element = strings.TrimSuffix(element, "[]")
	}
	if kind, found := primitiveNames[element]; found {
		c = t.Classes.Primitive(kind)
	} else {
		const forName = "forName(Ljava/lang/String;ZLjava/lang/ClassLoader;)Ljava/lang/Class;"
		c = t.Reflected(t.Invoke("java/lang/Class", forName, t.newString(class.Dotted(element)).Value(), java.Bool(false), t.vm.loader.Value()).Object())
	}
	for range dimensions {
		c = java.Must(c.ArrayClass())
	}
	return c
}

// typeName spells a type as Java source does.
func typeName(c *class.Class) string {
	if c.IsArray() {
		return typeName(c.Component) + "[]"
	}
	return c.String()
}

// Target is what has the member that [Call], [Do], [Get] or [Set] names: a *Class for a static one,
// or an *Object.
type Target interface{ isTarget() }

func (*Class) isTarget()  {}
func (*Object) isTarget() {}

// on runs f on a Java thread with the members of a target. For a Class, object is Null.
func on(ctx context.Context, target Target, f func(t *caller, m *members, object java.Handle) error) error {
	vm, err := vmOf(target)
	if err != nil {
		return err
	}
	return vm.run(ctx, func(t *caller) error {
		m, object, err := t.open(target)
		if err != nil {
			return err
		}
		return f(t, m, object)
	})
}

func vmOf(target Target) (*VM, error) {
	switch target := target.(type) {
	case *Class:
		if target != nil && target.state != nil {
			return target.state.vm, nil
		}
	case *Object:
		if target != nil && target.ref != nil {
			return target.ref.vm, nil
		}
	case nil:
	default:
		return nil, errors.New("tare: the target must be a *Class or an *Object itself")
	}
	return nil, fmt.Errorf("tare: the target: %w", ErrNull)
}

// open returns the members of a target that vmOf has accepted, and the object if it is one.
func (t *caller) open(target Target) (m *members, object java.Handle, err error) {
	o, isObject := target.(*Object)
	if !isObject {
		state := target.(*Class).state
		if m, err = t.load(state); state.mirror != nil {
			t.Mirror(m.class) // a handle that keeps it loaded
			runtime.KeepAlive(state)
		}
		return m, java.Null, err
	}
	if object, err = t.handle(o); err != nil {
		return nil, java.Null, fmt.Errorf("tare: the target: %w", err)
	}
	if m = o.ref.members.Load(); m == nil {
		m = t.vm.membersOf(t.ClassOf(object))
		o.ref.members.Store(m)
	}
	return m, object, nil
}
