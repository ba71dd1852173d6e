package tare

import (
	"fmt"
	"reflect"
	"unicode/utf16"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

// goTypes holds the type that each primitive has in an any.
var goTypes = map[classfile.Kind]reflect.Type{
	classfile.Boolean: reflect.TypeFor[bool](), classfile.Byte: reflect.TypeFor[int8](),
	classfile.Char: reflect.TypeFor[uint16](), classfile.Short: reflect.TypeFor[int16](),
	classfile.Int: reflect.TypeFor[int32](), classfile.Long: reflect.TypeFor[int64](),
	classfile.Float: reflect.TypeFor[float32](), classfile.Double: reflect.TypeFor[float64](),
}

func isAny(t reflect.Type) bool { return t.Kind() == reflect.Interface && t.NumMethod() == 0 }

// canHold reports whether some value of a declared Java type converts to a Go type.
func canHold(into reflect.Type, from *class.Class) bool {
	if into.Kind() == reflect.Pointer && into != objectType && into != classType {
		into = into.Elem()
	}
	kind := naturalKind(into.Kind())
	switch {
	case isAny(into) || into == nothingType:
		return true
	case from.Kind == classfile.Void:
		return false
	case into == objectType:
		return true
	case from.IsPrimitive():
		return primitiveCost(from.Kind, kind) != impossible || from.Kind == classfile.Char && into.Kind() == reflect.String
	case from.IsArray():
		return into.Kind() == reflect.Slice
	case from.Name == "java/lang/String":
		return into.Kind() == reflect.String || into == reflect.TypeFor[[]uint16]()
	}
	return kind != classfile.Void || into == classType || into.Kind() == reflect.String || into.Kind() == reflect.Slice
}

// outcome is a result on its way out of code that is not generic. The zero outcome is any type's zero value.
type outcome struct {
	plain     uint64
	converted any // a pointer to the result, unless that is plain
}

// isPlain reports whether a Go type is the low bytes of the plainOutcome of a primitive.
func isPlain(into reflect.Type, from classfile.Kind) bool {
	if into.Kind() == reflect.Int || into.Kind() == reflect.Int64 {
		return from == classfile.Int || from == classfile.Long
	}
	return goTypes[from] != nil && goTypes[from].Kind() == into.Kind()
}

func plainOutcome(v java.Value, kind classfile.Kind) outcome {
	if kind == classfile.Int {
		return outcome{plain: uint64(v.Int())}
	}
	return outcome{plain: uint64(v.Long())}
}

func (out outcome) unless(err error) outcome {
	if err != nil {
		return outcome{}
	}
	return out
}

func outcomeAs[R any](out outcome) (result R) {
	if out.converted != nil {
		return *out.converted.(*R)
	}
	if out.plain != 0 {
		return mem.FromBits[R](out.plain)
	}
	return result
}

// toGo converts a value of a declared type.
func (t *caller) toGo(v java.Value, from *class.Class, into reflect.Type) (outcome, error) {
	pointer := reflect.New(into)
	return outcome{converted: pointer.Interface()}, t.assign(pointer.Elem(), v, from.Kind, 0)
}

func checkNullable(into reflect.Type) error {
	if kind := into.Kind(); kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Interface || into == nothingType {
		return nil
	}
	return fmt.Errorf("%w as %v (a *%[2]v would be nil)", ErrNull, into)
}

// assign stores v in a variable that is zero.
func (t *caller) assign(into reflect.Value, v java.Value, kind classfile.Kind, depth int) error {
	goType := into.Type()
	switch {
	case depth > maxNesting:
		return errNesting
	case kind == classfile.Void || goType == nothingType:
		return nil
	case kind == classfile.Reference && v.Object().IsNull():
		return checkNullable(goType)
	case goType == objectType:
		into.Set(reflect.ValueOf(t.newObject(t.boxed(v, kind))))
		return nil
	case goType.Kind() == reflect.Pointer && goType != classType:
		pointer := reflect.New(goType.Elem())
		into.Set(pointer)
		return t.assign(pointer.Elem(), v, kind, depth+1)
	case isAny(goType):
		natural := reflect.New(t.naturalType(v, kind)).Elem()
		err := t.assign(natural, v, kind, depth)
		into.Set(natural)
		return err
	case kind == classfile.Reference:
		return t.assignObject(into, v.Object(), depth)
	case kind == classfile.Char && goType.Kind() == reflect.String:
		into.SetString(string(utf16.Decode([]uint16{uint16(v.Int())})))
		return nil
	case primitiveCost(kind, naturalKind(goType.Kind())) == impossible:
		return mismatch(kind, goType)
	}
	return numberOfJava(v, kind).toGo(into)
}

// naturalType returns the type that a value other than null has in an any.
func (t *caller) naturalType(v java.Value, kind classfile.Kind) reflect.Type {
	if kind != classfile.Reference {
		return goTypes[kind]
	}
	switch c := t.ClassOf(v.Object()); {
	case c == t.Known.String:
		return reflect.TypeFor[string]()
	case unboxedKind(c) != classfile.Void:
		return goTypes[unboxedKind(c)]
	case !c.IsArray():
		return objectType
	case c.Component.Kind == classfile.Byte:
		return reflect.TypeFor[[]byte]()
	case c.Component.IsPrimitive():
		return reflect.SliceOf(goTypes[c.Component.Kind])
	}
	return reflect.TypeFor[[]any]()
}

func (t *caller) assignObject(into reflect.Value, object java.Handle, depth int) error {
	switch c := t.ClassOf(object); {
	case c == t.Known.String && into.Kind() == reflect.String:
		into.SetString(t.GoString(object))
	case c == t.Known.String && into.Type() == reflect.TypeFor[[]uint16]():
		into.Set(reflect.ValueOf(t.Chars(object)))
	case c == t.Known.Class && into.Type() == classType:
		into.Set(reflect.ValueOf(t.newClass(object)))
	case unboxedKind(c) != classfile.Void:
		kind, v := t.Unbox(object)
		return t.assign(into, v, kind, depth)
	case into.Kind() == reflect.Slice && c.IsArray():
		return t.assignArray(into, object, c.Component.Kind, depth)
	case into.Kind() == reflect.Slice && c.IsSubtypeOf(t.BootClass("java/util/Collection")):
		array := t.Invoke("java/util/Collection", "toArray()[Ljava/lang/Object;", object.Value())
		return t.assign(into, array, classfile.Reference, depth)
	default:
		return mismatch(typeName(c), into.Type())
	}
	return nil
}

func (t *caller) assignArray(into reflect.Value, array java.Handle, kind classfile.Kind, depth int) error {
	if plain := t.plainSlice(array, kind, into.Type().Elem()); plain != nil {
		into.Set(reflect.ValueOf(plain).Convert(into.Type()))
		return nil
	}
	slice := reflect.MakeSlice(into.Type(), t.Length(array), t.Length(array))
	for i, mark := 0, t.Mark(); i < slice.Len(); i++ {
		if err := t.assign(slice.Index(i), t.GetElement(array, i), kind, depth+1); err != nil {
			return inElement(i, err)
		}
		t.breathe(mark)
	}
	into.Set(slice)
	return nil
}

// plainSlice copies an array whose elements are those of the slice already, or returns nil.
func (t *caller) plainSlice(array java.Handle, kind classfile.Kind, element reflect.Type) any {
	switch {
	case kind == classfile.Byte && element == reflect.TypeFor[byte]():
		return copyOf[byte](t, array)
	case element != goTypes[kind]:
	case kind == classfile.Char:
		return copyOf[uint16](t, array)
	case kind == classfile.Short:
		return copyOf[int16](t, array)
	case kind == classfile.Int:
		return copyOf[int32](t, array)
	case kind == classfile.Long:
		return copyOf[int64](t, array)
	case kind == classfile.Float:
		return copyOf[float32](t, array)
	case kind == classfile.Double:
		return copyOf[float64](t, array)
	}
	return nil
}

// copyOf never returns nil, nor a slice that points into the Java heap.
func copyOf[T java.Primitive](t *caller, array java.Handle) []T {
	return append([]T{}, java.Elements[T](t.Env, array)...)
}
