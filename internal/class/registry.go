package class

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Config is what a Registry needs from the rest of the VM.
type Config struct {
	Heap      *heap.Heap
	Collector *gc.Collector
	Values    ValueConfig
	// FastMath gives some methods of Math the kind MethodElementary.
	FastMath bool
	Names    NameConfig
	// FindBoot returns the bytes of a boot class, or nil. See classpath.Boot.Find.
	FindBoot func(name, module string) (data []byte, source string, err error)
	// Release is the JDK's feature release.
	Release int
	Preview bool
	// WatchValueBased gives the JDK's value-based classes the trait ValueBased.
	WatchValueBased bool
	// VerifyJDK and VerifyOthers say whose classes are checked and verified.
	VerifyJDK, VerifyOthers bool
	// InterpreterEntry and Countdown are what each new MethodRecord starts with.
	InterpreterEntry mem.Addr
	Countdown        int32
	// OnBroken is called while Broken is set, by each thread that is about to add a class.
	OnBroken func(h Host)
	// OnDefine, if set, hears of each class that is loaded from bytes.
	OnDefine func(c *Class, source string)
}

// Registry holds the classes, loaders and modules of one VM.
type Registry struct {
	Config
	// Arena is the ordinary quarter of the class space.
	Arena *mem.Arena
	// HasValues, in the class space, turns 1 before the first value class can be seen.
	HasValues *atomic.Uint32
	Boot      *Loader
	// NoValues is the promise that HasValues is 0.
	NoValues Promise
	// Broken says that code relies on a broken Promise. It is cleared while the world is stopped.
	Broken atomic.Bool
	// HasCarriers is set before the first class with Q and U types can be seen.
	HasCarriers atomic.Bool
	// Base is java.base, which exists before the library defines it.
	Base   *Module
	Object *Class
	// Boxes holds the box classes by ref.Box.
	Boxes [ref.BoxCount]*Class
	// Immediates, in the class space, gives the class of an immediate by its top byte.
	Immediates *[256]heap.ClassIndex

	enums atomic.Pointer[container.Table] // made for the first value class that has an enum field

	mu          sync.RWMutex
	quarters    [4]*mem.Arena
	primitives  map[classfile.Kind]*Class
	arrayShared []*Class // the interfaces of every array
	byGroup     map[heap.Group][]*Class
	loaders     map[ID]*Loader
	modules     map[ID]*Module
	lastID      ID
	linkers     map[string]*Method
	constraints map[string][]*constraint
	defined     uint64
	unloaded    uint64
}

const quarterSize = heap.ClassSpaceSize / 4

// ID is the number by which a ClassLoader or Module object names its counterpart here.
type ID int32

// Host does for one thread what loading needs from Java.
type Host interface {
	// LoadWith calls loadClass. It returns a ClassNotFoundException as it returns any other.
	LoadWith(l *Loader, name string) (*Class, error)
	// IsInstance reports whether err is an exception of a boot class or a subclass.
	IsInstance(err error, class string) bool
	// Remember returns a lasting copy of an exception, for as long as c lives.
	Remember(c *Class, err error) *Error
	// LinkPolymorphic has the library link a call of MethodHandle.invoke or its kin.
	LinkPolymorphic(caller *Class, m *Method, descriptor string) (*Link, error)
	// Defining returns the thread's stack of classes whose supertypes are being loaded.
	Defining() *[]*Class
}

// NewRegistry returns a registry with the boot loader and no classes.
func NewRegistry(config Config) *Registry {
	r := &Registry{
		Config: config, primitives: map[classfile.Kind]*Class{}, byGroup: map[heap.Group][]*Class{},
		loaders: map[ID]*Loader{}, modules: map[ID]*Module{}, linkers: map[string]*Method{},
		constraints: map[string][]*constraint{},
	}
	for i := range r.quarters {
		start := r.Heap.Classes + mem.Addr(i)*quarterSize
		r.quarters[i] = mem.NewArena(mem.Range{Start: start, End: start + quarterSize})
	}
	r.Arena = r.quarters[0]
	// The first word stays zero: it is the empty cache, and keeps every index above zero.
	r.Arena.Alloc(heap.ClassAlignment, heap.ClassAlignment)
	r.Immediates = mem.At[[256]heap.ClassIndex](r.Arena.Alloc(4*256, heap.ClassAlignment))
	r.HasValues = mem.At[atomic.Uint32](r.Arena.Alloc(4, heap.ClassAlignment))
	r.Boot = r.NewLoader(true, true)
	r.Base = &Module{Name: "java.base", Loader: r.Boot}
	return r
}

// Bootstrap loads the classes that the rest depend on. It runs no Java code.
func (r *Registry) Bootstrap(h Host) error {
	var failed error
	load := func(name string) *Class {
		c, err := r.Boot.Load(h, name)
		if failed == nil {
			failed = err
		}
		return c
	}
	r.Object = load("java/lang/Object")
	r.arrayShared = []*Class{load("java/lang/Cloneable"), load("java/io/Serializable")}
	reference := load("java/lang/ref/Reference")
	for box := range ref.BoxCount {
		kind := classfile.Void
		if box != ref.NoBox {
			r.Boxes[box], kind = load(boxes[box].name), boxes[box].kind
		}
		if failed == nil {
			failed = r.definePrimitive(kind, box)
		}
	}
	if failed != nil {
		return failed
	}
	for top := range r.Immediates {
		if box := r.Heap.BoxOfTopByte(uint8(top)); box != ref.NoBox {
			r.Immediates[top] = r.Boxes[box].Index
		}
	}
	offset := func(name string) mem.Offset { return reference.DeclaredField(name).Offset }
	r.Collector.SetReferenceFields(offset("referent"), offset("discovered"), offset("next"))
	return nil
}

// Primitive returns a primitive type or void, and nil for any other kind.
func (r *Registry) Primitive(kind classfile.Kind) *Class { return r.primitives[kind] }

// SizeOf returns the bytes that a value takes in an object.
func (r *Registry) SizeOf(kind classfile.Kind) mem.Offset {
	if kind == classfile.Reference {
		return r.Heap.Size()
	}
	return mem.Offset(kind.Size())
}

// ClassAt returns the class with an index.
func (r *Registry) ClassAt(index heap.ClassIndex) *Class {
	return mem.At[Record](r.Heap.Classes + mem.Addr(index)).Class()
}

// MethodAt returns the method with an index.
func (r *Registry) MethodAt(index MethodIndex) *Method {
	return mem.At[MethodRecord](r.Heap.Classes + mem.Addr(index)).Method()
}

// ClassOf returns the class of an object or an immediate.
func (r *Registry) ClassOf(object ref.Ref) *Class {
	if r.Heap.IsImmediate(object) {
		return r.ClassAt(r.Immediates[uint8(object>>r.Heap.TopByteShift())])
	}
	return r.ClassAt(r.Heap.ClassAt(r.Heap.Decode(object)))
}

// Classes returns every class that is loaded now, arrays and primitives included.
func (r *Registry) Classes() []*Class {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return slices.Concat(slices.Collect(maps.Values(r.byGroup))...)
}

// Counts returns how many classes have been defined from bytes, and how many of them unloaded.
func (r *Registry) Counts() (defined, unloaded uint64) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.defined, r.unloaded
}

// Unload forgets the classes and loaders of dead groups. The world is stopped. It first shows the
// classes to forget, which must drop whatever names them, because their indexes will be reused.
func (r *Registry) Unload(dead []heap.Group, forget func([]*Class)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var classes []*Class
	isDead := map[heap.Group]bool{}
	for _, group := range dead {
		classes = append(classes, r.byGroup[group]...)
		delete(r.byGroup, group)
		isDead[group] = true
	}
	forget(classes)
	maps.DeleteFunc(r.loaders, func(_ ID, l *Loader) bool { return isDead[l.Group] })
	r.dropModules(isDead)
	r.dropConstraints(isDead)
	for _, survivors := range r.byGroup {
		for _, c := range survivors {
			c.forgetSightings(isDead)
		}
	}
	for _, c := range classes {
		if c.File != nil && !c.IsSpecies() {
			r.unloaded++
		}
		c.free()
	}
	for _, survivors := range r.byGroup {
		for _, c := range survivors {
			if c.Record.Cache.Load() != 0 {
				clear(c.cacheEntries())
			}
		}
	}
}

func (c *Class) free() {
	if c.Record != nil {
		c.registry.Heap.FreeShape(&c.Record.Shape, c.registry.Arena)
	}
	for _, b := range c.blocks {
		c.registry.quarters[(b.start-c.registry.Heap.Classes)/quarterSize].Free(b.start, b.size, b.alignment)
	}
}
