package lang

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

func arraycopy(e *java.Env, a java.Args) java.Value {
	source, target := a.Object(0), a.Object(2)
	from, to, n := int(a.Int(1)), int(a.Int(3)), int(a.Int(4))
	sourceClass, targetClass := e.ClassOf(source), e.ClassOf(target)
	switch {
	case !sourceClass.IsArray():
		e.Throwf(java.ArrayStoreException, "arraycopy: source type %s is not an array", sourceClass)
	case !targetClass.IsArray():
		e.Throwf(java.ArrayStoreException, "arraycopy: destination type %s is not an array", targetClass)
	case sourceClass.Component.Kind != targetClass.Component.Kind:
		e.Throwf(java.ArrayStoreException, "arraycopy: type mismatch: can not copy %s[] into %s[]", elementName(sourceClass), elementName(targetClass))
	}
	if sourceLength, targetLength := e.Length(source), e.Length(target); from|to|n|(sourceLength-from-n)|(targetLength-to-n) < 0 {
		throwBounds(e, elementName(sourceClass), from, to, n, sourceLength, targetLength)
	}
	shift := sourceClass.Record.ElementShift
	reading := e.Address(source).Plus(heap.ElementsOffset) + mem.Addr(from)<<shift
	writing := e.Address(target).Plus(heap.ElementsOffset) + mem.Addr(to)<<shift
	switch {
	case n == 0:
	case sourceClass.Component.IsPrimitive():
		mem.Move(writing, reading, n<<shift)
	case sourceClass == targetClass && sourceClass.Elements != nil && sourceClass.Elements.IsFlat():
		e.CopyFlat(java.Variable{Holder: target, Container: targetClass.Elements, Index: uint32(to)},
			java.Variable{Holder: source, Container: sourceClass.Elements, Index: uint32(from)}, uint32(n))
		if c := sourceClass.Elements.Class; c.Carried { // the machine code comes here for as long as it has no room for a buffer
			e.MakeRoom(c.Record.Size)
		}
	case sourceClass == targetClass || sourceClass.Elements == nil && targetClass.Elements == nil && sourceClass.IsSubtypeOf(targetClass):
		mem.MoveWords(writing, reading, n<<shift)
		e.Heap.DirtyRange(writing, n<<shift)
	case sourceClass.Elements == nil && targetClass.Elements == nil:
		if !copyChecked(e, writing, reading, n, targetClass.Component) {
			throwElementMismatch(e, sourceClass.Component, targetClass.Component)
		}
	default:
		convert(e, source, from, target, to, n)
	}
	return java.Void
}

// convert copies between arrays that hold their elements in different ways. The method's machine code is
// faster, but stops where it needs Go, as for a new allocation buffer. So Go takes one element, and hands the next ones back.
func convert(e *java.Env, source java.Handle, from int, target java.Handle, to, n int) {
	const leastHanded, mostHanded = 8, 256 // the most is also how deep this can nest
	component, self := e.ClassOf(target).Component, thread.MethodAt(e.FP)
	hands := self.Record.Entry != e.Classes.InterpreterEntry
	for i := 0; i < n; {
		mark := e.Mark()
		element := e.CarryElement(source, from+i, java.Lasting).Object()
		if !element.IsNull() && !e.InstanceOf(element, component) {
			throwElementMismatch(e, e.ClassOf(source).Component, component)
		}
		e.SetElement(target, to+i, element)
		if i++; n-i >= leastHanded && hands {
			count := min(n-i, mostHanded)
			// After a failure Go does those elements again, so that it throws with one frame of arraycopy in the trace.
			if hands = e.Try(func() {
				e.Call(self, source.Value(), java.Int(from+i), target.Value(), java.Int(to+i), java.Int(count))
			}) == java.Null; hands {
				i += count
			}
		}
		e.Release(mark)
	}
}

// copyChecked copies references for as long as they are of a type, and reports whether all were.
func copyChecked(e *java.Env, to, from mem.Addr, n int, component *class.Class) bool {
	size, fits := e.Heap.Size(), component
	for range n {
		element := e.Heap.Load(from)
		if element != ref.Null {
			if c := e.Classes.ClassOf(element); c != fits {
				if fits = c; !c.IsSubtypeOf(component) {
					return false
				}
			}
		}
		e.Heap.StoreRef(to, element)
		to, from = to.Plus(size), from.Plus(size)
	}
	return true
}

func elementName(array *class.Class) string {
	if array.Component.IsPrimitive() {
		return array.Component.Name
	}
	return "object array"
}

func throwBounds(e *java.Env, elements string, from, to, n, sourceLength, targetLength int) {
	which, index, length := "last destination", to+n, targetLength
	switch {
	case from < 0:
		which, index, length = "source", from, sourceLength
	case to < 0:
		which, index = "destination", to
	case n < 0:
		e.Throwf(java.ArrayIndexOutOfBounds, "arraycopy: length %d is negative", n)
	case from+n > sourceLength:
		which, index, length = "last source", from+n, sourceLength
	}
	e.Throwf(java.ArrayIndexOutOfBounds, "arraycopy: %s index %d out of bounds for %s[%d]", which, index, elements, length)
}

func throwElementMismatch(e *java.Env, source, target *class.Class) {
	if !target.IsSubtypeOf(source) {
		e.Throwf(java.ArrayStoreException, "arraycopy: type mismatch: can not copy %s[] into %s[]", source, target)
	}
	e.Throwf(java.ArrayStoreException,
		"arraycopy: element type mismatch: can not cast one of the elements of %s[] to the type of the destination array, %s", source, target)
}
