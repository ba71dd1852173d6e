package tare

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

// Callback is a Go function as an argument, like a lambda in Java.
type Callback struct{ function reflect.Value }

// Func wraps a Go function, so that it can be passed for an interface with one abstract method.
//
// The function takes the method's parameters, converted as results are, after an optional
// context.Context: that of the call from Go, if there is one, which also ends when the VM does or the
// function returns. It returns the method's result, if that has one, and optionally an error. An error or a
// panic is thrown as a RuntimeException, whose Cause it is back in Go; but see [Exception].
//
// It runs on the Java thread that calls it, which may be any, and may call Java again.
func Func(function any) *Callback { return &Callback{reflect.ValueOf(function)} }

// Methods holds the functions for the methods of an interface, by name. A name may include the
// parameters. The functions are as for [Func].
type Methods map[string]any

// Implement returns an object that implements the interface c. The implementation is a function as
// for [Func], or else [Methods] with every abstract method and any others.
func (c *Class) Implement(ctx context.Context, implementation any) (object *Object, err error) {
	err = on(ctx, c, func(t *caller, m *members, _ java.Handle) (err error) {
		var made java.Handle
		switch given := implementation.(type) {
		case Methods:
			made, err = t.implementMethods(m.class, given)
		case map[string]any:
			made, err = t.implementMethods(m.class, given)
		case *Callback:
			made, err = t.implementFunction(m.class, cmp.Or(given, &Callback{}).function)
		default:
			made, err = t.implementFunction(m.class, reflect.ValueOf(given))
		}
		if err != nil {
			return fmt.Errorf("tare: %w", err)
		}
		object = t.newObject(made)
		return nil
	})
	return object, err
}

// overridable returns the methods that a class with the interface c can implement, and those that it must.
func (t *caller) overridable(c *class.Class) (all, abstract []*class.Method) {
	for _, owner := range supertypes(c) {
		for i := range owner.Methods {
			m := &owner.Methods[i]
			isSame := func(other *class.Method) bool { return other.Name == m.Name && other.Descriptor == m.Descriptor }
			if !m.Flags.Has(classfile.Public) || m.Flags.Has(classfile.Static|classfile.Final) || m.IsInitializer || m.IsInternal() || slices.ContainsFunc(all, isSame) {
				continue
			}
			if !m.Flags.Has(classfile.Bridge) {
				all = append(all, m)
			}
			inherited := t.Classes.Object.DeclaredMethod(m.Name, m.Descriptor)
			if (inherited == nil || !inherited.Flags.Has(classfile.Public)) && c.FindMethod(m.Name, m.Descriptor).Flags.Has(classfile.Abstract) {
				abstract = append(abstract, m)
			}
		}
	}
	return all, abstract
}

// functional returns the abstract methods of an interface if they are all forms of one, or else none.
func (t *caller) functional(c *class.Class) (forms []*overload) {
	if !c.IsInterface() {
		return nil
	}
	known := &t.vm.membersOf(c).functional
	if forms := known.Load(); forms != nil {
		return *forms
	}
	_, abstract := t.overridable(c)
	for _, m := range abstract {
		if m.Name != abstract[0].Name || m.ArgSlots != abstract[0].ArgSlots {
			forms = nil
			break
		}
		forms = append(forms, java.Must(t.newOverload(m)))
	}
	known.Store(&forms)
	return forms
}

// callbackCost prefers an interface that has a use for the function's result.
func (t *caller) callbackCost(from reflect.Type, to *class.Class) cost {
	forms := t.functional(to)
	if len(forms) == 0 {
		return impossible
	}
	f, err := signatureOf(from, forms[0])
	switch {
	case err != nil:
		return impossible
	case !f.hasResult:
		return exact
	case forms[0].result.Kind == classfile.Void:
		return asObject
	}
	return t.typeCost(from.Out(0), forms[0].result, 0)
}

func (t *caller) implementFunction(c *class.Class, given reflect.Value) (java.Handle, error) {
	forms := t.functional(c)
	if len(forms) == 0 {
		return java.Null, fmt.Errorf("%s is not an interface with one abstract method", typeName(c))
	}
	return t.implement(c, forms, slices.Repeat([]reflect.Value{given}, len(forms)))
}

func (t *caller) implementMethods(c *class.Class, given Methods) (java.Handle, error) {
	if !c.IsInterface() {
		return java.Null, fmt.Errorf("%s is not an interface", typeName(c))
	}
	all, abstract := t.overridable(c)
	keys := map[*class.Method]string{}
	for _, key := range slices.Sorted(maps.Keys(given)) { // a name with parameters comes after the bare one, and wins
		s := parseSelector(key)
		named := slices.DeleteFunc(slices.Clone(abstract), func(m *class.Method) bool { return !s.matches(m) })
		if len(named) == 0 {
			named = slices.DeleteFunc(slices.Clone(all), func(m *class.Method) bool { return !s.matches(m) })
		}
		if len(named) == 0 {
			return java.Null, fmt.Errorf("%w: %s has no method %q to implement", ErrNotFound, c, key)
		}
		for _, m := range named {
			keys[m] = key
		}
	}
	var methods []*overload
	var functions []reflect.Value
	for _, m := range all {
		if key, found := keys[m]; found {
			methods, functions = append(methods, java.Must(t.newOverload(m))), append(functions, reflect.ValueOf(given[key]))
		} else if slices.Contains(abstract, m) {
			return java.Null, fmt.Errorf("no function implements %s.%s", c, spell(m))
		}
	}
	return t.implement(c, methods, functions)
}

// implement returns an object with the interface c, whose methods call the functions.
func (t *caller) implement(c *class.Class, methods []*overload, given []reflect.Value) (java.Handle, error) {
	functions := make([]function, len(methods))
	var key strings.Builder
	for i, o := range methods {
		if given[i].Kind() != reflect.Func || given[i].IsNil() {
			return java.Null, fmt.Errorf("what implements %s is not a function", o)
		}
		var err error
		if functions[i], err = signatureOf(given[i].Type(), o); err != nil {
			return java.Null, fmt.Errorf("%v cannot implement %s: %w", given[i].Type(), o, err)
		}
		functions[i].value = given[i]
		key.WriteString(o.method.Name + o.method.Descriptor)
	}
	known := &t.vm.membersOf(c).implementations
	made, found := known.get(key.String())
	if !found {
		made = known.add(key.String(), t.defineImplementation(c, methods))
	}
	return t.export(made, functions), nil
}

// defineImplementation puts the class beside its interface, which need not be public, unless that is the JDK's.
func (t *caller) defineImplementation(c *class.Class, methods []*overload) *class.Class {
	vm, loader, name := t.vm, c.Loader, c.Name
	if loader.Privileged {
		loader, name = t.systemLoader(), "tare/go/"+name[strings.LastIndexByte(name, '/')+1:]
	}
	made := t.define(loader, bridge{fmt.Sprintf("%s$$Go%d", name, vm.implementations.Add(1)), t.Classes.Object.Name, c, methods})
	for i, o := range methods {
		java.Implement(&made.Methods[i], func(e *java.Env, a java.Args) java.Value {
			functions, _ := vm.exports.find(e, a.Object(0)).([]function)
			if functions == nil {
				e.Throw(java.IllegalState, "the object was not made by Go")
			}
			return vm.callBack(e, &functions[i], o, a)
		})
	}
	return made
}
