package estimate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/offline"
	"github.com/tare-vm/tare/internal/ref"
)

const objectName = "java/lang/Object"

// entry is what is known of a class of the dump, or of an array class.
type entry struct {
	name    string
	dumped  *hprof.Class   // nil for an array class
	element classfile.Kind // of an array class
	// all counts the instances in the dump, and kept those that are not HotSpot's own.
	all, kept tally

	number int // in the index, or -1
	met    int // how many classes the first pass had met before it
	// waiting is not nil until it is known whether to index the class, and has its instances.
	waiting *[]waitingObject
	box     ref.Box
	inGraph uint32 // its place in the archive's classes plus one, or 0
	fitting uint64 // instances that would be immediates

	super       *entry
	slots       []*slot // for each of its own fields, nil for a primitive; or for the elements
	references  []*slot // with the inherited ones
	hasSubclass bool
	inJDK       bool
	// notable says that it or a subclass has enough instances for the types of its fields to matter.
	notable bool
	// Once its class file is sought, matched says that it has the same fields, as those of the superclasses do. If there is one that has not, problem says so.
	sought, matched bool
	problem         string
	// twins counts the classes of other loaders that have its name.
	twins int

	// mayBeValue says that references to its instances are followed, which gives the rest.
	mayBeValue  bool
	heldBy      []*slot
	hasIdentity bool      // an instance is locked or weakly held
	replaceable [2]uint64 // instances that only heldBy refers to; those that would be immediates are second
	shared      uint64
}

// slot is a reference field, or the elements of an array class.
type slot struct {
	owner *entry
	name  string
	users []*entry // the classes with instances that have it
	// holds is the class of its type, if that may be a value class. For a guess, it is the class of the first object seen in it.
	holds *entry
	// copies counts the references to instances of holds, until a guess turns out wrong.
	copies       uint64
	guess, wrong bool
	// ignored says that its type rules out every value, and weak that what it holds needs identity.
	ignored, weak bool
}

func (c *entry) isArray() bool { return c.dumped == nil }

// isGenerated reports whether the class is hidden, or of another kind that never has a file.
func (c *entry) isGenerated() bool {
	return slices.ContainsFunc([]string{"+0x", "/0x", "$$Lambda", "$Proxy", "$Species_", "/Filler", "reflect/Generated"},
		func(mark string) bool { return strings.Contains(c.name, mark) })
}

func (c *entry) String() string {
	element := strings.TrimLeft(c.name, "[")
	switch {
	case !c.isArray():
		return class.Dotted(c.name)
	case len(element) == 1 && classfile.Kind(element[0]).Size() > 0, len(element) > 2 && element[0] == 'L' && strings.HasSuffix(element, ";"):
		return classfile.JavaName(c.name)
	}
	return c.name
}

// catalog holds the classes of a dump.
type catalog struct {
	dump     *hprof.Dump
	files    *offline.World
	outlines *outlines
	// By the index of the dump's class, and by kind.
	instances, arrays []*entry
	primitiveArrays   [256]*entry
	indexed           []*entry // in the order in which the dump first has them

	objects, described uint64
	// populated lists the classes that have instances.
	populated []*entry
	// byName gives, of the classes with a name, the one with the most instances.
	byName  map[string]*entry
	mirrors *entry // java.lang.Class
}

func newCatalog(dump *hprof.Dump, files *offline.World) *catalog {
	return &catalog{dump: dump, files: files, byName: map[string]*entry{}}
}

// place returns where the entry of a class belongs in a list, which it extends if need be.
func place(list *[]*entry, c *hprof.Class) **entry {
	for len(*list) <= c.Index {
		*list = append(*list, nil)
	}
	return &(*list)[c.Index]
}

// entryOf returns the entry of a class, and makes those of its superclasses too.
func (k *catalog) entryOf(dumped *hprof.Class) *entry {
	at := place(&k.instances, dumped)
	if *at == nil {
		*at = &entry{dumped: dumped, number: -1}
	}
	c := *at
	if c.name != "" {
		return c
	}
	if c.name = dumped.Name; c.name == "" || c.name[0] == '[' {
		c.name = fmt.Sprintf("unnamed/%#x", dumped.ID)
	}
	if c.inJDK = k.files.InJDK(c.name); dumped.Super != nil {
		c.super = k.entryOf(dumped.Super)
		c.super.hasSubclass = true
	}
	return c
}

// complete joins what the first pass has counted to the class files, and plans the second.
func (k *catalog) complete() {
	for _, dumped := range k.dump.Classes {
		if dumped.Described && dumped.Name == "java/lang/Class" && k.mirrors == nil {
			k.mirrors = k.entryOf(dumped)
		}
		if dumped.Described {
			k.described++
		}
	}
	for _, c := range slices.Concat(k.instances, k.arrays, k.primitiveArrays[:]) {
		if c == nil {
			continue
		}
		if c == k.mirrors {
			c.all.count += k.described
		}
		if c.kept = c.all.clone(); !c.isArray() {
			k.entryOf(c.dumped)
		}
		k.populated = append(k.populated, c)
	}
	for _, dumped := range k.dump.Classes {
		if dumped.Super != nil && *place(&k.instances, dumped.Super) != nil {
			k.instances[dumped.Super.Index].hasSubclass = true
		}
	}
	for _, c := range k.populated {
		if c.all.count >= notableAmong(k.objects) || k.files.Classes.Values.Asks(c.name) {
			for holder := c; holder != nil; holder = holder.super {
				holder.notable = true
			}
		}
	}
	k.name()
	for _, c := range k.populated {
		k.declare(c)
		c.findReferences()
	}
}

// notableAmong returns how many instances make a class notable. Most classes have one or two, and reading their files would take
// longer than reading the dump.
func notableAmong(objects uint64) uint64 {
	const share = 100_000
	return min(max(objects/share, 1), few)
}

func (k *catalog) name() {
	for _, c := range k.instances {
		if c == nil {
			continue
		}
		if other := k.byName[c.name]; other == nil {
			k.byName[c.name] = c
		} else if other.twins++; c.all.count > other.all.count {
			k.byName[c.name], c.twins = c, other.twins
		}
	}
	for _, c := range k.indexed {
		c.mayBeValue = k.byName[c.name] == c && !c.hasSubclass
	}
}

// declare makes the slots of a class and of its superclasses.
func (k *catalog) declare(c *entry) {
	switch {
	case c.slots != nil:
		return
	case c.element == classfile.Reference:
		c.slots = []*slot{k.newSlot(c, "", c.name[1:])}
		return
	case c.isArray():
		return
	case c.super != nil:
		k.declare(c.super)
	}
	var descriptors map[string]string
	if c.notable {
		descriptors = k.match(c)
	}
	c.slots = make([]*slot, len(c.dumped.Fields))
	for i, f := range c.dumped.Fields {
		if f.Kind == classfile.Reference {
			c.slots[i] = k.newSlot(c, f.Name, descriptors[f.Name])
		}
	}
}

func (k *catalog) newSlot(owner *entry, name, descriptor string) *slot {
	s := &slot{owner: owner, name: name, weak: name == "referent" && owner.name == "java/lang/ref/Reference"}
	if descriptor == "" {
		s.guess = owner.notable
		return s
	}
	switch t := k.byName[strings.TrimSuffix(descriptor[1:], ";")]; {
	case descriptor[0] == '[':
		s.ignored = descriptor != "[I" // an array that is referred to is no filler
	case t != nil && t.mayBeValue && (t.notable || !k.outlines.get(t.name).isMutable()):
		s.holds = t
	case t != nil: // a value's superclasses have no instances, but for Object
		s.ignored = t.all.count > 0 && t.name != objectName && t != k.mirrors
	}
	return s
}

// hasFile reports whether c can be loaded from a class file.
func (k *catalog) hasFile(c *entry) bool {
	if !c.sought && !c.isArray() {
		k.match(c)
	}
	return c.matched
}

// match looks for the class file that c was loaded from, and returns the descriptors of its fields by name.
func (k *catalog) match(c *entry) map[string]string {
	file := k.outlines.get(c.name)
	if c.sought = true; file.err != nil {
		c.problem = file.err.Error()
	}
	if !file.exists {
		return nil
	}
	descriptors, unmatched := map[string]string{}, map[hprof.Field]int{}
	for _, f := range file.fields {
		descriptors[f.name] = f.descriptor
		unmatched[hprof.Field{Name: f.name, Kind: classfile.KindOf(f.descriptor)}]++
	}
	same := c.super == nil && file.super == "" || c.super != nil && c.super.name == file.super
	for _, f := range c.dumped.Fields {
		unmatched[f]--
	}
	for _, count := range unmatched {
		same = same && (count == 0 || count < 0 && c.inJDK) // a VM may show the fields that it injects
	}
	if !same {
		c.problem = "its class file has other fields, or another superclass"
		return nil
	}
	if c.matched = c.super == nil || k.hasFile(c.super); !c.matched {
		c.problem = "its superclass " + c.super.String() + " has none"
	}
	return descriptors
}

// findReferences lists the slots of an instance, in the order of the dump.
func (c *entry) findReferences() {
	for holder := c; holder != nil; holder = holder.super {
		for _, s := range holder.slots {
			if s != nil {
				c.references, s.users = append(c.references, s), append(s.users, c)
			}
		}
	}
}
