package builder

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// exactClass returns the class of v if that is known, else nil.
func (b *Builder) exactClass(v ssa.Value) *class.Class {
	if facts := b.Facts(v); facts.Has(ssa.Exact) {
		return b.ClassAt(facts.Class)
	}
	return nil
}

// isOfSpecies reports whether v is known to be of one species. The code of its class is then better
// copied than called, because the copy needs no layout table.
func (b *Builder) isOfSpecies(v ssa.Value) bool {
	if b.At(v).Type != ssa.Ref {
		return false
	}
	c := b.exactClass(v)
	return c != nil && c.IsSpecies()
}

// wrapsSpecies reports whether m is a short constructor that is given an object of a known species.
// If it is inlined, an iterator or a view carries that knowledge into the loop that uses it.
func (b *Builder) wrapsSpecies(m *class.Method, args []ssa.Value) bool {
	return m.IsInitializer && len(m.Prepared().Bytes) <= 2*smallSize && slices.ContainsFunc(args, b.isOfSpecies)
}

// sightings lists the classes that the present instruction has seen and that v can have, and says
// whether it is a fair bet that there are no others.
func (b *Builder) sightings(v ssa.Value) (classes []*class.Class, complete bool) {
	seen := b.f.method.Sightings(b.f.bci)
	if seen == nil {
		return nil, false
	}
	b.runtime.Peek(func() {
		complete = seen.Others == 0 && !b.failed(optimized.Class)
		for _, index := range [...]heap.ClassIndex{seen.First, seen.Second} {
			if index != 0 && b.mayBe(v, b.Registry.ClassAt(index)) {
				classes = append(classes, b.Registry.ClassAt(index))
				b.runtime.Keep(b.Registry.ClassAt(index))
			}
		}
	})
	return classes, complete
}

// expectSpecies bets that the receiver of a call is of the only class that it has been here.
func (b *Builder) expectSpecies(receiver ssa.Value) {
	if b.exactClass(receiver) != nil {
		return
	}
	if classes, complete := b.sightings(receiver); complete && len(classes) == 1 {
		b.expect(receiver, classes[0], 0)
	}
}

// expectTightArray bets that a field of type T[] holds an array that the object's species has made.
func (b *Builder) expectTightArray(object ssa.Value, f *class.Field, array ssa.Value) ssa.Value {
	if f.Class.Generic != nil && !f.IsStatic() && b.isOfSpecies(object) && !b.failed(optimized.Class) {
		if c := b.exactClass(object).ArrayFor(f); c != nil {
			b.expect(array, c, ssa.OrNull)
		}
	}
	return array
}

// accessVarying does getfield, or putfield unless value is None, for a field that varies. Each class
// that it knows of gets the access that its layout calls for, and the others go through their table.
func (b *Builder) accessVarying(object ssa.Value, f *class.Field, value ssa.Value) {
	mark := len(b.results)
	classes, complete := []*class.Class{b.exactClass(object)}, true
	if classes[0] == nil {
		classes, complete = b.sightings(object)
	}
	for i, c := range classes {
		access := func() { b.accessPlaced(object, f.In(c), value) }
		if complete && i == len(classes)-1 {
			if b.expect(object, c, 0); !b.isDead() {
				access()
			}
		} else {
			b.arm(b.AskAbout(ssa.IsExact, object, int64(b.ClassID(c)), 0), 0.5, access)
		}
	}
	if !b.isDead() {
		b.finish(b.throughTable(object, f, value))
	}
	b.join(mark, false)
}

// throughTable emits the access of accessVarying for an object of any class, and returns what it reads.
func (b *Builder) throughTable(object ssa.Value, f *class.Field, value ssa.Value) ssa.Value {
	n, index := b.check(ssa.WriteElement, optimized.Check), b.Int(int(f.TableIndex))
	if n.Aux = ssa.InTable; value != ssa.None {
		b.effect(n, object, index, value)
		return ssa.None
	}
	n.Op, n.Type = ssa.ReadElement, ssa.Ref
	v := b.Emit(n, object, index)
	if f.Flags.Has(classfile.Volatile) {
		b.Emit(ssa.Node{Op: ssa.Fence})
	}
	return v
}

// accessPlaced ends the path with an access to a flat field, or to an entry of the layout table of the object's class.
func (b *Builder) accessPlaced(object ssa.Value, f *class.Field, value ssa.Value) {
	held := f.Container
	if value == ssa.None {
		v := b.getField(object, f)
		if held.Argument != nil && !f.IsFlat() && !held.Class.Element().IsInterface() {
			b.declare(v, func() *class.Class { return held.Class })
		}
		b.finish(v)
		return
	}
	if held.Argument != nil || f.IsFlat() {
		b.guard(b.isOfType(value, held.Class, ssa.OrNull), optimized.Check)
	}
	if held.Has(container.NullRestricted) {
		b.nonNull(value)
	}
	switch store := b.access(ssa.Store, f); {
	case b.isDead():
	case f.IsFlat():
		b.writeFlat(variable{Container: held, holder: object, model: store}, value)
	default:
		if b.effect(store, object, ssa.None, value); f.Flags.Has(classfile.Volatile) {
			b.Emit(ssa.Node{Op: ssa.Fence, Aux: 1})
		}
		b.finish(ssa.None)
	}
}
