package tare

import (
	"fmt"
	"math"
	"reflect"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/ref"
)

// naturalKind returns the primitive type that a kind of Go type prefers, or Void.
func naturalKind(kind reflect.Kind) classfile.Kind {
	switch kind {
	case reflect.Bool:
		return classfile.Boolean
	case reflect.Int8, reflect.Uint8:
		return classfile.Byte
	case reflect.Int16:
		return classfile.Short
	case reflect.Uint16:
		return classfile.Char
	case reflect.Int, reflect.Int32:
		return classfile.Int
	case reflect.Int64, reflect.Uint, reflect.Uint32, reflect.Uint64:
		return classfile.Long
	case reflect.Float32:
		return classfile.Float
	case reflect.Float64:
		return classfile.Double
	}
	return classfile.Void
}

func isFloat(kind classfile.Kind) bool { return kind == classfile.Float || kind == classfile.Double }

// unboxedKind returns what a box holds, or Void if c is none.
func unboxedKind(c *class.Class) classfile.Kind {
	if c.Box == ref.NoBox || c.IsPrimitive() {
		return classfile.Void
	}
	return class.BoxKind(c.Box)
}

func (t *caller) boxOf(kind classfile.Kind) *class.Class {
	return t.Classes.Boxes[t.Classes.Primitive(kind).Box]
}

// boxed returns a value of any kind as an object.
func (t *caller) boxed(v java.Value, kind classfile.Kind) java.Handle {
	if kind == classfile.Reference {
		return v.Object()
	}
	return t.Box(kind, v)
}

// plainToJava converts the commonest arguments without reflection.
func plainToJava(arg any, to classfile.Kind) (v java.Value, ok bool) {
	switch arg := arg.(type) {
	case int:
		return java.Long(arg), to == classfile.Int && arg == int(int32(arg)) || to == classfile.Long
	case int32:
		return java.Long(arg), to == classfile.Int || to == classfile.Long
	case int64:
		return java.Long(arg), to == classfile.Long
	case float64:
		return java.Double(arg), to == classfile.Double
	case float32:
		return java.Float(arg), to == classfile.Float
	case bool:
		return java.Bool(arg), to == classfile.Boolean
	}
	return java.Void, false
}

// number is a primitive of either language on its way to the other.
type number struct {
	kind     classfile.Kind
	whole    int64 // also 0 or 1 for a boolean
	fraction float64
}

func outOfRange[N int64 | uint64 | float64](value N, to string) error {
	return fmt.Errorf("%w: %v as %s", ErrRange, value, to)
}

func numberOfJava(v java.Value, kind classfile.Kind) number {
	switch kind {
	case classfile.Long:
		return number{kind: kind, whole: v.Long()}
	case classfile.Float:
		return number{kind: kind, fraction: float64(v.Float())}
	case classfile.Double:
		return number{kind: kind, fraction: v.Double()}
	}
	return number{kind: kind, whole: int64(v.Int())}
}

// numberOfGo reads a value that has a naturalKind, for a Java type.
func numberOfGo(v reflect.Value, to classfile.Kind) (n number, err error) {
	switch n.kind = naturalKind(v.Kind()); {
	case v.CanInt():
		n.whole = v.Int()
	case v.CanFloat():
		n.fraction = v.Float()
	case v.Kind() == reflect.Bool:
		n.whole = java.Bool(v.Bool()).Long()
	case v.Kind() == reflect.Uint8 && to == classfile.Byte:
		n.whole = int64(int8(v.Uint()))
	case v.Uint() > math.MaxInt64:
		err = outOfRange(v.Uint(), to.String())
	default:
		n.whole = int64(v.Uint())
	}
	return n, err
}

// asFloat returns n in single or double precision. Only a fraction is rounded.
func (n number) asFloat(single bool, typeName string) (float64, error) {
	value := n.fraction
	if !isFloat(n.kind) {
		value = float64(n.whole)
	}
	if single {
		value = float64(float32(value))
	}
	switch {
	case isFloat(n.kind) && math.IsInf(value, 0) && !math.IsInf(n.fraction, 0):
		return 0, outOfRange(n.fraction, typeName)
	case !isFloat(n.kind) && (value >= 1<<63 || int64(value) != n.whole):
		return 0, outOfRange(n.whole, typeName)
	}
	return value, nil
}

// toJava converts to a primitive type for which there is a primitiveCost.
func (n number) toJava(to classfile.Kind) (java.Value, error) {
	cut := n.whole
	switch to {
	case classfile.Float:
		value, err := n.asFloat(true, to.String())
		return java.Float(float32(value)), err
	case classfile.Double:
		value, err := n.asFloat(false, to.String())
		return java.Double(value), err
	case classfile.Byte:
		cut = int64(int8(cut))
	case classfile.Short:
		cut = int64(int16(cut))
	case classfile.Char:
		cut = int64(uint16(cut))
	case classfile.Int:
		cut = int64(int32(cut))
	}
	if cut != n.whole {
		return java.Void, outOfRange(n.whole, to.String())
	}
	return java.Long(cut), nil
}

// toGo stores n in a variable, for whose naturalKind there is a primitiveCost.
func (n number) toGo(into reflect.Value) error {
	switch {
	case into.Kind() == reflect.Bool:
		into.SetBool(n.whole != 0)
	case into.CanFloat():
		value, err := n.asFloat(into.Kind() == reflect.Float32, into.Type().String())
		into.SetFloat(value)
		return err
	case into.Kind() == reflect.Uint8 && n.kind == classfile.Byte:
		into.SetUint(uint64(uint8(n.whole)))
	case into.CanInt() && !into.OverflowInt(n.whole):
		into.SetInt(n.whole)
	case into.CanUint() && n.whole >= 0 && !into.OverflowUint(uint64(n.whole)):
		into.SetUint(uint64(n.whole))
	default:
		return outOfRange(n.whole, into.Type().String())
	}
	return nil
}
