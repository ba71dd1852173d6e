package verify

import (
	"math/bits"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// This file holds the rules of JEP 401: a constructor assigns the strict fields of its class before
// it calls super(), and until then nothing can observe the object.

// fieldSet has a bit for each strict instance field. It is a string so that frames can share it.
// Bytes past its end are zero.
type fieldSet string

// strictFields numbers the strict instance fields that the class declares.
type strictFields struct {
	members []classfile.Member
	numbers map[[2]string]int // by name and descriptor
	all     fieldSet
}

func (v *verifier) findStrictFields() {
	s := &v.strict
	for _, m := range v.file.Fields {
		if v.file.IsStrict(m) && !m.Flags.Has(classfile.Static) {
			s.members = append(s.members, m)
		}
	}
	if len(s.members) == 0 {
		return
	}
	all := v.newFieldSet()
	s.numbers = make(map[[2]string]int, len(s.members))
	for n, m := range s.members {
		s.numbers[v.fieldKey(m.Name, m.Descriptor)] = n
		all[n/8] |= 1 << (n % 8)
	}
	s.all = fieldSet(all)
}

func (v *verifier) fieldKey(name, descriptor classfile.Index) [2]string {
	key := [2]string{v.file.UTF8(name), v.file.UTF8(descriptor)}
	v.spend((len(key[0]) + len(key[1])) / 8)
	return key
}

func (v *verifier) strictNumber(name, descriptor classfile.Index) (n int, isStrict bool) {
	if v.strict.numbers != nil {
		n, isStrict = v.strict.numbers[v.fieldKey(name, descriptor)]
	}
	return n, isStrict
}

// newFieldSet returns the bytes of an empty set. Each bit costs a step, which bounds their memory.
func (v *verifier) newFieldSet() []byte {
	v.spend(len(v.strict.members))
	return make([]byte, (len(v.strict.members)+7)/8)
}

// firstMissing returns the name of a field that is in set and not in other.
func (v *verifier) firstMissing(set, other fieldSet) (name string, found bool) {
	v.spend(len(set))
	for i := range len(set) {
		missing := set[i]
		if i < len(other) {
			missing &^= other[i]
		}
		if missing != 0 {
			return v.file.UTF8(v.strict.members[8*i+bits.TrailingZeros8(missing)].Name), true
		}
	}
	return "", false
}

// assignEarly records a putfield on uninitializedThis.
func (v *verifier) assignEarly(ref memberRef) {
	if n, isStrict := v.strictNumber(ref.name, ref.descriptor); isStrict {
		rest := v.newFieldSet()
		copy(rest, v.unset)
		rest[n/8] &^= 1 << (n % 8)
		v.unset = fieldSet(rest)
	}
}

// checkLateAssignment judges a putfield to an initialized object. A constructor could also name its
// own field through a subclass; resolution stops any other method from doing so.
func (v *verifier) checkLateAssignment(ref memberRef, owner vtype) {
	n, isStrict := v.strictNumber(ref.name, ref.descriptor)
	if isStrict && v.strict.members[n].Flags.Has(classfile.Final) && (owner == v.this || v.isConstructor() && v.assignable(owner, v.this)) {
		v.fail("Illegal use of putfield on strict final field %s: only uninitializedThis can be assigned", v.file.UTF8(ref.name))
	}
}

func (v *verifier) checkAllAssigned() {
	if name, found := v.firstMissing(v.unset, ""); found {
		v.fail("Strict field %s must be assigned before super() is called", name)
	}
}

// checkComparison refuses uninitialized operands of a branch with an effect, since comparing values reads their fields.
func (v *verifier) checkComparison(effect string) {
	for _, t := range v.stack[max(0, len(v.stack)-strings.Count(effect, "R")-strings.Count(effect, "M")):] {
		if t.kind() == uninitializedThis || t.kind() == uninitialized {
			v.mismatch(badOperand, t, v.describe(object))
		}
	}
}

// readEarlyLarval reads the rest of an early_larval frame: all the unset fields, then an ordinary frame.
func (r *stackMapReader) readEarlyLarval() (delta int) {
	const problem = "StackMapTable error: early_larval frame "
	unset := r.newFieldSet()
	for range r.u16() {
		i := classfile.Index(r.u16())
		if r.file.Tag(i) != classfile.TagNameAndType {
			r.fail(problem+"has bad index %d", i)
		}
		name, descriptor := r.file.Operands(i)
		n, isStrict := r.strictNumber(name, descriptor)
		if !isStrict {
			r.fail(problem+"lists %s, which is no strict instance field of this class", r.file.UTF8(name))
		}
		unset[n/8] |= 1 << (n % 8)
	}
	if r.in.Left() == 0 {
		r.fail(problem + "has no base frame")
	}
	kind := r.u8()
	if kind == earlyLarvalFrame {
		r.fail(problem + "has another as its base")
	}
	if r.listed, delta = fieldSet(unset), r.readFrame(kind); !r.last.constructing {
		r.fail(problem + "has no uninitializedThis")
	}
	return delta
}
