package verify

import (
	"fmt"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// vtype is the type of one frame slot: a kind in the low four bits, and above them the position of the
// new instruction for an uninitialized object, or the index of the entry for a class or an array.
type vtype uint32

// The kinds. The second slot of a long or a double follows it, and references come last but for Q and U types.
const (
	top vtype = iota
	integer
	float
	long
	longHigh
	double
	doubleHigh
	returnAddress
	uninitializedThis
	uninitialized
	null
	named
	valueNamed     // a Q type
	universalNamed // a U type
	noValue        // the Q type of null, which no value has
	universalNull

	kindBits = 4
	object   = named // entry 0
)

func (t vtype) kind() vtype       { return t & (1<<kindBits - 1) }
func (t vtype) payload() int      { return int(t >> kindBits) }
func (t vtype) isReference() bool { return t.kind() >= uninitializedThis && t.kind() <= named }
func (t vtype) isWide() bool      { return t == long || t == double }
func (t vtype) isHigh() bool      { return t == longHigh || t == doubleHigh }

func uninitializedAt(pc int) vtype { return vtype(pc)<<kindBits | uninitialized }

// typeTable interns the classes and arrays of one class file.
type typeTable struct {
	entries []entry
	byName  map[string]vtype
	// ancestors are the classes that inference found as common superclasses. They are kept apart from
	// byName, since this class's loader may not see them, or may give their names to other classes.
	ancestors map[ClassInfo]vtype
	// byIndex caches the type of a Class constant or a field descriptor, and for a method descriptor
	// where it starts in signatures. Zero means not yet known.
	byIndex    []vtype
	signatures []vtype // runs of: the number of parameters, the result, each parameter
	this       vtype
}

type entry struct {
	name             string // as a Class constant spells it
	info             ClassInfo
	component, array vtype // top until needed
	ancestor         bool  // this or its element type is one of ancestors
}

func (v *verifier) initTypes() {
	guess := v.file.Len()/12 + 4
	v.entries, v.byName = make([]entry, 0, guess), make(map[string]vtype, guess)
	v.byIndex, v.signatures = make([]vtype, v.file.Len()), make([]vtype, 1, 6*guess)
	v.intern("java/lang/Object")
	v.this = v.classAt(v.file.This)
}

func (v *verifier) add(e entry) vtype {
	v.spend(64)
	v.entries = append(v.entries, e)
	return vtype(len(v.entries)-1)<<kindBits | named
}

func (v *verifier) intern(name string) vtype {
	v.spend(len(name) / 8)
	t, known := v.byName[name]
	if !known {
		t = v.add(entry{name: name})
		v.byName[name] = t
	}
	return t
}

func (v *verifier) entry(t vtype) *entry { return &v.entries[t.payload()] }

// classAt returns the type that a Class constant names.
func (v *verifier) classAt(i classfile.Index) vtype {
	if v.byIndex[i] == top {
		v.byIndex[i] = v.intern(v.file.ClassName(i))
	}
	return v.byIndex[i]
}

// fieldType returns the type that a field descriptor in the pool stands for.
func (v *verifier) fieldType(descriptor classfile.Index) vtype {
	if v.byIndex[descriptor] == top {
		v.byIndex[descriptor] = v.parse(v.file.UTF8(descriptor))
	}
	return v.byIndex[descriptor]
}

// signature returns the types in a method descriptor of the pool. A void result is top.
func (v *verifier) signature(descriptor classfile.Index) (parameters []vtype, result vtype) {
	at := v.byIndex[descriptor]
	if at == 0 {
		at = vtype(len(v.signatures))
		text := v.file.UTF8(descriptor)
		v.signatures = append(v.signatures, 0, top)
		used := len("()")
		for parameter := range classfile.Parameters(text) {
			v.signatures = append(v.signatures, v.parse(parameter))
			v.signatures[at]++
			used += len(parameter)
		}
		v.signatures[at+1], v.byIndex[descriptor] = v.parse(text[used:]), at
	}
	v.spend(int(v.signatures[at]))
	return v.signatures[at+2:][:v.signatures[at]], v.signatures[at+1]
}

func (v *verifier) parse(descriptor string) vtype {
	switch descriptor[0] {
	case 'L':
		return v.intern(descriptor[1 : len(descriptor)-1])
	case 'Q':
		return v.intern(descriptor[1 : len(descriptor)-1]).asQ()
	case 'U':
		return v.intern(descriptor[1 : len(descriptor)-1]).asU()
	case '[':
		return v.intern(descriptor)
	}
	return primitive(descriptor[0])
}

func primitive(letter byte) vtype {
	switch classfile.Kind(letter) {
	case classfile.Long:
		return long
	case classfile.Float:
		return float
	case classfile.Double:
		return double
	case classfile.Void:
		return top
	}
	return integer
}

// elementKind returns the kind of an array's components, or 0 if t is not an array.
func (v *verifier) elementKind(t vtype) classfile.Kind {
	if t.kind() != named || v.entry(t).name[0] != '[' {
		return 0
	}
	if v.entry(t).name[1] == 'U' {
		return 'U' // no ordinary instruction takes its elements
	}
	return classfile.KindOf(v.entry(t).name[1:])
}

func (v *verifier) isArray(t vtype) bool { return v.elementKind(t) != 0 }

func (v *verifier) dimensions(t vtype) int {
	name := v.entry(t).name
	return len(name) - len(strings.TrimLeft(name, "["))
}

func (v *verifier) component(array vtype) vtype {
	if v.entry(array).component == top {
		component := v.parse(v.entry(array).name[1:])
		v.entry(array).component = component
	}
	return v.entry(array).component
}

func (v *verifier) arrayOf(component vtype) vtype {
	e := *v.entry(component)
	if e.array != top {
		return e.array
	}
	v.spend(8 * len(e.name))
	name := "[L" + e.name + ";"
	if v.isArray(component) {
		name = "[" + e.name
	}
	if e.ancestor {
		e.array = v.add(entry{name: name, component: component, ancestor: true})
	} else {
		e.array = v.intern(name)
	}
	v.entry(component).array = e.array
	return e.array
}

var kindNames = [...]string{
	top: "top", integer: "integer", float: "float", long: "long", longHigh: "long_2nd", double: "double",
	doubleHigh: "double_2nd", returnAddress: "return address", uninitializedThis: "uninitializedThis", null: "null",
	noValue: "Q-null", universalNull: "U-null",
}

func (v *verifier) describe(t vtype) string {
	switch t.kind() {
	case named:
		return "'" + v.entry(t).name + "'"
	case valueNamed:
		return "'Q-" + v.entry(t).name + "'"
	case universalNamed:
		return "'U-" + v.entry(t).name + "'"
	case uninitialized:
		return fmt.Sprint("uninitialized ", v.code.OriginalPC(t.payload()))
	}
	return kindNames[t]
}
