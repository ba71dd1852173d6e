package class

import (
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Loader is a class loader's name space.
type Loader struct {
	ID ID
	// Group is 0 for a loader that lives for ever.
	Group heap.Group
	// Object is the root slot of the ClassLoader. It holds null for the boot loader.
	Object mem.Addr
	// Name describes the loader in error messages.
	Name string
	// Privileged is true of the boot and platform loaders, whose annotations the VM obeys.
	Privileged bool
	Unnamed    *Module

	registry *Registry
	classes  map[string]*Class // defined or initiated
	packages map[string]*Package
}

// MaxDimensions is the most that an array type can have.
const MaxDimensions = 255

// NewLoader adds a loader. The group of one that is not permanent starts pinned.
func (r *Registry) NewLoader(permanent, privileged bool) *Loader {
	l := &Loader{Name: "'bootstrap'", Privileged: privileged, registry: r, classes: map[string]*Class{}, packages: map[string]*Package{}}
	if !permanent {
		l.Group = r.Collector.NewGroup()
	}
	l.Object = r.Collector.NewRoots(l.Group, 2)
	l.Unnamed = &Module{Loader: l, Object: l.Object + 8, Open: true}
	r.mu.Lock()
	defer r.mu.Unlock()
	l.ID = r.newID()
	r.loaders[l.ID] = l
	return l
}

func (r *Registry) newID() ID {
	r.lastID++
	return r.lastID
}

// Loader returns the loader with a number, or nil.
func (r *Registry) Loader(id ID) *Loader {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.loaders[id]
}

// IsBoot reports whether l is the boot loader.
func (l *Loader) IsBoot() bool { return l == l.registry.Boot }

// Loaded returns the class that l is known to give for a name, or nil.
func (l *Loader) Loaded(name string) *Class {
	l.registry.mu.RLock()
	defer l.registry.mu.RUnlock()
	return l.classes[name]
}

// LoadedType returns the class of an L or a Q type, if it is known what l gives for it. Any other
// descriptor gives nil, as does a U type, whose word may be tagged.
func (l *Loader) LoadedType(descriptor string) *Class {
	if descriptor[0] != 'L' && descriptor[0] != 'Q' {
		return nil
	}
	name := descriptor[1 : len(descriptor)-1]
	if c := l.Loaded(name); c != nil || !strings.HasPrefix(name, "java/") {
		return c
	}
	return l.registry.Boot.Loaded(name) // all loaders agree on these
}

// Load returns the class or array class with a name. One that is absent is a NoClassDefFoundError.
func (l *Loader) Load(h Host, name string) (*Class, error) {
	c, err := l.Find(h, name)
	if c == nil && (err == nil || h.IsInstance(err, ClassNotFoundException)) {
		return nil, &Error{Class: NoClassDefFoundError, Message: name, Cause: err}
	}
	return c, err
}

// LoadDescriptor returns the type that a valid field descriptor, or V, names.
func (l *Loader) LoadDescriptor(h Host, descriptor string) (*Class, error) {
	switch descriptor[0] {
	case 'L':
		return l.Load(h, descriptor[1:len(descriptor)-1])
	case '[':
		return l.Load(h, descriptor)
	}
	return l.registry.Primitive(classfile.Kind(descriptor[0])), nil
}

// Find is Load for any string. Where the class is absent it returns nil, with the loader's
// ClassNotFoundException if it threw one.
func (l *Loader) Find(h Host, name string) (*Class, error) {
	if c := l.Loaded(name); c != nil {
		return c, nil
	}
	switch {
	case name == "":
		return nil, nil
	case name[0] == '[':
		return l.findArray(h, name)
	case l.IsBoot():
		return l.findBoot(h, name)
	}
	c, err := h.LoadWith(l, name)
	if c == nil || c.Name != name {
		return nil, err
	}
	r := l.registry
	r.mu.Lock()
	defer r.mu.Unlock()
	if known := l.classes[name]; known != nil {
		return known, nil
	}
	if err := l.record(c); err != nil {
		return nil, err
	}
	r.depend(l.Group, c.Group())
	return c, nil
}

// depend keeps the group on alive for as long as from is.
func (r *Registry) depend(from, on heap.Group) {
	switch {
	case on == 0 || on == from:
	case from == 0:
		r.Collector.Pin(on)
	default:
		r.Collector.Depend(from, on)
	}
}

// record enters c in the name space. The caller holds the registry's lock.
func (l *Loader) record(c *Class) error {
	if err := l.registry.checkConstraints(l, c); err != nil {
		return err
	}
	l.classes[c.Name] = c
	return nil
}

func (l *Loader) findBoot(h Host, name string) (*Class, error) {
	data, source, err := l.registry.FindBoot(name, l.registry.bootModuleOf(packageName(name)))
	if err != nil {
		return nil, Errorf(ClassFormatError, "%s: %v", name, err)
	}
	if data == nil {
		return nil, nil
	}
	return l.Define(h, Definition{Name: name, Data: data, Source: source, Trusted: strings.HasPrefix(source, "jrt:"), shared: true})
}

func (l *Loader) findArray(h Host, name string) (*Class, error) {
	element := strings.TrimLeft(name, "[")
	dimensions := len(name) - len(element)
	var c *Class
	var err error
	switch {
	case dimensions > MaxDimensions:
	case len(element) == 1 && element != "V":
		c = l.registry.Primitive(classfile.Kind(element[0]))
	case len(element) > 2 && element[0] == 'L' && element[1] != '[' && element[len(element)-1] == ';':
		c, err = l.Find(h, element[1:len(element)-1])
	}
	for ; dimensions > 0 && c != nil; dimensions-- {
		c, err = c.ArrayClass()
	}
	return c, err
}

// KnownArrayClass returns the class of arrays of c if it has been made, else nil.
func (c *Class) KnownArrayClass() *Class { return c.arrayClass.Load() }

// ArrayClass returns the class of arrays of c.
func (c *Class) ArrayClass() (*Class, error) {
	if a := c.arrayClass.Load(); a != nil {
		return a, nil
	}
	r := c.registry
	a := c.newArrayClass()
	if a.Name[min(MaxDimensions, len(a.Name)-1)] == '[' {
		return nil, Errorf("java/lang/IllegalArgumentException", "an array type has at most %d dimensions", MaxDimensions)
	}
	if c.parent != nil {
		var err error
		if a.parent, err = c.parent.ArrayClass(); err != nil {
			return nil, err
		}
	}
	defer a.announce()
	r.mu.Lock()
	defer r.mu.Unlock()
	if known := c.arrayClass.Load(); known != nil {
		return known, nil
	}
	if err := a.buildArray(0); err != nil {
		return nil, err
	}
	if c.IsSpecies() {
		a.Record.Mirror = a.parent.Record.Mirror
	}
	c.arrayClass.Store(a)
	c.Record.Array = a.Index
	return a, nil
}

// announce reports the layout of an array class of values, if it has been built.
func (c *Class) announce() {
	if report := c.registry.Values.OnLayout; report != nil && c.Record != nil && (c.Component.Value != nil || c.flat != nil) {
		report(c)
	}
}

func (c *Class) newArrayClass() *Class {
	r := c.registry
	return &Class{
		Name: "[" + c.Descriptor(), Kind: classfile.Reference, Flags: c.Flags&classfile.Public | classfile.Abstract | classfile.Final,
		Loader: c.Loader, Package: c.Package, Super: r.Object, Interfaces: r.arrayShared, Component: c, Cloneable: true,
		registry: r, parent: r.Object,
	}
}

// buildArray completes an array class. The caller holds the registry's lock.
func (c *Class) buildArray(style ArrayStyle) error {
	r, component := c.registry, c.Component
	if component.Value != nil || style != 0 {
		c.chooseElements(style)
	}
	if err := c.newRecord(r.Object.vtable(), component.Record.Depth < DisplayDepth); err != nil {
		return err
	}
	r.Heap.InitArrayShape(&c.Record.Shape, r.SizeOf(component.Kind), !component.IsPrimitive())
	if c.Record.Component = component.Index; c.flat != nil {
		c.Record.SetFlat(c.flat)
	}
	c.compileContainers()
	return c.finishBuiltIn(component.Group())
}

func (r *Registry) definePrimitive(kind classfile.Kind, box ref.Box) error {
	c := &Class{
		Name: kind.String(), Kind: kind, Box: box, Flags: classfile.Public | classfile.Abstract | classfile.Final,
		Loader: r.Boot, Package: r.Object.Package, registry: r,
	}
	if err := c.newRecord(nil, true); err != nil {
		return err
	}
	r.primitives[kind] = c
	return c.finishBuiltIn(0)
}

// finishBuiltIn registers a class that has no class file.
func (c *Class) finishBuiltIn(group heap.Group) error {
	c.Record.Group = group
	c.SetState(Initialized)
	c.registry.byGroup[group] = append(c.registry.byGroup[group], c)
	return c.placeStatics(group)
}
