package class

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
)

// PolymorphicMethod returns the signature-polymorphic method of c with a name, or nil (JVMS 2.9.3).
func (c *Class) PolymorphicMethod(name string) *Method {
	if !c.Loader.IsBoot() || c.Name != "java/lang/invoke/MethodHandle" && c.Name != "java/lang/invoke/VarHandle" {
		return nil
	}
	const both = classfile.Native | classfile.Varargs
	for i := range c.Methods {
		if m := &c.Methods[i]; m.Name == name && m.Flags&both == both {
			return m
		}
	}
	return nil
}

// linkerKind returns the kind of a signature-polymorphic method that the VM itself implements,
// and MethodLinked for those that the library links.
func linkerKind(name string) MethodKind {
	switch name {
	case "invokeBasic":
		return MethodInvokeBasic
	case "linkToStatic", "linkToSpecial":
		return MethodLinkToDirect
	case "linkToVirtual":
		return MethodLinkToVirtual
	case "linkToInterface":
		return MethodLinkToInterface
	case "linkToNative":
		return MethodNative
	}
	return MethodLinked
}

// Linker returns the form of a signature-polymorphic method for one descriptor, or nil if the
// method is one that the library links for each call site.
func (m *Method) Linker(descriptor string) (*Method, error) {
	kind := linkerKind(m.Name)
	if kind == MethodLinked {
		return nil, nil
	}
	r, key := m.Class.registry, m.Name+erase(descriptor)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.linkers[key] == nil {
		linker, err := m.Class.synthesize(m, key[len(m.Name):], kind)
		if err != nil {
			return nil, err
		}
		r.linkers[key] = linker
	}
	return r.linkers[key], nil
}

// erase replaces the reference types of a method descriptor by Object.
func erase(descriptor string) string {
	one := func(d string) string {
		if classfile.KindOf(d) == classfile.Reference {
			return "Ljava/lang/Object;"
		}
		return d
	}
	erased := []byte{'('}
	for p := range classfile.Parameters(descriptor) {
		erased = append(erased, one(p)...)
	}
	_, result := classfile.Signature(descriptor)
	return string(erased) + ")" + one(result)
}

// synthesize makes a method like model that lives as long as c. The caller holds the registry's lock.
func (c *Class) synthesize(model *Method, descriptor string, kind MethodKind) (*Method, error) {
	record := c.allocate(mem.SizeOf[MethodRecord](), mem.WordAlignment)
	if record == 0 {
		return nil, errClassSpace()
	}
	m := new(Method)
	c.synthetic = append(c.synthetic, m)
	model.Class.initMethod(m, model.Flags&^classfile.Varargs|classfile.Synthetic, model.Name, descriptor, record)
	m.Kind = kind
	return m, nil
}

// site is a linked invokedynamic instruction.
type site struct {
	bci  int
	link *Link
}

func findSite(sites []site, bci int) (int, bool) {
	return slices.BinarySearchFunc(sites, bci, func(s site, bci int) int { return s.bci - bci })
}

// Site returns the link of the invokedynamic instruction at bci, or nil if it has none yet.
func (b *Body) Site(bci int) *Link {
	if sites := b.sites.Load(); sites != nil {
		if i, found := findSite(*sites, bci); found {
			return (*sites)[i].link
		}
	}
	return nil
}

// SetSite links the instruction at bci, unless another thread has, and returns the link that counts.
func (b *Body) SetSite(bci int, link *Link) *Link {
	for {
		var sites []site
		old := b.sites.Load()
		if old != nil {
			sites = *old
		}
		i, found := findSite(sites, bci)
		if found {
			return sites[i].link
		}
		sites = slices.Concat(sites[:i], []site{{bci, link}}, sites[i:])
		if b.sites.CompareAndSwap(old, &sites) {
			return link
		}
	}
}

// Bootstrap returns an entry of the BootstrapMethods attribute of c.
func (c *Class) Bootstrap(number int) classfile.Bootstrap {
	if c.bootstraps.Load() == nil {
		all := c.File.Bootstraps()
		c.bootstraps.Store(&all)
	}
	return (*c.bootstraps.Load())[number]
}
