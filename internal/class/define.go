package class

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Definition is a request to make a class from bytes.
type Definition struct {
	// Name is the name that the class must have, or "" for any. A hidden class takes it as its own.
	Name string
	// Data is the class file, which the class keeps.
	Data   []byte
	Source string
	// Trusted is true of the JDK's own classes, which are checked only if VerifyJDK is set.
	Trusted bool
	Hidden  bool
	// Strong keeps a hidden class loaded as long as its loader. A weak one's group starts pinned.
	Strong   bool
	NestHost *Class
	// Prepare, if set, runs on the complete class before any other thread can see it.
	Prepare func(*Class) error

	shared bool // if another thread defines the class first, take that one
}

// MaxHierarchyDepth is how many supertypes one thread may be loading inside one another.
const MaxHierarchyDepth = 4096

// hiddenMark joins a hidden class's name and its number. Class.getName shows a slash in its place.
const hiddenMark = '+'

const (
	oldestMajor     = 45
	previewDisabled = "Preview features are not enabled for %s (class file version %d.%d). Try running with '--enable-preview'"
)

// Define makes a class from a class file (JVMS 5.3.5).
func (l *Loader) Define(h Host, d Definition) (*Class, error) {
	r := l.registry
	checked := r.VerifyJDK || r.VerifyOthers && !d.Trusted
	file, err := r.parse(d, checked)
	if err != nil {
		return nil, err
	}
	c := &Class{Name: file.Name(), File: file, Flags: file.Flags, Kind: classfile.Reference, Loader: l, Hidden: d.Hidden, verified: checked, registry: r}
	if d.Hidden && d.Name != "" {
		c.Name = d.Name
	}
	if err := c.lowerCarriers(); err != nil {
		return nil, err
	}
	if !l.Privileged && strings.HasPrefix(c.Name, "java/") {
		return nil, Errorf("java/lang/SecurityException", "Prohibited package name: %s", Dotted(packageName(c.Name)))
	}
	if l.IsBoot() && !d.Hidden {
		c.Box = boxNamed(c.Name)
	}
	c.Package = l.packageOf(c.Name, d.Source)
	if err := c.loadPrerequisites(h, d); err != nil {
		return nil, err
	}
	group := l.Group
	if d.Hidden && !d.Strong {
		group = r.Collector.NewGroup()
		r.depend(group, l.Group)
	}
	known, err := c.finish(h, d, group)
	if err != nil && group != l.Group {
		r.Collector.Unpin(group)
	}
	if known == c && r.OnDefine != nil {
		r.OnDefine(c, d.Source)
	}
	if known == c && r.Values.OnLayout != nil && !c.IsInterface() {
		r.Values.OnLayout(c)
	}
	return known, err
}

func (r *Registry) parse(d Definition, checked bool) (*classfile.File, error) {
	name := d.Name
	if name == "" {
		name = "<Unknown>"
	}
	// The version comes first: a newer format may not parse at all.
	if header := classfile.NewReader(d.Data); header.U32() == 0xCAFEBABE {
		if minor, major := header.U16(), header.U16(); !header.Failed() {
			if err := r.checkVersion(name, int(major), int(minor), d.Trusted); err != nil {
				return nil, err
			}
		}
	}
	file, err := classfile.Parse(d.Data)
	if err == nil && file.Major >= 53 && file.Flags.Has(classfile.Module) {
		return nil, Errorf(NoClassDefFoundError, "%s is not a class because access_flag ACC_MODULE is set", name)
	}
	if err == nil && (checked || !d.Trusted || file.HasCarriers()) {
		if err := checkCarrierVersion(name, file); err != nil {
			return nil, err
		}
		err = file.Check()
	}
	switch {
	case err != nil:
		return nil, Errorf(ClassFormatError, "%v in class file %s", err, name)
	case d.Name != "" && !d.Hidden && file.Name() != d.Name:
		return nil, Errorf(NoClassDefFoundError, "%s (wrong name: %s)", d.Name, file.Name())
	}
	return file, nil
}

func (r *Registry) checkVersion(name string, major, minor int, trusted bool) error {
	newest := oldestMajor - 1 + r.Release
	switch {
	case major < oldestMajor:
		return Errorf(UnsupportedClassVersionError, "%s (class file version %d.%d) was compiled with an invalid major version", name, major, minor)
	case major == classfile.ValueMajor && minor == classfile.PreviewMinor:
		if !r.Preview {
			return Errorf(UnsupportedClassVersionError, previewDisabled, name, major, minor)
		}
	case major > newest:
		return Errorf(UnsupportedClassVersionError, "%s has been compiled by a more recent version of the Java Runtime (class file version %d.%d), "+
			"this version of the Java Runtime only recognizes class file versions up to %d.0", name, major, minor, newest)
	case major < 56 || minor == 0:
		return nil
	case minor != classfile.PreviewMinor:
		return Errorf(UnsupportedClassVersionError, "%s (class file version %d.%d) was compiled with an invalid non-zero minor version", name, major, minor)
	case major != newest:
		return Errorf(UnsupportedClassVersionError, "%s (class file version %d.%d) was compiled with preview features that are unsupported. "+
			"This version of the Java Runtime only recognizes preview features for class file version %d.%[3]d", name, major, minor, newest)
	case !r.Preview && !trusted:
		return Errorf(UnsupportedClassVersionError, previewDisabled, name, major, minor)
	}
	return nil
}

// loadPrerequisites loads the classes that c cannot be laid out without.
func (c *Class) loadPrerequisites(h Host, d Definition) error {
	stack := h.Defining()
	if !c.Hidden && isBeingDefined(h, c.Loader, c.Name) {
		return &Error{Class: ClassCircularityError, Message: c.Name}
	}
	if len(*stack) >= MaxHierarchyDepth {
		return Errorf(StackOverflowError, "more than %d levels of supertypes above %s", MaxHierarchyDepth, (*stack)[0])
	}
	*stack = append(*stack, c)
	defer func() { *stack = slices.Delete(*stack, len(*stack)-1, len(*stack)) }()
	if err := c.loadSupertypes(h); err != nil {
		return err
	}
	if err := c.classify(d.Trusted); err != nil {
		return err
	}
	c.loadValueTypes(h, d)
	c.findEnumFields(h, d)
	return nil
}

func (c *Class) loadSupertypes(h Host) error {
	for _, i := range c.File.Interfaces {
		in, err := c.loadSupertype(h, i)
		if err != nil {
			return err
		}
		c.Interfaces = append(c.Interfaces, in)
		c.Cloneable = c.Cloneable || in.Cloneable
	}
	if c.File.Super == 0 {
		return nil
	}
	super, err := c.loadSupertype(h, c.File.Super)
	if err != nil {
		return err
	}
	c.Super, c.parent = super, super
	c.Cloneable = c.Cloneable || super.Cloneable || c.Name == "java/lang/Cloneable"
	c.unchecked = super.unchecked || c.Loader.IsBoot() && c.Name == "jdk/internal/reflect/MagicAccessorImpl"
	return c.checkSupertypes()
}

func (c *Class) loadSupertype(h Host, i classfile.Index) (*Class, error) {
	name := c.File.ClassName(i)
	if !c.Hidden && isBeingDefined(h, c.Loader, name) {
		return nil, &Error{Class: ClassCircularityError, Message: name}
	}
	return c.Loader.Load(h, name)
}

func (c *Class) checkSupertypes() error {
	switch super := c.Super; {
	case super.IsInterface():
		return Errorf(IncompatibleClassChangeError, "class %s has interface %s as super class", c, super)
	case super.Flags.Has(classfile.Final):
		return Errorf(IncompatibleClassChangeError, "class %s cannot inherit from final class %s", c, super)
	case !super.permits(c):
		return Errorf(IncompatibleClassChangeError, "class %s cannot inherit from sealed class %s", c, super)
	case c.CheckClassAccess(super) != nil:
		return Errorf(IllegalAccessError, "class %s cannot access its superclass %s (%s)", c, super, Whereabouts(c, super))
	}
	for _, in := range c.Interfaces {
		switch {
		case !in.IsInterface():
			return Errorf(IncompatibleClassChangeError, "class %s can not implement %s, because it is not an interface (%s)", c, in, in.whereabouts())
		case !in.permits(c):
			return Errorf(IncompatibleClassChangeError, "class %s cannot implement sealed interface %s", c, in)
		case c.CheckClassAccess(in) != nil:
			return Errorf(IllegalAccessError, "class %s cannot access its superinterface %s (%s)", c, in, Whereabouts(c, in))
		}
	}
	return nil
}

// permits reports whether c is not sealed, or names sub as a subclass.
func (c *Class) permits(sub *Class) bool {
	if c.File == nil || c.File.Major < 61 || c.File.Attribute(c.File.Attributes, "PermittedSubclasses") == nil {
		return true
	}
	return c.Module() == sub.Module() && (sub.Flags.Has(classfile.Public) || c.Package == sub.Package) &&
		c.lists("PermittedSubclasses", sub.Name)
}

// lists reports whether an attribute that is a list of classes has a name in it.
func (c *Class) lists(attribute, name string) bool {
	return slices.ContainsFunc(c.File.IndexesAttribute(c.File.Attributes, attribute), func(i classfile.Index) bool {
		return c.File.ClassName(i) == name
	})
}

// finish builds and publishes c, and returns the class that its name now stands for.
func (c *Class) finish(h Host, d Definition, group heap.Group) (*Class, error) {
	r := c.registry
	if err := c.build(group); err != nil {
		c.free()
		return nil, err
	}
	if c.Hidden {
		c.Name += fmt.Sprintf("%c0x%016x", hiddenMark, mem.AddrOf(c.Record))
		c.Resolved[c.File.This] = mem.AddrOf(c)
		host := d.NestHost
		if host == nil {
			host = c
		}
		c.nestHost.Store(host)
		r.depend(group, host.Group())
	}
	// From here on its mirror may exist, so the class stays with its group even if it loses a race.
	r.mu.Lock()
	r.byGroup[group] = append(r.byGroup[group], c)
	r.defined++
	r.mu.Unlock()
	r.settlePromises(h)
	if d.Prepare != nil {
		if err := d.Prepare(c); err != nil {
			return nil, err
		}
	}
	if c.Hidden {
		return c, nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	switch known := c.Loader.classes[c.Name]; {
	case known != nil && d.shared:
		return known, nil
	case known != nil:
		return nil, Errorf(LinkageError, "loader %s attempted duplicate %s definition for %s. (%s)", c.Loader.Name, c.sort(), c, known.whereabouts())
	}
	if err := c.Loader.record(c); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Class) build(group heap.Group) error {
	r := c.registry
	c.declareFields()
	if err := c.declareMethods(); err != nil {
		return err
	}
	vtable, err := c.buildVTable()
	if err != nil {
		return err
	}
	if err := c.newRecord(vtable, !c.IsInterface()); err != nil {
		return err
	}
	if !r.Heap.InitInstanceShape(&c.Record.Shape, c.layout.Instance, c.shapeKind(), r.Arena) {
		return errClassSpace()
	}
	if c.flat != nil {
		c.Record.SetFlat(c.flat)
	}
	c.compileContainers()
	if c.IsValue && !c.Flags.Has(classfile.Abstract) {
		c.describeValue()
	}
	c.chooseNames()
	c.Record.Group = group
	if c.Super != nil {
		c.Record.GroupField, c.Finalizable = c.Super.Record.GroupField, c.Super.Finalizable
	}
	if f := c.DeclaredField(GroupField); f != nil && f.Injected {
		c.Record.GroupField = f.Offset
	}
	if m := c.DeclaredMethod("finalize", "()V"); m != nil && m.isVirtual() {
		code := c.File.Code(m.Member())
		c.Finalizable = code == nil || bytecode.Op(code.Bytes[0]) != bytecode.Return
	}
	c.Finalizable = c.Finalizable && c.Value == nil
	c.setTraits()
	c.allowCells()
	c.Resolved = make([]mem.Addr, c.File.Len())
	return c.placeStatics(group)
}
