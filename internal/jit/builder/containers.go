package builder

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
)

// variable is a flat field or element.
type variable struct {
	*class.Container
	holder, index ssa.Value
	model         ssa.Node // gives the alias and the flags
}

func (b *Builder) elementOf(array ssa.Value, c *class.Class, index ssa.Value, op ssa.Op) variable {
	return variable{c.Elements, array, index, ssa.Node{Op: op, Alias: ssa.FlatElements}}
}

// storedWord is the form that a value had in the container that it was read from.
type storedWord struct {
	container *class.Container
	word      ssa.Value
}

// program translates the ops of a container. It has no branches: a read gives the leaves whether
// or not there is a value, and says which in present.
type program struct {
	*Builder
	variable
	shape    *ssa.Shape
	leaves   []ssa.Value
	present  ssa.Value // None, or zero just if the value is null
	stored   ssa.Value // the word as it was read
	v        ssa.Value
	word     [2]ssa.Value
	sequence ssa.Value
	lock     ssa.Value // the base of the lock, once it is known
}

func (b *Builder) newProgram(at variable) *program {
	_, shape := b.Scalar(at.Class)
	zero := b.Const(ssa.Long, 0)
	p := &program{Builder: b, variable: at, shape: shape, leaves: b.values.take(len(shape.Fields)), word: [2]ssa.Value{zero, zero}}
	if at.Consistency() == container.Sequenced {
		p.model.Flags = p.model.Flags&ssa.Acquire | ssa.Ordered
	} else if at.Consistency() == container.Atomic && slices.ContainsFunc(at.Value.Leaves, func(l container.Leaf) bool { return l.Ref }) {
		p.model.Flags = p.model.Flags&ssa.Acquire | ssa.Ordered | ssa.Opaque
		p.holder = b.pin(p.holder)
	}
	return p
}

func (b *Builder) readFlat(at variable) ssa.Value {
	p := b.newProgram(at)
	// What comes before the buffer is made only saves making it.
	p.run(at.Read[1+slices.IndexFunc(at.Read, func(op container.Op) bool { return op.Code == container.Allocate }):])
	value := b.MakeScalar(at.Class, cmp.Or(p.present, b.Int(1)), b.Null(), p.leaves...)
	if _, plain := at.PlainWord(); plain && b.At(value).Op == ssa.Make {
		b.stored[value] = storedWord{at.Container, p.stored}
	}
	return value
}

// nullShare is how often a value that may be null is taken to be.
const nullShare = 0.1

// writeFlat finishes the instruction, on two paths if the value may be null.
func (b *Builder) writeFlat(at variable, value ssa.Value) {
	if at.Has(container.NullRestricted) {
		b.nonNull(value)
	}
	if source := b.stored[value]; source.container == at.Container && !at.Has(container.Volatile) {
		b.newProgram(at).store(at.Word, integerOf(at.WordSize()), source.word)
		b.finish(ssa.None)
		return
	}
	b.arm(b.IsZero(value), nullShare, func() {
		b.newProgram(at).run(at.WriteNull)
		b.finish(ssa.None)
	})
	if !b.isDead() {
		b.writing(at, value).run(at.Write)
		b.finish(ssa.None)
	}
}

// writing returns a program that has the leaves of a value that is not null.
func (b *Builder) writing(at variable, value ssa.Value) *program {
	p := b.newProgram(at)
	for i := range p.leaves {
		// Nothing may have to be made once the first cell is written.
		if p.leaves[i] = b.FieldOf(value, p.shape, i); p.shape.Fields[i].Kind == classfile.Reference && len(at.Write) > 2 {
			p.leaves[i] = b.pin(p.leaves[i])
		}
	}
	if excluded := at.Value.Excludes; excluded != nil {
		b.guard(b.Ask(ssa.Eq, p.bitsOf(p.leaves[0], 8), b.Const(ssa.Long, int64(*excluded))).Not(), optimized.Check)
	}
	return p
}

// compareAndSetFlat ends the path with the result, for a container that is a PlainWord.
func (b *Builder) compareAndSetFlat(at variable, expected, value ssa.Value) {
	if at.Has(container.NullRestricted) {
		b.nonNull(value)
		b.guard(b.IsZero(expected).Not(), optimized.Intrinsic)
	}
	b.withWord(at, expected, func(old ssa.Value) {
		b.withWord(at, value, func(replacement ssa.Value) {
			n, index := b.newProgram(at).at(ssa.Cas, at.Word, integerOf(at.WordSize()))
			n.Alias, n.Flags = ssa.AnyMemory, 0
			b.finish(b.Flag(b.Ask(ssa.Eq, b.effect(n, at.holder, index, old, replacement), old)))
		})
	})
}

// withWord has then end the path, with the word that a container would hold for a value.
func (b *Builder) withWord(at variable, value ssa.Value, then func(word ssa.Value)) {
	kind := integerOf(at.WordSize())
	b.guard(b.isOfType(value, at.Class, ssa.OrNull), optimized.Intrinsic)
	if b.arm(b.IsZero(value), nullShare, func() { then(b.Const(ssa.TypeOf(kind), 0)) }); b.isDead() {
		return
	}
	p := b.writing(at, value)
	if p.run(at.Write[:slices.IndexFunc(at.Write, func(op container.Op) bool { return op.Code == container.StoreWord })]); !b.isDead() {
		then(p.fromBits(p.word[0], kind))
	}
}

// at returns an access to a cell, and its index.
func (p *program) at(op ssa.Op, place layout.Place, kind classfile.Kind) (ssa.Node, ssa.Value) {
	n := p.model
	if n.Op, n.Kind, n.Aux = op, kind, int64(place.Offset); op == ssa.Load || op == ssa.Cas || op == ssa.LoadPair {
		n.Type = ssa.TypeOf(kind)
	}
	if place.Stride|place.Skip == 0 {
		return n, ssa.None
	}
	n.Scale = uint8(min(3, bits.TrailingZeros32(uint32(place.Stride|place.Skip))))
	if place.Skip == 0 && place.Stride == 1<<n.Scale {
		return n, p.index
	}
	index := p.Unary(ssa.Unsigned, ssa.Long, p.index)
	block := p.With(ssa.Mul, p.With(ssa.Shr, index, int64(place.Shift)), int64(place.Skip>>n.Scale))
	return n, p.Binary(ssa.Add, p.With(ssa.Mul, index, int64(place.Stride>>n.Scale)), block)
}

func (p *program) load(place layout.Place, kind classfile.Kind) ssa.Value {
	n, index := p.at(ssa.Load, place, kind)
	return p.Emit(n, p.holder, index)
}

func (p *program) store(place layout.Place, kind classfile.Kind, v ssa.Value) {
	n, index := p.at(ssa.Store, place, kind)
	p.effect(n, p.holder, index, v)
}

func integerOf(size mem.Offset) classfile.Kind { return classfile.Kind("BS.I...J"[size-1]) }

// kindAt returns what the cell at a place holds. A boolean counts as a byte, since it may carry null too.
func (p *program) kindAt(place layout.Place, size mem.Offset) classfile.Kind {
	if i := slices.Index(p.Places, place); i >= 0 && p.Value.Leaves[i].Size == size && size > 1 {
		if p.Value.Leaves[i].IsIndex() {
			return classfile.Char
		}
		return p.shape.Fields[p.shape.Find(int64(p.Value.Leaves[i].Offset))].Kind
	}
	return integerOf(size)
}

// bitsOf returns the low bytes of v as a Long.
func (p *program) bitsOf(v ssa.Value, size mem.Offset) ssa.Value {
	switch t := p.At(v).Type; t {
	case ssa.Ref:
		return p.Unary(ssa.RefBits, ssa.Long, v)
	case ssa.Float, ssa.Double:
		return p.bitsOf(p.Unary(ssa.Bits, t-ssa.Float+ssa.Int, v), size)
	case ssa.Int:
		return p.Unary(ssa.Unsigned, ssa.Long, p.With(ssa.And, v, 1<<(8*size)-1))
	}
	return v
}

// fromBits is the inverse of bitsOf. It ignores the other bytes.
func (p *program) fromBits(word ssa.Value, kind classfile.Kind) ssa.Value {
	switch t := ssa.TypeOf(kind); t {
	case ssa.Ref:
		if p.Heap.Narrow {
			word = p.With(ssa.And, word, 1<<32-1)
		}
		return p.Unary(ssa.RefBits, t, word)
	case ssa.Float, ssa.Double:
		return p.Unary(ssa.Bits, t, p.Unary(ssa.Convert, t-ssa.Float+ssa.Int, word))
	default:
		return p.Narrowed(kind, p.Unary(ssa.Convert, t, word))
	}
}

// needs notes that the value is null if v is zero.
func (p *program) needs(v ssa.Value) {
	if p.present != ssa.None && p.present != v {
		v = p.Flag(p.Both(p.IsZero(p.present).Not(), p.IsZero(v).Not()))
	}
	p.present = v
}

func (p *program) run(ops []container.Op) {
	for _, op := range ops {
		switch half, shift := op.Offset/8%2, int64(op.Offset%8*8); op.Code {
		case container.GetLeaf:
			p.v = p.leaves[p.shape.Find(int64(op.Offset))]
		case container.PutLeaf:
			i := p.shape.Find(int64(op.Offset))
			if p.leaves[i] = p.v; p.shape.Fields[i].Kind == classfile.Reference {
				p.declareLeaf(p.v, op.Offset)
			} else if p.shape.Box {
				p.leaves[i] = p.Narrowed(p.shape.Fields[i].Kind, p.v)
			}
		case container.LoadCell:
			p.v = p.load(op.Place, p.kindAt(op.Place, op.Size))
		case container.StoreCell:
			kind := p.kindAt(op.Place, op.Size)
			if constant, ok := p.Constant(p.v); ok {
				p.store(op.Place, kind, p.Const(ssa.TypeOf(kind), constant))
			} else {
				p.store(op.Place, kind, p.v)
			}
		case container.Extract:
			place := p.Word
			place.Offset += op.Offset
			p.v = p.fromBits(p.With(ssa.Shr, p.word[half], shift), p.kindAt(place, op.Size))
		case container.Insert:
			p.word[half] = p.Binary(ssa.Or, p.With(ssa.Shl, p.bitsOf(p.v, op.Size), shift), p.word[half])
		case container.Constant:
			p.v = p.Int(int(op.N))
		case container.Raise:
			p.v = p.Emit(ssa.Node{Op: ssa.Raise, Type: p.At(p.v).Type, Aux: int64(op.N)}, p.v)
		case container.Lower:
			p.v = p.Emit(ssa.Node{Op: ssa.Lower, Type: p.At(p.v).Type, Aux: int64(op.N)}, p.v)
		case container.NullIfZero:
			p.needs(p.v)
		case container.NullIfWordZero:
			p.needs(p.word[0])
		case container.XorWord:
			p.word[0] = p.With(ssa.Xor, p.word[0], int64(op.N))
		case container.Common: // a zero that is read stands for null
			if p.model.Op == ssa.Load {
				p.guard(p.Ask(ssa.Below, p.With(ssa.Sub, p.word[0], 1), p.Const(ssa.Long, int64(op.N)-1)).Not(), optimized.Check)
			} else {
				p.guard(p.Ask(ssa.Below, p.word[0], p.Const(ssa.Long, int64(op.N))).Not(), optimized.Check)
			}
		case container.LoadWord, container.StoreWord:
			p.wholeWord(op)
		case container.MarkCard:
			n, index := p.at(ssa.MarkCard, op.Place, classfile.Reference)
			p.Emit(n, p.holder, index)
		case container.LoadBit, container.SetBit, container.ClearBit:
			p.bit(op)
		case container.Observe, container.Validate, container.Lock, container.Unlock:
			p.synchronize(op)
		case container.HasIndex:
			p.leaves[p.shape.Find(int64(op.Offset))] = p.indexOf(p.v, op.Table)
		case container.ToIndex: // the leaf has been replaced already
		case container.FromIndex:
			p.v = p.enumAt(p.v, op.Table)
		case container.Fence:
			p.Emit(ssa.Node{Op: ssa.Fence, Aux: 1})
		default:
			panic(ssa.Bailout(fmt.Sprint("the container op ", op.Code)))
		}
	}
}

// enumAt returns the enum constant, or the null, that an index stands for.
func (p *program) enumAt(index ssa.Value, table *container.Table) ssa.Value {
	n := ssa.Node{Op: ssa.Load, Type: ssa.Ref, Kind: classfile.Reference, Scale: 3, Alias: ssa.Metadata, Flags: ssa.Immutable}
	return p.Emit(n, p.Const(ssa.Long, int64(table.Slots())), index)
}

// indexOf is the inverse of enumAt. The interpreter stores a constant that has no index yet.
func (p *program) indexOf(v ssa.Value, table *container.Table) ssa.Value {
	if p.At(v).Op == ssa.Pin {
		v = p.Arg(v, 0)
	}
	if p.At(v).Op == ssa.Load && p.IsConst(p.Arg(v, 0), int64(table.Slots())) && p.Arg(v, 1) != ssa.None {
		return p.Arg(v, 1)
	}
	n := ssa.Node{Op: ssa.Load, Type: ssa.Int, Kind: classfile.Char, Aux: int64(table.Field), Alias: ssa.Metadata, Flags: ssa.Immutable | ssa.OrNull}
	index := p.Emit(n, v, ssa.None)
	p.guard(p.Ask(ssa.Eq, p.enumAt(index, table), v), optimized.Check)
	return index
}

// declareLeaf gives a reference that was read the type of its field, unless that is nested.
func (p *program) declareLeaf(v ssa.Value, offset mem.Offset) {
	for i := range p.Class.Fields {
		if f := &p.Class.Fields[i]; !f.IsStatic() && f.Offset == offset && !f.IsFlat() {
			p.Declare(v, p.classNamed(f.Class, f.Descriptor))
		}
	}
}

func (p *program) wholeWord(op container.Op) {
	const pair = 16
	switch {
	case op.Size == pair && op.Code == container.LoadWord:
		n, index := p.at(ssa.LoadPair, op.Place, classfile.Long)
		p.word[0] = p.Emit(n, p.holder, index)
		p.word[1] = p.Unary(ssa.HighHalf, ssa.Long, p.word[0])
	case op.Size == pair:
		n, index := p.at(ssa.StorePair, op.Place, classfile.Long)
		p.effect(n, p.holder, index, p.word[0], p.word[1])
	case op.Code == container.LoadWord:
		p.stored = p.load(op.Place, integerOf(op.Size))
		p.word[0] = p.bitsOf(p.stored, op.Size)
	default:
		p.store(op.Place, integerOf(op.Size), p.fromBits(p.word[0], integerOf(op.Size)))
	}
}

func (p *program) bit(op container.Op) {
	if op.Code == container.LoadBit {
		p.v = p.With(ssa.And, p.Binary(ssa.Shr, p.load(op.Place, classfile.Int), p.index), 1)
		return
	}
	n, index := p.at(ssa.ChangeBit, op.Place, classfile.Int)
	p.effect(n, p.holder, index, p.Binary(ssa.Shl, p.Int(1), p.index), p.Bool(op.Code == container.SetBit))
}

// findLock describes an access to the sequence lock, as heap.SequenceLock finds it.
func (p *program) findLock(op ssa.Op, place layout.Place) (n ssa.Node, base, index ssa.Value) {
	n, index = p.at(op, place, classfile.Int)
	h, t := p.Heap, p.ClassAt(p.Facts(p.holder).Class)
	if p.Has(container.Array) || h.Cells.Size() == 0 || p.At(p.holder).Op == ssa.New || t != nil && !t.MayBeHeaderless() {
		return n, p.holder, index
	}
	if p.lock == ssa.None {
		object := p.With(ssa.Add, p.With(ssa.Shl, p.bitsOf(p.holder, 8), int64(h.Shift)), int64(h.Base))
		stripe := p.With(ssa.Add, p.With(ssa.Shl, p.With(ssa.Shr, object, heap.StripeShift), 2), int64(h.StripeBase)-n.Aux)
		p.lock = p.Choose(p.Ask(ssa.Below, object, p.Const(ssa.Long, int64(h.Objects.Start))), stripe, object)
	}
	return n, p.lock, ssa.None
}

func (p *program) synchronize(op container.Op) {
	access := func(code ssa.Op, values ...ssa.Value) ssa.Value {
		n, base, index := p.findLock(code, op.Place)
		return p.Emit(n, append([]ssa.Value{base, index}, values...)...)
	}
	switch op.Code {
	case container.Observe: // an odd lock fails the comparison below
		p.sequence = p.With(ssa.And, access(ssa.Load), -2)
	case container.Validate:
		p.guard(p.Ask(ssa.Eq, access(ssa.Load), p.sequence), optimized.Check)
	case container.Lock:
		p.sequence = p.With(ssa.And, access(ssa.Load), -2)
		found, check := access(ssa.Cas, p.sequence, p.With(ssa.Add, p.sequence, 1)), p.check(ssa.Guard, optimized.Check)
		check.Flags |= ssa.Ordered // its state is good only if it fails
		p.Require(p.Ask(ssa.Eq, found, p.sequence), check)
	default:
		n, base, index := p.findLock(ssa.Store, op.Place)
		p.effect(n, base, index, p.With(ssa.Add, p.sequence, 2))
	}
}
