package class

import (
	"maps"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Module is the VM's view of a module, which is what access checks need.
type Module struct {
	ID                      ID
	Name, Version, Location string // Name is "" for an unnamed module
	Loader                  *Loader
	// Object is the root slot of the Module. It is 0 for java.base until the library defines it.
	Object mem.Addr
	Open   bool

	reads        []*Module
	readsUnnamed bool
}

// Package is a run-time package: two classes share one if the pointers are equal.
type Package struct {
	Name   string
	Module *Module
	// Source says where the first class of the package came from.
	Source string

	hasClasses bool
	toAll      bool
	toUnnamed  bool
	to         []*Module
}

func (m *Module) String() string {
	if m.Name == "" {
		return "unnamed module"
	}
	return "module " + m.Name
}

func packageName(class string) string { return class[:max(0, strings.LastIndexByte(class, '/'))] }

func (l *Loader) packageOf(class, source string) *Package {
	r, name := l.registry, packageName(class)
	r.mu.Lock()
	defer r.mu.Unlock()
	p := l.packages[name]
	if p == nil {
		p = &Package{Name: strings.Clone(name), Module: l.Unnamed}
		if l.IsBoot() && r.Base.Object == 0 {
			p.Module = r.Base
		}
		l.packages[p.Name] = p
	}
	if !p.hasClasses {
		p.hasClasses, p.Source = true, source
	}
	return p
}

// bootModuleOf names the boot module that holds a package, or gives "".
func (r *Registry) bootModuleOf(name string) string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	if p := r.Boot.packages[name]; p != nil {
		return p.Module.Name
	}
	if r.Base.Object == 0 {
		return r.Base.Name
	}
	return ""
}

// Packages returns the packages in which l has defined a class.
func (l *Loader) Packages() []*Package {
	l.registry.mu.RLock()
	defer l.registry.mu.RUnlock()
	return slices.DeleteFunc(slices.Collect(maps.Values(l.packages)), func(p *Package) bool { return !p.hasClasses })
}

// DefineModule adds a named module with its packages, and returns the module that stands for it.
func (r *Registry) DefineModule(m *Module, packages []string) (*Module, error) {
	object := r.Collector.NewRoots(m.Loader.Group, 1)
	if object == 0 {
		return nil, errClassSpace()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if m.Loader.IsBoot() && m.Name == r.Base.Name {
		r.Base.Version, r.Base.Location = m.Version, m.Location
		m = r.Base
	}
	for _, name := range packages {
		if p := m.Loader.packages[name]; p != nil && p.Module != m {
			return nil, Errorf("java/lang/IllegalStateException", "Package %s for module %s is already in the %s defined to the class loader", Dotted(name), m.Name, p.Module)
		}
	}
	added := make([]Package, len(packages))
	for i, name := range packages {
		if m.Loader.packages[name] == nil {
			added[i] = Package{Name: name, Module: m}
			m.Loader.packages[name] = &added[i]
		}
	}
	m.ID, m.Object = r.newID(), object
	r.modules[m.ID] = m
	return m, nil
}

// Module returns the named module with a number, or nil.
func (r *Registry) Module(id ID) *Module {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.modules[id]
}

// AddReads lets m read other, or every unnamed module if other is nil.
func (m *Module) AddReads(other *Module) {
	m.Loader.registry.mu.Lock()
	defer m.Loader.registry.mu.Unlock()
	if other == nil {
		m.readsUnnamed = true
	} else if !slices.Contains(m.reads, other) {
		m.reads = append(m.reads, other)
	}
}

// Export exports a package of m to one module; if to is nil, to the unnamed ones or to all.
func (m *Module) Export(name string, to *Module, unnamedOnly bool) error {
	m.Loader.registry.mu.Lock()
	defer m.Loader.registry.mu.Unlock()
	switch p := m.Loader.packages[name]; {
	case m.Open:
	case p == nil || p.Module != m:
		return Errorf("java/lang/IllegalArgumentException", "Package %s not found in from_module %s", Dotted(name), m.Name)
	case to == nil:
		p.toUnnamed, p.toAll = true, p.toAll || !unnamedOnly
	case !slices.Contains(p.to, to):
		p.to = append(p.to, to)
	}
	return nil
}

// sees reports whether m reads the module of p, and whether p is exported to m.
func (m *Module) sees(p *Package) (reads, exported bool) {
	r := m.Loader.registry
	r.mu.RLock()
	defer r.mu.RUnlock()
	other := p.Module
	reads = m.Name == "" || other == r.Base || other.Name == "" && m.readsUnnamed || slices.Contains(m.reads, other)
	return reads, other.Open || p.toAll || m.Name == "" && p.toUnnamed || slices.Contains(p.to, m)
}

func (r *Registry) dropModules(dead map[heap.Group]bool) {
	isDead := func(m *Module) bool { return dead[m.Loader.Group] }
	maps.DeleteFunc(r.modules, func(_ ID, m *Module) bool { return isDead(m) })
	for _, m := range r.modules {
		m.reads = slices.DeleteFunc(m.reads, isDead)
	}
	for _, l := range r.loaders {
		for _, p := range l.packages {
			p.to = slices.DeleteFunc(p.to, isDead)
		}
	}
}
