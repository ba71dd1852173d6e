package verify

import "github.com/tare-vm/tare/internal/classfile"

func (v *verifier) load(class vtype) ClassInfo {
	e := v.entry(class)
	if e.info == nil {
		info, err := v.hierarchy.Lookup(e.name)
		if err != nil {
			panic(fault{err: err, final: true})
		}
		e.info = info
	}
	return e.info
}

func (v *verifier) assignable(from, to vtype) bool { return from == to || v.isSubtype(from, to) }

// isSubtype compares two different types. Any class passes for an interface, without being loaded:
// interface calls and array stores check at run time.
func (v *verifier) isSubtype(from, to vtype) bool {
	switch {
	case to == top:
		return true
	case from.isCarried() || to.isCarried():
		return v.widens(from, to)
	case to.kind() != named:
		return false
	case from.kind() != named:
		return from == null
	case to == object:
		return true
	case v.isArray(to):
		v.spend(1)
		return v.holdsReferences(from) && v.holdsReferences(to) && v.assignable(v.component(from), v.component(to))
	}
	target := v.load(to)
	switch {
	case v.isArray(from):
		name := target.InternalName()
		return name == "java/lang/Cloneable" || name == "java/io/Serializable"
	case target.IsInterface():
		return true
	}
	return v.extends(v.load(from), target)
}

func (v *verifier) holdsReferences(t vtype) bool { return v.elementKind(t) == classfile.Reference }

func (v *verifier) extends(class, super ClassInfo) bool {
	for ; class != nil && class != super; class = class.SuperInfo() {
		v.spend(4)
	}
	return class != nil
}

// isSuperclass reports whether a proper superclass of the class being verified has t's name.
func (v *verifier) isSuperclass(t vtype) bool {
	name := v.entry(t).name
	for super := v.load(v.this).SuperInfo(); super != nil; super = super.SuperInfo() {
		if v.spend(4); super.InternalName() == name {
			return true
		}
	}
	return false
}

// join returns a type that covers two others: old itself if it can, and top if they have nothing in common.
func (v *verifier) join(old, other vtype) vtype {
	switch {
	case old == other:
		return old
	case old.kind() < null || other.kind() < null:
		return top
	case other == null:
		return old
	case old == null:
		return other
	case v.holdsReferences(old) && v.holdsReferences(other):
		v.spend(1)
		if joined := v.join(v.component(old), v.component(other)); joined != v.component(old) {
			return v.arrayOf(joined)
		}
		return old
	case old == object || other == object || v.isArray(old) || v.isArray(other):
		return object
	case v.load(old).IsInterface():
		return old
	}
	common := v.load(old)
	for !v.extends(v.load(other), common) {
		common = common.SuperInfo()
	}
	switch {
	case common == v.load(old):
		return old
	case common == v.load(other):
		return other
	case common.SuperInfo() == nil:
		return object
	}
	return v.ancestor(common)
}

func (v *verifier) ancestor(class ClassInfo) vtype {
	if v.ancestors == nil {
		v.ancestors = make(map[ClassInfo]vtype)
	}
	if v.ancestors[class] == top {
		v.ancestors[class] = v.add(entry{name: class.InternalName(), info: class, ancestor: true})
	}
	return v.ancestors[class]
}
