package tare

import (
	"context"
	"fmt"
	"reflect"
	"runtime"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

const constructorName = "<init>"

// Call calls a static method of a [Class] or a method of an [Object], and converts the result to R.
// The package's documentation has the rules for names and values.
func Call[R any](ctx context.Context, target Target, method string, args ...any) (R, error) {
	out, err := call(ctx, target, method, args, (*R)(nil))
	return outcomeAs[R](out), err
}

// Do is [Call] for a method whose result, if it has one, is not wanted.
func Do(ctx context.Context, target Target, method string, args ...any) error {
	_, err := call(ctx, target, method, args, (*struct{})(nil))
	return err
}

// call takes the type of the result as a nil pointer to it, which is quicker than a reflect.Type.
func call(ctx context.Context, target Target, name string, args []any, into any) (out outcome, _ error) {
	if c, _ := target.(*Class); c != nil && c.state != nil {
		if chosen := c.state.members.Load().usualStatic(name, args, into); chosen != nil {
			return chosen.call(ctx, c.state, args)
		}
	}
	vm, err := vmOf(target)
	if err != nil {
		return out, err
	}
	err = vm.run(ctx, func(t *caller) error {
		m, receiver, err := t.open(target)
		if err != nil {
			return err
		}
		chosen, err := t.choose(m, name, receiver == java.Null, args, into)
		if err != nil {
			return err
		}
		out, err = t.invoke(&chosen.invocation, chosen.packs, receiver, args)
		return err
	})
	return out.unless(err), err
}

// Method is a method or a constructor that has been looked up, with a result of type R.
type Method[R any] struct {
	owner      *classState
	invocation invocation
}

// invocation is an overload with the Go type for its result.
type invocation struct {
	*overload
	into reflect.Type
	// plain says that the result needs no conversion, and discards that it is not wanted.
	plain, discards bool
}

// newInvocation refuses a type that no result of o could be converted to, before o has any effect.
func newInvocation(o *overload, into reflect.Type) (invocation, error) {
	if !canHold(into, o.result) {
		return invocation{}, fmt.Errorf("tare: %s: the result: %w", o, mismatch(typeName(o.result), into))
	}
	return invocation{o, into, isPlain(into, o.result.Kind), into == nothingType}, nil
}

// Prepare looks up a method of a class, static or not, or a constructor, which is named "<init>".
// If it is overloaded, the name must include the parameters. An R of struct{} discards the result.
func Prepare[R any](ctx context.Context, owner *Class, method string) (*Method[R], error) {
	prepared := new(Method[R])
	err := on(ctx, owner, func(t *caller, m *members, _ java.Handle) error {
		candidates, err := t.overloads(m.class, method, func(*class.Method) bool { return true })
		switch {
		case err != nil:
			return err
		case len(candidates) > 1:
			return fmt.Errorf("tare: %s.%s is overloaded; name one of %s", owner, method, list(candidates))
		}
		prepared.owner = owner.state
		prepared.invocation, err = newInvocation(candidates[0], reflect.TypeFor[R]())
		return err
	})
	if err != nil {
		return nil, err
	}
	return prepared, nil
}

// Call calls the method. If it is not static, the first argument is the receiver. With primitive
// arguments and a primitive result it allocates nothing.
func (m *Method[R]) Call(ctx context.Context, args ...any) (R, error) {
	out, err := m.invocation.call(ctx, m.owner, args)
	return outcomeAs[R](out), err
}

func (in *invocation) call(ctx context.Context, owner *classState, args []any) (out outcome, _ error) {
	err := owner.vm.run(ctx, func(t *caller) (err error) {
		o, receiver, rest := in.overload, java.Null, args
		if o.needsReceiver {
			if receiver, err = t.receiver(o, args); err != nil {
				return err
			}
			rest = args[1:]
		}
		out, err = t.invoke(in, o.variadic && t.needsPacking(o, rest), receiver, rest)
		return err
	})
	runtime.KeepAlive(owner) // and with it the class
	return out.unless(err), err
}

func (t *caller) receiver(o *overload, args []any) (java.Handle, error) {
	if len(args) == 0 {
		return java.Null, fmt.Errorf("tare: %s: the first argument must be the receiver", o)
	}
	v, err := t.toJava(args[0], o.method.Class)
	if err == nil && v.Object().IsNull() {
		err = ErrNull
	}
	if err != nil {
		return java.Null, fmt.Errorf("tare: %s: the receiver: %w", o, err)
	}
	return v.Object(), nil
}

// invoke converts the arguments and runs a method. If packs is set, the last ones go into an array.
func (t *caller) invoke(in *invocation, packs bool, receiver java.Handle, args []any) (out outcome, err error) {
	o, m := in.overload, in.method
	fixed := o.parameters
	if packs {
		fixed = fixed[:len(fixed)-1]
	}
	if len(args) < len(fixed) || len(args) > len(fixed) && !packs {
		return out, o.miscounted(len(args))
	}
	slots, next := t.takeSlots(int(m.ArgSlots)), 0
	if !m.IsStatic() {
		slots[0], next = receiver.Value(), 1
	}
	for i, parameter := range fixed {
		kind := parameter.Kind
		if n, isInt := args[i].(int); isInt && kind == classfile.Int && n == int(int32(n)) { // by far the commonest
			slots[next], next = java.Int(n), next+1
			continue
		}
		v, isPlain := plainToJava(args[i], kind)
		if !isPlain {
			if v, err = t.argument(o, i, args[i]); err != nil {
				return out, err
			}
		}
		if slots[next], next = v, next+1; kind == classfile.Long || kind == classfile.Double {
			slots[next], next = java.Void, next+1
		}
	}
	if packs {
		if slots[next], err = t.pack(o, args); err != nil {
			return out, err
		}
	}
	var result java.Value
	switch {
	case m.IsStatic():
		result = t.Call(m, slots...)
	case m.IsInitializer:
		result = t.Instantiate(m.Class).Value()
		slots[0] = result
		t.Call(m, slots...)
	default:
		result = t.Dispatch(m, slots...)
	}
	if in.plain {
		return plainOutcome(result, m.Result), nil
	}
	if in.discards || t.abort.HasDisturbed() {
		return out, nil
	}
	return t.result(in, result)
}

// takeSlots returns room for arguments, until the call ends. Room on Go's stack would escape.
func (t *caller) takeSlots(n int) []java.Value {
	start := t.usedSlots
	if t.usedSlots += n; t.usedSlots > len(t.slots) {
		t.slots = make([]java.Value, 2*t.usedSlots) // the calls in progress keep the old one
	}
	return t.slots[start:t.usedSlots]
}

func (o *overload) miscounted(given int) error {
	return fmt.Errorf("tare: %s takes %d arguments, not %d", o, len(o.parameters), given)
}

func (t *caller) result(in *invocation, v java.Value) (outcome, error) {
	out, err := t.toGo(v, in.result, in.into)
	if err != nil {
		err = fmt.Errorf("tare: %s: the result: %w", in.overload, err)
	}
	return out, err
}

func (t *caller) argument(o *overload, i int, arg any) (java.Value, error) {
	v, err := t.toJava(arg, o.parameters[i])
	if err != nil {
		return v, fmt.Errorf("tare: %s: argument %d: %w", o, i+1, err)
	}
	return v, nil
}

// pack returns the array for the variable arguments of a method.
func (t *caller) pack(o *overload, args []any) (java.Value, error) {
	first := len(o.parameters) - 1
	component := o.parameters[first].Component
	array := t.NewArray(component, len(args)-first)
	for i, arg := range args[first:] {
		v, err := t.toJava(arg, component)
		if err != nil {
			return v, fmt.Errorf("tare: %s: argument %d: %w", o, first+i+1, err)
		}
		t.PutElement(array, i, v)
	}
	return array.Value(), nil
}
