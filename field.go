package tare

import (
	"context"
	"fmt"
	"reflect"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

// Get reads a static field of a [Class], a field of an [Object], or the "length" of an array.
func Get[T any](ctx context.Context, target Target, field string) (T, error) {
	var out outcome
	err := on(ctx, target, func(t *caller, m *members, object java.Handle) (err error) {
		var v java.Value
		from := t.Classes.Primitive(classfile.Int)
		if m.class.IsArray() && field == "length" && object != java.Null {
			v = java.Int(t.Length(object))
		} else if f, declared, err := t.field(m.class, field, object == java.Null); err == nil {
			v, from = t.GetField(object, f), declared
		} else {
			return err
		}
		out, err = t.toGo(v, from, reflect.TypeFor[T]())
		return inField(m.class, field, err)
	})
	return outcomeAs[T](out.unless(err)), err
}

// Set writes a static field of a [Class] or a field of an [Object], unless it is final.
func Set(ctx context.Context, target Target, field string, value any) error {
	return on(ctx, target, func(t *caller, m *members, object java.Handle) error {
		f, declared, err := t.field(m.class, field, object == java.Null)
		if err != nil {
			return err
		}
		if f.Flags.Has(classfile.Final) {
			return fmt.Errorf("tare: %s.%s is final", m.class, field)
		}
		v, err := t.toJava(value, declared)
		if err == nil {
			t.SetField(object, f, v)
			mem.Fence() // it may be volatile
		}
		return inField(m.class, field, err)
	})
}

func inField(c *class.Class, name string, err error) error {
	if err != nil {
		return fmt.Errorf("tare: %s.%s: %w", typeName(c), name, err)
	}
	return nil
}

// field returns a field and its type. It initializes the class of a static one.
func (t *caller) field(c *class.Class, name string, static bool) (*class.Field, *class.Class, error) {
	symbol := symbolOf(name)
	for _, owner := range supertypes(c) {
		f := owner.DeclaredField(symbol)
		switch {
		case f == nil || f.Injected || !isVisible(owner, f.Flags):
			continue
		case f.IsStatic() && !static:
			return nil, nil, fmt.Errorf("tare: %w: %s.%s is static, and needs the Class as its target", ErrNotFound, c, name)
		case !f.IsStatic() && static:
			return nil, nil, fmt.Errorf("tare: %w: %s.%s is not static, and needs an Object as its target", ErrNotFound, c, name)
		case static:
			t.Initialize(owner)
		}
		return f, java.Must(owner.Loader.LoadDescriptor(t.Env, f.Descriptor)), nil
	}
	return nil, nil, fmt.Errorf("tare: %w: %s has no accessible field %q", ErrNotFound, typeName(c), name)
}
