package tare

import (
	"errors"
	"fmt"
	"reflect"
	"unicode/utf8"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/thread"
)

// Nothing here may let an argument escape, or every call would allocate to box its numbers. So errors
// name types and copies, and what is kept of an Object, a Class or a Callback is a pointer inside it.

var (
	objectType   = reflect.TypeFor[*Object]()
	classType    = reflect.TypeFor[*Class]()
	callbackType = reflect.TypeFor[*Callback]()
	nothingType  = reflect.TypeFor[struct{}]()
)

// maxNesting bounds slices and pointers inside one another, which may form a cycle.
const maxNesting = class.MaxDimensions

var (
	errNesting      = fmt.Errorf("it is nested more than %d deep, or contains itself", maxNesting)
	errBareFunction = errors.New("a Go function must be wrapped with tare.Func")
)

const listClass = "java/util/ArrayList"

func mismatch(from, to any) error { return fmt.Errorf("cannot convert %v to %v", from, to) }

// inElement says where in a slice or an array an error is.
func inElement(i int, err error) error {
	if err == errNesting {
		return err
	}
	return fmt.Errorf("element %d: %w", i, err)
}

func (t *caller) toJava(arg any, to *class.Class) (java.Value, error) {
	if to.IsArray() {
		if array := t.plainArray(arg, to.Component.Kind); array != java.Null {
			return array.Value(), nil
		}
	}
	return t.convert(reflect.ValueOf(arg), to, 0)
}

// plainArray copies a slice whose elements are those of the array already, or returns Null.
func (t *caller) plainArray(arg any, kind classfile.Kind) java.Handle {
	switch arg := arg.(type) {
	case []uint16:
		return arrayIf(t, kind, classfile.Char, arg)
	case []int16:
		return arrayIf(t, kind, classfile.Short, arg)
	case []int32:
		return arrayIf(t, kind, classfile.Int, arg)
	case []int64:
		return arrayIf(t, kind, classfile.Long, arg)
	case []float32:
		return arrayIf(t, kind, classfile.Float, arg)
	case []float64:
		return arrayIf(t, kind, classfile.Double, arg)
	}
	return java.Null
}

func arrayIf[T java.Primitive](t *caller, wanted, kind classfile.Kind, values []T) java.Handle {
	if wanted != kind {
		return java.Null
	}
	return java.NewPrimitives(t.Env, kind, values)
}

// newString turns each byte that is not UTF-8 into U+FFFD.
func (t *caller) newString(text string) java.Handle {
	if !utf8.ValidString(text) {
		text = string([]rune(text))
	}
	return t.NewString(text)
}

func (t *caller) convert(v reflect.Value, to *class.Class, depth int) (java.Value, error) {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch {
	case depth > maxNesting:
		return java.Void, errNesting
	case !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil():
		if to.IsPrimitive() {
			return java.Void, fmt.Errorf("%w as %s", ErrNull, to)
		}
		return java.Null.Value(), nil
	}
	switch v.Kind() {
	case reflect.Pointer:
		return t.convertPointer(v, to, depth)
	case reflect.Slice, reflect.Array:
		return t.convertSlice(v, to, depth)
	case reflect.Func:
		return java.Void, errBareFunction
	case reflect.String:
		if t.Known.String.IsSubtypeOf(to) {
			return t.newString(v.String()).Value(), nil
		}
	}
	from, kind := naturalKind(v.Kind()), to.Kind
	if from != classfile.Void && !to.IsPrimitive() {
		if kind = unboxedKind(to); t.boxOf(from).IsSubtypeOf(to) {
			kind = from
		}
	}
	if primitiveCost(from, kind) == impossible {
		return java.Void, mismatch(v.Type(), typeName(to))
	}
	n, err := numberOfGo(v, kind)
	value := java.Void
	if err == nil {
		value, err = n.toJava(kind)
	}
	switch {
	case err != nil && v.Kind() == reflect.Int && kind == classfile.Int:
		err = fmt.Errorf("%w (an int64 would ask for a long)", err)
	case err == nil && !to.IsPrimitive():
		value = t.Box(kind, value).Value()
	}
	return value, err
}

func (t *caller) convertPointer(v reflect.Value, to *class.Class, depth int) (java.Value, error) {
	var object java.Handle
	var err error
	switch v.Type() {
	case objectType:
		object, err = t.handle((*Object)(v.UnsafePointer()))
	case classType:
		var m *members
		if m, err = t.load((*Class)(v.UnsafePointer()).state); err == nil {
			object = t.Mirror(m.class)
		}
	case callbackType:
		object, err = t.implementFunction(to, (*Callback)(v.UnsafePointer()).function)
	default:
		return t.convert(v.Elem(), to, depth+1)
	}
	if err != nil || t.InstanceOf(object, to) {
		return object.Value(), err
	}
	if kind, value := t.Unbox(object); primitiveCost(kind, to.Kind) != impossible {
		return numberOfJava(value, kind).toJava(to.Kind)
	}
	return java.Void, mismatch(typeName(t.ClassOf(object)), typeName(to))
}

func (t *caller) takesAnyArray(to *class.Class) bool {
	return java.Must(t.Classes.Primitive(classfile.Byte).ArrayClass()).IsSubtypeOf(to) && !to.IsArray()
}

func (t *caller) takesList(to *class.Class) bool { return t.BootClass(listClass).IsSubtypeOf(to) }

func (t *caller) convertSlice(v reflect.Value, to *class.Class, depth int) (java.Value, error) {
	component, isList := to.Component, false
	switch {
	case to.IsArray():
	case t.takesAnyArray(to):
		component = t.naturalClass(v.Type().Elem(), 0)
	case t.takesList(to):
		component, isList = t.Classes.Object, true
	default:
		return java.Void, mismatch(v.Type(), typeName(to))
	}
	if component.Kind == classfile.Byte && v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 {
		return java.NewPrimitives(t.Env, classfile.Byte, v.Bytes()).Value(), nil
	}
	array := t.NewArray(component, v.Len())
	for i, mark := 0, t.Mark(); i < v.Len(); i++ {
		element, err := t.convert(v.Index(i), component, depth+1)
		if err != nil {
			return java.Void, inElement(i, err)
		}
		t.PutElement(array, i, element)
		t.breathe(mark)
	}
	if isList {
		view := t.Invoke("java/util/Arrays", "asList([Ljava/lang/Object;)Ljava/util/List;", array.Value())
		array = t.New(listClass, "(Ljava/util/Collection;)V", view)
	}
	return array.Value(), nil
}

// breathe ends a turn of a long loop: it drops the handles since mark, and lets the world stop.
func (t *caller) breathe(mark thread.Mark) {
	if t.Release(mark); t.Limit.Load() == thread.Tripped {
		t.Poll()
	}
}

// naturalClass returns the Java type that a Go type prefers.
func (t *caller) naturalClass(from reflect.Type, depth int) *class.Class {
	switch kind := naturalKind(from.Kind()); {
	case kind != classfile.Void:
		return t.Classes.Primitive(kind)
	case from.Kind() == reflect.String:
		return t.Known.String
	case from == classType:
		return t.Known.Class
	case (from.Kind() == reflect.Slice || from.Kind() == reflect.Array) && depth < maxNesting-2:
		return java.Must(t.naturalClass(from.Elem(), depth+1).ArrayClass())
	}
	return t.Classes.Object
}
