package java

import (
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Mirror returns the Class object of c. It is made when first asked for.
func (e *Env) Mirror(c *class.Class) Handle {
	root := Handle(c.Record.Mirror)
	if root.IsNull() {
		e.Scoped(func() {
			mirror := e.newMirror(c.Canonical())
			mem.At[atomic.Uint64](c.Record.Mirror).CompareAndSwap(0, uint64(mirror.Ref()))
		})
	}
	if c.Group() == 0 {
		return root
	}
	return e.NewHandle(root.Ref()) // its own root would not keep the class loaded
}

func (e *Env) newMirror(c *class.Class) Handle {
	mirror := e.Allocate(e.Known.Class)
	e.Set(mirror, class.MirrorClassField, Int(c.Index))
	e.Set(mirror, class.GroupField, Int(c.Group()))
	e.Set(mirror, "classLoader", Handle(c.Loader.Object).Value())
	e.Set(mirror, "module", Handle(c.Module().Object).Value())
	if c.IsArray() {
		e.Set(mirror, "componentType", e.Mirror(c.Component).Value())
	}
	if f := e.Known.Class.DeclaredField("modifiers"); f != nil {
		e.SetField(mirror, f, Int(c.Modifiers()))
		e.Set(mirror, "primitive", Bool(c.IsPrimitive()))
	}
	return mirror
}

// Reflected returns the class that a Class object stands for, or throws NullPointerException.
func (e *Env) Reflected(mirror Handle) *class.Class {
	return e.Classes.ClassAt(*mem.At[heap.ClassIndex](e.Address(mirror).Plus(e.Known.MirrorClass)))
}

// SetModuleObject gives m its Module, and tells the mirrors that were made before it.
func (e *Env) SetModuleObject(m *class.Module, module Handle) {
	e.Heap.Store(m.Object, module.Ref())
	if m != e.Classes.Base && m != e.Classes.Boot.Unnamed {
		return
	}
	for _, c := range e.Classes.Classes() {
		if mirror := Handle(c.Record.Mirror); c.Module() == m && !mirror.IsNull() {
			e.Set(mirror, "module", module.Value())
		}
	}
}

// ModuleOf returns the module that a Module object stands for.
func (e *Env) ModuleOf(module Handle) *class.Module {
	if m := e.Classes.Module(class.ID(e.Get(module, class.IDField).Int())); m != nil {
		return m
	}
	return e.LoaderOf(e.Get(module, "loader").Object()).Unnamed
}
