package java

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/mem"
)

// BootClass loads a class or an array class with the boot loader. It does not initialize it.
func (e *Env) BootClass(name string) *class.Class { return Must(e.Classes.Boot.Load(e, name)) }

// LoaderOf returns the name space of a ClassLoader; null is the boot loader.
func (e *Env) LoaderOf(object Handle) *class.Loader {
	if object.IsNull() {
		return e.Classes.Boot
	}
	e.loaderMu.Lock()
	defer e.loaderMu.Unlock()
	if l := e.Classes.Loader(class.ID(e.Get(object, class.IDField).Int())); l != nil {
		return l
	}
	kind := e.ClassOf(object)
	platform := kind.Loader.IsBoot() && kind.Name == "jdk/internal/loader/ClassLoaders$PlatformClassLoader"
	permanent := platform || kind.Loader.IsBoot() && kind.Name == "jdk/internal/loader/ClassLoaders$AppClassLoader"
	l := e.Classes.NewLoader(permanent, platform)
	l.Name = e.GoString(e.Get(object, "nameAndId").Object())
	e.Heap.Store(l.Object, object.Ref())
	e.Heap.Store(l.Unnamed.Object, e.Get(object, "unnamedModule").Object().Ref())
	e.Set(object, class.IDField, Int(l.ID))
	e.Set(object, class.GroupField, Int(l.Group))
	if !permanent {
		e.Collector.Unpin(l.Group)
	}
	return l
}

// LoadWith asks a ClassLoader for a class. One that is not parallel capable is locked meanwhile.
func (e *Env) LoadWith(l *class.Loader, name string) (c *class.Class, err error) {
	err = e.try(func() {
		loader := e.NewHandle(Handle(l.Object).Ref())
		if e.Get(loader, "parallelLockMap").Object().IsNull() {
			e.Lock(loader)
			defer e.Unlock(loader)
		}
		mirror := e.Invoke("java/lang/ClassLoader", "loadClass(Ljava/lang/String;)Ljava/lang/Class;",
			loader.Value(), e.NewString(class.Dotted(name)).Value()).Object()
		if !mirror.IsNull() {
			c = e.Reflected(mirror)
		}
	})
	return c, err
}

// Defining returns the thread's stack of classes whose supertypes are being loaded.
func (e *Env) Defining() *[]*class.Class { return &e.defining }

// Define makes a class from a class file, and returns its mirror.
func (e *Env) Define(l *class.Loader, d class.Definition, protectionDomain, classData Handle) Handle {
	var mirror Handle
	d.Prepare = func(c *class.Class) error {
		return e.try(func() {
			mirror = e.Mirror(c)
			e.Set(mirror, class.ProtectionFieldName, protectionDomain.Value())
			e.Set(mirror, "classData", classData.Value())
		})
	}
	c := Must(l.Define(e, d))
	if c.Group() != l.Group {
		e.Collector.Unpin(c.Group())
	}
	if seen := e.Collector.Collections(); e.Collector.Charge(c.Group(), footprint(d)) {
		e.StopTheWorld(func() {
			if e.Collector.Collections() == seen {
				e.collect(gc.Request{Full: true, Cause: "Metadata GC Threshold"}, func(mem.Addr) {})
			}
		})
	}
	if e.OnDefine != nil {
		e.OnDefine(e, c)
	}
	return mirror
}

// footprint estimates what a class takes outside the heap: its bytes, its tables and its compiled code.
func footprint(d class.Definition) uint64 { return 2*mem.KiB + 2*uint64(len(d.Data)) }
