package stubs

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/ref"
)

const hashMultiplier = RDI

// identityHash answers as java.Runtime.IdentityHash does, unless an array or a cell has not been asked before or a value holds another.
func (n *native) identityHash() {
	unknown, mix := n.NewLabel(), uint64(gc.HashMultiplier)
	n.MovImm(hashMultiplier, int64(mix))
	n.Mov(S64, RAX, n.argument(0))
	n.plainHash(unknown, n.done)
	n.Bind(unknown) // a value is never marked as asked
	other := n.NewLabel()
	n.firstHash(other)
	n.Bind(other)
	n.valueHash()
}

// firstHash does what gc.Collector.IdentityHash does for an instance with a header and an identity, and else goes to other.
func (n *native) firstHash(other Label) {
	const object, index = RSI, RDX
	n.Mov(S64, RAX, n.argument(0))
	if n.MayBeHeaderless(nil) {
		n.TestHeaderless(RAX)
		n.Jump(Below, other)
	}
	n.Lea(S64, object, n.Field(RAX, 0))
	n.LoadClass(index, At(object, 0))
	n.TestImm(S32, R(index), int32(heap.ValueBit))
	n.Jump(NotEqual, other)
	n.OpImm(Cmp, S32, masm.Record(index, masm.RecordSize), 0)
	n.Jump(Equal, n.slow)

	counted, grows := n.NewLabel(), n.NewLabel()
	n.OpImm(Cmp, S8, masm.Record(index, masm.RecordCellSize), 0)
	n.Jump(Equal, counted)
	n.OpImm(Cmp, S32, masm.Record(index, masm.RecordCensus), heap.Barred)
	n.Jump(GreaterEqual, counted)
	n.OpImm(Add, S32, masm.Record(index, masm.RecordCensus), heap.HashPenalty)
	n.Bind(counted)

	n.addressHash(object)
	n.Mov(S32, RCX, masm.Record(index, masm.RecordHashOffset))
	n.Op(Cmp, S32, RCX, masm.Record(index, masm.RecordSize))
	n.Jump(AboveEqual, grows)
	n.Store(S32, Indexed(object, RCX, 0, 0), RAX)
	n.Lock()
	n.OpImm(Or, S32, At(object, 0), int32(heap.HashAsked|heap.HashStored))
	n.done()
	n.Bind(grows)
	n.Lock()
	n.OpImm(Or, S32, At(object, 0), int32(heap.HashAsked))
	n.MovImm(RCX, int64(n.vm.Collector.Growing()))
	n.Lock()
	n.Unary(Inc, S64, At(RCX, 0))
	n.done()
}

// fold mixes the halves of r, and multiplies it. It changes RDX.
func (n *native) fold(r Reg, with func()) {
	n.Mov(S64, RDX, R(r))
	n.Shift(Shr, S64, RDX, 32)
	n.Op(Xor, S64, r, R(RDX))
	with()
	n.Imul(S64, r, R(hashMultiplier))
}

// plainHash replaces the reference in RAX by its hash and does what finish emits, or goes to unknown. It changes RCX, RDX, RSI and AddressTemp.
func (n *native) plainHash(unknown Label, finish func()) {
	const object = RSI
	asked, array := n.NewLabel(), n.NewLabel()
	n.TestRef(RAX)
	n.ColdIf(n.NotObject(), func() {
		n.fold(RAX, func() {})
		n.Shift(Shr, S64, RAX, gc.HashShift)
		finish()
	})
	if n.MayBeHeaderless(nil) {
		n.TestHeaderless(RAX)
		n.ColdIf(Below, func() {
			n.Mov(S32, RAX, n.StateWord(RAX))
			n.Shift(Shr, S32, RAX, heap.ShadowHashShift)
			n.Jump(Equal, unknown)
			finish()
		})
	}
	n.Lea(S64, object, n.Field(RAX, 0))
	n.Mov(S32, RDX, At(object, 0))
	n.TestImm(S8, R(RDX), int32(heap.HashStored))
	n.Jump(Equal, asked)
	n.LoadClass(RDX, R(RDX))
	n.Mov(S32, RAX, masm.Record(RDX, masm.RecordHashOffset))
	n.Test(S32, RAX, R(RAX))
	n.Jump(Equal, array)
	stored := n.Here()
	n.Mov(S32, RAX, Indexed(object, RAX, 0, 0))
	finish()

	n.Bind(array)
	n.needPlain(RDX)
	n.arrayBytes(RAX, length(object), RDX, 4)
	n.Jump(Always, stored)

	n.Bind(asked)
	n.TestImm(S8, R(RDX), int32(heap.HashAsked))
	n.Jump(Equal, unknown)
	n.addressHash(object)
	finish()
}

// addressHash sets RAX to the hash of an object that has not moved since it was asked. It changes RCX.
func (n *native) addressHash(object Reg) {
	n.Mov(S64, RCX, R(object))
	n.Shift(Shr, S64, RCX, gc.RegionShift)
	n.MovImm(RAX, int64(n.vm.Collector.HashSeeds()))
	n.Mov(S64, RAX, Indexed(RAX, RCX, 3, 0))
	n.Op(Add, S64, RAX, R(object))
	n.Imul(S64, RAX, R(hashMultiplier))
	n.positiveHash()
}

func (n *native) positiveHash() {
	n.Shift(Shr, S64, RAX, gc.HashShift)
	n.OpImm(Cmp, S32, R(RAX), 1)
	n.OpImm(Adc, S32, R(RAX), 0)
}

// valueHash answers if the argument is a value that has no immediate.
func (n *native) valueHash() {
	const value, index, offset, hash = R8, R9, R10, masm.Temp
	n.Mov(S64, value, n.argument(0))
	n.LoadObjectClass(index, value, n.Field(value, 0), nil)
	n.TestImm(S8, masm.Record(index, masm.RecordTraits), int32(class.NeverPacked|class.PackedIfSmall))
	n.Jump(Equal, n.slow)
	unfit := int32(class.FarRefWords)
	if !n.Heap.Narrow {
		unfit = -1
	}
	n.TestImm(S32, masm.Record(index, masm.RecordRefWords), unfit)
	n.Jump(NotEqual, n.slow)
	n.Lea(S64, value, n.Field(value, 0))
	eachWord := func(end Label, body func(next Label)) {
		n.Mov(S32, offset, masm.Record(index, masm.RecordFieldsEnd))
		next := n.Here()
		n.OpImm(Sub, S32, R(offset), 4)
		n.Jump(Equal, end)
		n.Op(Cmp, S32, offset, masm.Record(index, masm.RecordHashOffset))
		n.Jump(Equal, next)
		n.Mov(S32, RAX, Indexed(value, offset, 0, 0))
		body(next)
	}
	large, mixed := n.NewLabel(), n.NewLabel()
	n.TestImm(S8, masm.Record(index, masm.RecordTraits), int32(class.NeverPacked))
	n.Jump(NotEqual, large)
	eachWord(n.slow, func(next Label) {
		n.OpImm(Add, S32, R(RAX), class.SmallWord)
		n.OpImm(Cmp, S32, R(RAX), 2*class.SmallWord)
		n.Jump(Below, next)
	})
	n.Bind(large)
	n.Mov(S32, hash, R(index))
	eachWord(mixed, func(next Label) {
		number := n.NewLabel()
		n.Mov(S32, RCX, R(offset))
		n.Shift(Shr, S32, RCX, 2)
		n.Mov(S32, RDX, masm.Record(index, masm.RecordRefWords))
		n.TestBit(S32, RDX, RCX)
		n.Jump(AboveEqual, number)
		n.OpImm(Cmp, S32, R(RAX), int32(ref.MaxQuasinull))
		n.Jump(BelowEqual, number)
		n.plainHash(n.slow, func() { n.Jump(Always, number) })
		n.Bind(number)
		n.fold(hash, func() { n.Op(Xor, S64, hash, R(RAX)) })
		n.Jump(Always, next)
	})
	n.Bind(mixed)
	n.Mov(S64, RAX, R(hash))
	n.fold(RAX, func() {})
	n.positiveHash()
	n.done()
}
