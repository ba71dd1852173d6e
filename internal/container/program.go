package container

import (
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
)

// Op is one step of a program. A program works on a holder, an element index (0 for a field) and a
// buffer, with two registers: V, of 64 bits, and W, the image of an atomic word, zero at the start.
// It runs in order, and loads and stores keep that order.
type Op struct {
	Code Code
	// Ref says that the cell is a reference. After a StoreCell of one, or a MarkCard, its card is dirtied.
	Ref bool
	// Size is the bytes of the cell or the word.
	Size mem.Offset
	// Offset is a leaf's in the buffer, or a cell's in W.
	Offset mem.Offset
	Place  layout.Place
	N      uint64
	Table  *Table
}

// Code is the kind of an Op.
type Code uint8

// The codes. Generated code that meets "retry" or "uncommon" leaves the whole access to Go; nothing
// has been stored to the holder by then.
const (
	Allocate  Code = iota // make the buffer that a read fills; it starts as zeros
	GetLeaf               // V = buffer[Offset], zero-extended
	PutLeaf               // buffer[Offset] = V
	LoadCell              // V = holder[Place], zero-extended
	StoreCell             // holder[Place] = V
	LoadBit               // V = bit (index & 31) of the 32-bit holder[Place]
	SetBit                // set that bit atomically, unless it is set
	ClearBit              // clear it atomically, unless it is clear
	LoadWord              // W = holder[Place], atomically
	StoreWord             // holder[Place] = W, atomically
	Extract               // V = W[Offset], zero-extended
	Insert                // W[Offset] = V, where W was zero
	MarkCard              // dirty the card of holder[Place]

	Constant   // V = N
	Raise      // if V < N, V = V + 1
	Lower      // if V <= N, V = V - 1
	NullIfZero // if V is zero, the read is of null, and ends
	// NullIfWordZero, XorWord and Common work on the low 64 bits of W.
	NullIfWordZero
	XorWord // W ^= N
	Common  // if W < N, the access is uncommon

	HasIndex  // unless V, the leaf at Offset, is null or has an index in Table, the access is uncommon
	ToIndex   // V = the index of V, or 0 for null
	FromIndex // V = Table[V]

	Observe  // note the 32-bit lock holder[Place]; retry if it is odd
	Validate // retry if the lock has changed since
	Lock     // atomically add one to the lock; retry if it is odd
	Unlock   // add one again
	Fence    // order this store before later loads
)

func (c *Container) derivePrograms() {
	c.Read, c.Write = c.readProgram(), append(c.requireIndexes(), c.locked(c.writeProgram())...)
	if c.Channel() != NoChannel {
		c.WriteNull = c.locked(c.writeNullProgram())
	}
}

// channelApart reports whether the channel is a cell or a bit that no leaf and no word includes.
func (c *Container) channelApart() bool {
	channel := c.Channel()
	return channel == ExternalByte || channel == MaskBit || channel == InternalByte && c.Consistency() != Atomic
}

func (c *Container) testChannel() []Op {
	if c.Channel() == MaskBit {
		return []Op{{Code: LoadBit, Place: c.Null}, {Code: NullIfZero}}
	}
	place, size := c.channelCell()
	return []Op{{Code: LoadCell, Place: place, Size: size}, {Code: NullIfZero}}
}

// leafOrder puts the leaf that is the channel first for reading and last for writing, so that a
// reader who finds a value finds every leaf written.
func (c *Container) leafOrder(reading bool) (order []int) {
	for _, channel := range []bool{reading, !reading} {
		for i := range c.Value.Leaves {
			if c.biases(i) == channel {
				order = append(order, i)
			}
		}
	}
	return order
}

// cell returns the op that moves leaf i between V and the holder or the word.
func (c *Container) cell(i int, direct, inWord Code) Op {
	leaf := c.Value.Leaves[i]
	if c.Consistency() == Atomic {
		return Op{Code: inWord, Offset: c.Places[i].Offset - c.Word.Offset, Size: leaf.Size, Ref: leaf.Ref}
	}
	return Op{Code: direct, Place: c.Places[i], Size: leaf.Size, Ref: leaf.Ref}
}

func (c *Container) wordOp(code Code) Op { return Op{Code: code, Place: c.Word, Size: c.WordSize()} }

func (c *Container) readProgram() (ops []Op) {
	sequenced := c.Consistency() == Sequenced
	if c.Channel() != NoChannel {
		ops = c.testChannel() // null needs no buffer
	}
	ops = append(ops, Op{Code: Allocate})
	if sequenced {
		ops = append(ops, Op{Code: Observe, Place: c.Lock})
	}
	if c.channelApart() {
		ops = append(ops, c.testChannel()...)
	}
	if c.Consistency() == Atomic {
		ops = append(ops, c.wordOp(LoadWord))
		if c.Channel().inWord() {
			ops = append(ops, Op{Code: NullIfWordZero}, Op{Code: Common, N: c.Uncommon}, Op{Code: XorWord, N: c.Key})
		} else if c.Channel() == InternalByte {
			ops = append(ops, Op{Code: Extract, Offset: c.Null.Offset - c.Word.Offset, Size: 1}, Op{Code: NullIfZero})
		}
	}
	for _, i := range c.leafOrder(true) {
		leaf := c.Value.Leaves[i]
		if ops = append(ops, c.cell(i, LoadCell, Extract)); c.biases(i) {
			ops = append(ops, Op{Code: NullIfZero})
		}
		if leaf.IsIndex() {
			ops = append(ops, Op{Code: FromIndex, Table: leaf.Table})
		} else if c.biases(i) {
			ops = append(ops, Op{Code: Lower, N: uint64(leaf.Taken), Ref: leaf.Ref})
		}
		ops = append(ops, leaf.inBuffer(PutLeaf))
	}
	if sequenced {
		ops = append(ops, Op{Code: Validate, Place: c.Lock})
	}
	return ops
}

func (c *Container) writeProgram() (ops []Op) {
	for _, i := range c.leafOrder(false) {
		leaf := c.Value.Leaves[i]
		if ops = append(ops, leaf.inBuffer(GetLeaf)); leaf.IsIndex() {
			ops = append(ops, Op{Code: ToIndex, Table: leaf.Table})
		}
		if c.biases(i) {
			ops = append(ops, Op{Code: Raise, N: uint64(leaf.Taken), Ref: leaf.Ref})
		}
		ops = append(ops, c.cell(i, StoreCell, Insert))
	}
	if c.Consistency() == Atomic {
		if c.Channel().inWord() {
			ops = append(ops, Op{Code: XorWord, N: c.Key}, Op{Code: Common, N: c.Uncommon})
		} else if c.Channel() == InternalByte {
			ops = append(ops, Op{Code: Constant, N: 1}, Op{Code: Insert, Offset: c.Null.Offset - c.Word.Offset, Size: 1})
		}
		ops = append(ops, c.wordOp(StoreWord))
		for i, leaf := range c.Value.Leaves {
			if leaf.Ref {
				ops = append(ops, Op{Code: MarkCard, Place: c.Places[i]})
			}
		}
	}
	switch {
	case c.Channel() == MaskBit:
		ops = append(ops, Op{Code: SetBit, Place: c.Null})
	case c.channelApart():
		ops = append(ops, Op{Code: Constant, N: 1}, Op{Code: StoreCell, Place: c.Null, Size: 1})
	}
	return ops
}

func (c *Container) writeNullProgram() []Op {
	if c.Consistency() == Atomic && !c.channelApart() {
		return []Op{c.wordOp(StoreWord)}
	}
	ops := []Op{{Code: Constant}, {Code: ClearBit, Place: c.Null}}
	if c.Channel() != MaskBit {
		place, size := c.channelCell()
		ops[1] = Op{Code: StoreCell, Place: place, Size: size}
	}
	for i, leaf := range c.Value.Leaves {
		if !c.leavesPayload() && !c.biases(i) && (leaf.Ref || c.Has(Final)) {
			ops = append(ops, Op{Code: StoreCell, Place: c.Places[i], Size: leaf.Size})
		}
	}
	return ops
}

func (c *Container) locked(ops []Op) []Op {
	if c.Consistency() == Sequenced {
		ops = append(append([]Op{{Code: Lock, Place: c.Lock}}, ops...), Op{Code: Unlock, Place: c.Lock})
	}
	if c.Has(Volatile) {
		ops = append(ops, Op{Code: Fence})
	}
	return ops
}
