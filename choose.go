package tare

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/mem"
)

// shape is all that the choice of an overload knows of an argument. The zero shape is null.
type shape struct {
	goType reflect.Type // of a Callback, that of its function
	class  *class.Class // of an Object, in place of goType
}

func (s shape) String() string {
	switch {
	case s.class != nil:
		return typeName(s.class)
	case s.goType == nil:
		return "nil"
	}
	return s.goType.String()
}

func (t *caller) shapeOf(arg any) (shape, error) {
	switch arg := arg.(type) {
	case *Object:
		if arg == nil {
			return shape{}, nil
		}
		object, err := t.handle(arg)
		if err != nil {
			return shape{}, err
		}
		return shape{class: t.ClassOf(object)}, nil
	case *Callback:
		if arg == nil || !arg.function.IsValid() {
			return shape{}, nil
		}
		return shape{goType: arg.function.Type()}, nil
	}
	return shape{goType: reflect.TypeOf(arg)}, nil
}

// choice is the overload for one way of calling a name.
type choice struct {
	name       string
	static     bool
	resultType mem.Addr
	shapes     []shape
	// types holds the mem.TypeOf of each argument whose shape depends on nothing else, and otherwise unknownType.
	types []mem.Addr

	invocation
	packs bool
	next  *choice // an older one for the name
}

const unknownType mem.Addr = 1

func (t *caller) fits(c *choice, static bool, args []any, into any) bool {
	if c.static != static || len(c.shapes) != len(args) || c.resultType != mem.TypeOf(into) {
		return false
	}
	for i, arg := range args {
		if c.types[i] != mem.TypeOf(arg) && !t.hasShape(arg, c.shapes[i]) {
			return false
		}
	}
	return true
}

func (t *caller) hasShape(arg any, wanted shape) bool {
	s, err := t.shapeOf(arg)
	return err == nil && s == wanted
}

func (m *members) firstChoice(name string, count int) *atomic.Pointer[choice] {
	hash := uint(len(name) + count)
	if name != "" {
		hash += uint(name[0]) + 3*uint(name[len(name)-1])
	}
	return &m.first[hash%uint(len(m.first))]
}

// usualStatic returns the overload for a call on a class if the Go types alone tell it, and else nil. m may be nil.
func (m *members) usualStatic(name string, args []any, into any) *choice {
	if m == nil {
		return nil
	}
	c := m.firstChoice(name, len(args)).Load()
	if c == nil || c.name != name || !c.static || c.variadic || len(c.types) != len(args) || c.resultType != mem.TypeOf(into) {
		return nil
	}
	for i, goType := range c.types {
		if goType != mem.TypeOf(args[i]) {
			return nil
		}
	}
	return c
}

// choose returns the overload for a call, from the caches if it has been made before.
func (t *caller) choose(m *members, name string, static bool, args []any, into any) (*choice, error) {
	first := m.firstChoice(name, len(args))
	if c := first.Load(); c != nil && c.name == name && t.fits(c, static, args, into) {
		return c, nil
	}
	c, err := t.recall(m, name, static, args, into)
	if err == nil && first.Load() == nil { // to replace one would make goroutines fight over the line
		first.Store(c)
	}
	return c, err
}

func (t *caller) recall(m *members, name string, static bool, args []any, into any) (*choice, error) {
	const mostChoices = 64 // beyond that the classes of the arguments are probably ever new
	known, found := m.choices.get(name)
	if !found {
		known = m.choices.add(name, new(atomic.Pointer[choice]))
	}
	newest, count := known.Load(), 0
	for c := newest; c != nil; c, count = c.next, count+1 {
		if t.fits(c, static, args, into) {
			return c, nil
		}
	}
	c := &choice{name: name, static: static, resultType: mem.TypeOf(into), shapes: make([]shape, len(args))}
	for i, arg := range args {
		var err error
		if c.shapes[i], err = t.shapeOf(arg); err != nil {
			return nil, fmt.Errorf("tare: %s.%s: argument %d: %w", typeName(m.class), name, i+1, err)
		}
		if c.types = append(c.types, unknownType); c.shapes[i] == (shape{goType: reflect.TypeOf(arg)}) {
			c.types[i] = mem.TypeOf(arg)
		}
	}
	if err := t.decide(m.class, c, reflect.TypeOf(into).Elem()); err != nil {
		return nil, err
	}
	if count < mostChoices {
		c.next = newest
	}
	known.Store(c)
	return c, nil
}

// match is a way to pass the arguments to an overload.
type match struct {
	overload *overload
	packs    bool
	types    []*class.Class // for each argument
	costs    []cost
}

// decide fills in the overload of a choice. As in Java, one with a fixed number of arguments comes first.
func (t *caller) decide(owner *class.Class, c *choice, into reflect.Type) error {
	candidates, err := t.overloads(owner, c.name, func(m *class.Method) bool { return c.static == (m.IsStatic() || m.IsInitializer) })
	if err != nil {
		return err
	}
	var matches []match
	for _, packs := range [...]bool{false, true} {
		for _, o := range candidates {
			if m, ok := t.match(o, packs, c.shapes); ok {
				matches = append(matches, m)
			}
		}
		if len(matches) > 0 {
			break
		}
	}
	var given []string
	for _, s := range c.shapes {
		given = append(given, s.String())
	}
	call := fmt.Sprintf("%s.%s", typeName(owner), c.name)
	switch matches = best(matches); len(matches) {
	case 0:
		return fmt.Errorf("tare: %w: %s cannot take (%s); there is %s", ErrNotFound, call, strings.Join(given, ", "), list(candidates))
	case 1:
		c.packs = matches[0].packs
		c.invocation, err = newInvocation(matches[0].overload, into)
		return err
	}
	candidates = candidates[:0]
	for _, m := range matches {
		candidates = append(candidates, m.overload)
	}
	return fmt.Errorf("tare: %s is ambiguous for (%s); name one of %s", call, strings.Join(given, ", "), list(candidates))
}

func (t *caller) match(o *overload, packs bool, shapes []shape) (m match, ok bool) {
	m = match{overload: o, packs: packs, types: o.parameters}
	if last := len(o.parameters) - 1; packs {
		if !o.variadic || len(shapes) < last {
			return m, false
		}
		m.types = append(o.parameters[:last:last], slices.Repeat([]*class.Class{o.parameters[last].Component}, len(shapes)-last)...)
	}
	if len(m.types) != len(shapes) {
		return m, false
	}
	for i, s := range shapes {
		m.costs = append(m.costs, t.cost(s, m.types[i]))
	}
	return m, !slices.Contains(m.costs, impossible)
}

// needsPacking reports whether the arguments of a variadic method are not its array already.
func (t *caller) needsPacking(o *overload, args []any) bool {
	if len(args) != len(o.parameters) {
		return true
	}
	s, err := t.shapeOf(args[len(args)-1])
	return err == nil && t.cost(s, o.parameters[len(args)-1]) == impossible
}

// best returns the matches that cost least and, among those, have the most specific types.
func best(matches []match) []match {
	total := func(m match) (sum cost) {
		for _, c := range m.costs {
			sum += c
		}
		return sum
	}
	beats := func(a, b match) bool {
		if total(a) != total(b) {
			return total(a) < total(b)
		}
		return !slices.Equal(a.types, b.types) && slices.EqualFunc(a.types, b.types, (*class.Class).IsSubtypeOf)
	}
	return slices.DeleteFunc(slices.Clone(matches), func(m match) bool {
		return slices.ContainsFunc(matches, func(other match) bool { return beats(other, m) })
	})
}

// cost ranks a conversion. Those that Java would make by itself come in Java's order, before the rest.
type cost int

const (
	exact      cost = 0 // to which each step of widening adds one
	boxing     cost = 10
	narrowing  cost = 20
	otherBox   cost = 40
	asList     cost = 100
	asObject   cost = 110
	impossible cost = -1
)

func (c cost) plus(more cost) cost {
	if c == impossible {
		return impossible
	}
	return c + more
}

func when(possible bool, c cost) cost {
	if possible {
		return c
	}
	return impossible
}

func (t *caller) cost(s shape, to *class.Class) cost {
	switch {
	case s.class != nil && to.IsPrimitive():
		return primitiveCost(unboxedKind(s.class), to.Kind).plus(boxing)
	case s.class != nil:
		return when(s.class.IsSubtypeOf(to), exact)
	case s.goType == nil:
		return when(!to.IsPrimitive(), exact)
	}
	return t.typeCost(s.goType, to, 0)
}

func (t *caller) typeCost(from reflect.Type, to *class.Class, depth int) cost {
	switch kind := naturalKind(from.Kind()); {
	case depth > maxNesting:
	case from == classType:
		return when(t.Known.Class.IsSubtypeOf(to), exact)
	case from == objectType || from == callbackType || from.Kind() == reflect.Interface: // an element, which is checked later
		if to == t.Classes.Object {
			return exact
		}
		return narrowing
	case kind != classfile.Void && to.IsPrimitive():
		return primitiveCost(kind, to.Kind)
	case kind != classfile.Void && t.boxOf(kind).IsSubtypeOf(to):
		return boxing
	case kind != classfile.Void:
		return primitiveCost(kind, unboxedKind(to)).plus(otherBox)
	case from.Kind() == reflect.String:
		return when(t.Known.String.IsSubtypeOf(to), exact)
	case from.Kind() == reflect.Pointer && to.IsPrimitive(): // it may be nil
		return t.typeCost(from.Elem(), to, depth+1).plus(asList)
	case from.Kind() == reflect.Pointer:
		return t.typeCost(from.Elem(), to, depth+1)
	case from.Kind() == reflect.Func:
		return t.callbackCost(from, to)
	case from.Kind() != reflect.Slice && from.Kind() != reflect.Array:
	case to.IsArray():
		return t.typeCost(from.Elem(), to.Component, depth+1)
	case t.typeCost(from.Elem(), t.Classes.Object, depth+1) == impossible:
	case t.takesAnyArray(to):
		return asObject
	case t.takesList(to):
		return asList
	}
	return impossible
}

// primitiveCost never makes a whole number of a fraction, nor a number of a boolean.
func primitiveCost(from, to classfile.Kind) cost {
	const narrowestFirst = "BSIJFD"
	rank := func(kind classfile.Kind) cost {
		if kind == classfile.Char {
			kind = classfile.Short
		}
		return cost(strings.IndexByte(narrowestFirst, byte(kind)))
	}
	switch a, b := rank(from), rank(to); {
	case from == to && from != classfile.Void:
		return exact
	case a < 0 || b < 0 || isFloat(from) && !isFloat(to):
		return impossible
	case to == classfile.Char:
		return narrowing + cost(len(narrowestFirst))
	case b > a:
		return b - a
	default:
		return narrowing + a - b
	}
}
