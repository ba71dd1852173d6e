package assembly

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// A vtype is what inference knows of a slot. Its first byte is its kind. After L, Q or U comes the name of
// a class or an array, which is empty for null. A long or a double is followed by a slot of top.
type vtype string

const (
	top               vtype = ""
	integer           vtype = "I"
	float             vtype = "F"
	long              vtype = "J"
	double            vtype = "D"
	null              vtype = "L"
	uninitializedThis vtype = "this"
)

func reference(class string) vtype { return vtype("L" + class) }

// uninitialized is the type of what instruction n, a new, pushes.
func uninitialized(n int) vtype { return vtype("new" + strconv.Itoa(n)) }

// creator undoes uninitialized. It is -1 for other types.
func (t vtype) creator() int {
	if t.kind() != 'n' {
		return -1
	}
	n, _ := strconv.Atoi(string(t[len("new"):]))
	return n
}

// typeOf converts a valid field descriptor.
func typeOf(descriptor string) vtype {
	switch descriptor[0] {
	case '[':
		return reference(descriptor)
	case 'Z', 'B', 'C', 'S':
		return integer
	}
	return vtype(strings.TrimSuffix(descriptor, ";"))
}

func (t vtype) kind() byte {
	if t == top {
		return 0
	}
	return t[0]
}

func (t vtype) hasClass() bool { return t.kind() == 'L' || t.kind() == 'Q' || t.kind() == 'U' }

func (t vtype) class() string { return string(t[1:]) }

// as returns the type of another kind with the same class.
func (t vtype) as(kind byte) vtype {
	if !t.hasClass() {
		return vtype(kind) + objectClass // the verifier will refuse the instruction
	}
	return vtype(kind) + t[1:]
}

func (t vtype) slots() int {
	if t == long || t == double {
		return 2
	}
	return 1
}

// arrayOf returns the name of the array type with a class as its component.
func arrayOf(class string) string {
	if strings.HasPrefix(class, "[") {
		return "[" + class
	}
	return "[L" + class + ";"
}

// componentOf returns the class of the elements of an array of references, and otherwise "".
func componentOf(class string) string {
	if strings.HasPrefix(class, "[[") {
		return class[1:]
	} else if element, found := strings.CutPrefix(class, "[L"); found {
		return strings.TrimSuffix(element, ";")
	}
	return ""
}

// ancestry is what joining types needs to know of a class.
type ancestry struct {
	super       string
	isInterface bool
}

// hierarchy knows the classes of the sources, and finds others when it first needs them.
type hierarchy struct {
	find     Finder
	classes  map[string]ancestry
	declared map[string]token
}

func newHierarchy(find Finder) *hierarchy {
	return &hierarchy{find, map[string]ancestry{objectClass: {}}, map[string]token{}}
}

func (h *hierarchy) declare(at token, name string, a ancestry) {
	if first, twice := h.declared[name]; twice {
		at.fail("class %s is also declared at %v", plainText(name), first.position())
	}
	h.classes[name], h.declared[name] = a, at
}

// parse returns the class file that find has for a name in modified UTF-8.
func (find Finder) parse(name string) (*classfile.File, error) {
	var data []byte
	var err error
	if find != nil {
		data, err = find(plainText(name))
	}
	if err != nil {
		return nil, err
	} else if data == nil {
		return nil, fmt.Errorf("class %s is not in the sources, on the class path or in the JDK", plainText(name))
	}
	f, err := classfile.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("class %s: %w", plainText(name), err)
	}
	return f, nil
}

// superclasses returns a class and its superclasses, up to the first that stop accepts.
func (h *hierarchy) superclasses(name string, stop func(string) bool) (chain []string, err error) {
	const maxDepth = 1 << 10
	for start := name; name != ""; name = h.classes[name].super {
		if stop(name) {
			return append(chain, name), nil
		}
		if _, known := h.classes[name]; !known {
			f, err := h.find.parse(name)
			if err != nil {
				return chain, err
			}
			h.classes[name] = ancestry{f.ClassName(f.Super), f.Flags.Has(classfile.Interface)}
		}
		if chain = append(chain, name); len(chain) > maxDepth {
			return nil, fmt.Errorf("class %s is its own superclass, or has more than %d", plainText(start), maxDepth)
		}
	}
	return chain, nil
}

// commonClass returns the nearest class that covers two others. To the verifier an interface is as good as Object.
func (h *hierarchy) commonClass(a, b string) (string, error) {
	switch {
	case a == b || b == "":
		return a, nil
	case a == "":
		return b, nil
	case componentOf(a) != "" && componentOf(b) != "":
		common, err := h.commonClass(componentOf(a), componentOf(b))
		return arrayOf(common), err
	case a == objectClass || b == objectClass || a[0] == '[' || b[0] == '[':
		return objectClass, nil
	}
	// A class that is missing further up does not matter if the two meet below it.
	ofA, missingA := h.superclasses(a, func(name string) bool { return name == b })
	ofB, missingB := h.superclasses(b, func(name string) bool { return name == a || slices.Contains(ofA, name) })
	switch {
	case missingB != nil:
		return "", missingB
	case len(ofB) > 0 && (ofB[len(ofB)-1] == a || slices.Contains(ofA, ofB[len(ofB)-1])):
		return ofB[len(ofB)-1], nil
	case missingA != nil && !h.classes[b].isInterface:
		return "", missingA
	}
	return objectClass, nil
}

// join returns a type that covers two others.
func (h *hierarchy) join(a, b vtype) (vtype, error) {
	if a == b {
		return a, nil
	} else if !a.hasClass() || !b.hasClass() || (a.kind() == 'L') != (b.kind() == 'L') {
		return top, nil
	}
	class, err := h.commonClass(a.class(), b.class())
	return vtype(max(a.kind(), b.kind())) + vtype(class), err // U covers Q
}
