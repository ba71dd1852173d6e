package container

import (
	"cmp"
	"slices"

	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
)

// Container is a field, or the elements of an array class, with a format.
type Container struct {
	Format
	// Value has the leaves as they are stored here, which may differ from the class's in size and order.
	Value *Value
	// Why says why it is not flat. Then nothing below is set.
	Why string

	// Places holds the place of each leaf. Those of an Atomic container lie in Word, in order.
	Places           []layout.Place
	Word, Null, Lock layout.Place
	// Key is what the word is XORed with, where the channel is in it, and Uncommon the least stored
	// word that stands for itself.
	Key, Uncommon uint64

	Read, Write, WriteNull []Op
	// Copier is that of an array, if it can have one.
	Copier *Copier
}

func (m Model) newContainer(v *Value, f Format, why string) *Container {
	c := &Container{Format: f, Value: v, Why: why}
	if f.Has(Indexed) {
		c.Value = v.indexed()
	}
	switch f.Channel() {
	case Victim:
		c.Key, c.Uncommon = m.Key, 2
	case Partial:
		const userAddressBits = 47
		c.Key, c.Uncommon = m.Key, 1<<min(8*m.RefSize, userAddressBits)
	case Excluded:
		c.Key, c.Uncommon = *v.Excludes, 1
	}
	return c
}

// Cell is a piece of a holder that a container uses.
type Cell struct {
	Name  string
	Place *layout.Place
	Size  mem.Offset
	Ref   bool
}

// Cells lists the pieces that are placed independently, but for the shared lock: the word or the
// leaves, then a channel that is apart from them.
func (c *Container) Cells() (cells []Cell) {
	if c.Places == nil {
		c.Places = make([]layout.Place, len(c.Value.Leaves))
	}
	if c.Consistency() == Atomic {
		cells = append(cells, Cell{"", &c.Word, c.WordSize(), false})
	} else {
		for i, leaf := range c.Value.Leaves {
			cells = append(cells, Cell{leaf.Name, &c.Places[i], leaf.Size, leaf.Ref})
		}
	}
	if c.Channel() == ExternalByte || c.Channel() == InternalByte && c.Consistency() != Atomic {
		cells = append(cells, Cell{"null?", &c.Null, 1, false})
	}
	return cells
}

// finish derives everything else from the places of the cells, and returns the reference slots.
func (c *Container) finish() (slots []layout.Slot) {
	if c.Consistency() == Atomic {
		next := c.Word
		for i, leaf := range c.Value.Leaves {
			c.Places[i] = next
			next.Offset += leaf.Size
		}
		if c.Channel() == InternalByte {
			c.Null = next
		}
	}
	c.derivePrograms()
	if c.Channel() == Partial {
		return []layout.Slot{{Place: c.Word, Guard: layout.WhenLow, Limit: c.Uncommon}}
	}
	for i, leaf := range c.Value.Leaves {
		if !leaf.Ref {
			continue
		}
		slot := layout.Slot{Place: c.Places[i]}
		switch {
		case !c.leavesPayload() || c.Channel() == Quasinull && i == c.NullLeaf():
		case c.Channel() == MaskBit:
			slot.Guard, slot.Where = layout.UnlessClear, c.Null
		default:
			slot.Guard = layout.UnlessNull
			slot.Where, slot.Size = c.channelCell()
		}
		slots = append(slots, slot)
	}
	return slots
}

// channelCell returns the cell that is zero just when the container is null. It is not a mask.
func (c *Container) channelCell() (layout.Place, mem.Offset) {
	switch channel := c.Channel(); {
	case channel == Slack || channel == Quasinull:
		return c.Places[c.NullLeaf()], c.Value.Leaves[c.NullLeaf()].Size
	case channel.inWord():
		return c.Word, c.WordSize()
	}
	return c.Null, 1
}

// Field is a field to lay out: a plain one of some size, or else a container of a value class.
type Field struct {
	Leaf  // but for its Offset
	Value *Value
	Use
	// Why, if set, keeps a container buffered.
	Why string
}

// Holder is the layout of the instances of a class.
type Holder struct {
	layout.Instance
	// Lock is the offset of the sequence lock that its containers share, or 0.
	Lock mem.Offset
	// Guarded holds the references that Instance leaves out.
	Guarded []layout.Slot
}

// Placed is where a field has gone. A flat one's Offset is that of its first cell.
type Placed struct {
	Offset    mem.Offset
	Container *Container // nil for a plain field
}

const lockSize = 4

// Extend lays out a subclass. The cells of its containers melt: they are placed like any other field.
func (m Model) Extend(super Holder, fields []Field) (Holder, []Placed) {
	placed := make([]Placed, len(fields))
	cells := make([]layout.Field, 0, len(fields))
	needsLock := false
	for i, f := range fields {
		if f.Value != nil || f.Flags != 0 {
			format, why := f.Flags, f.Why
			if f.Value != nil && why == "" {
				format, why = m.Choose(f.Value, f.Use)
			}
			placed[i].Container = m.newContainer(f.Value, format, why)
		}
		c := placed[i].Container
		if c == nil || !c.IsFlat() {
			cells = append(cells, layout.Field{Size: f.Size, Ref: f.Ref})
			continue
		}
		needsLock = needsLock || c.Consistency() == Sequenced && super.Lock == 0
		for _, cell := range c.Cells() {
			cells = append(cells, layout.Field{Size: cell.Size, Ref: cell.Ref})
		}
	}
	h := super
	var offsets []mem.Offset
	if h.Instance, offsets = layout.Extend(super.Instance, cells); needsLock {
		var lock []mem.Offset // placed last, so that a headerless instance can leave it out
		h.Instance, lock = layout.Extend(h.Instance, []layout.Field{{Size: lockSize}})
		h.Lock = lock[0]
	}
	for i := range placed {
		c := placed[i].Container
		if c == nil || !c.IsFlat() {
			placed[i].Offset, offsets = offsets[0], offsets[1:]
			continue
		}
		for _, cell := range c.Cells() {
			cell.Place.Offset, offsets = offsets[0], offsets[1:]
			placed[i].Offset = cmp.Or(placed[i].Offset, cell.Place.Offset)
		}
		c.Lock.Offset = h.Lock
		h.adopt(c.finish())
	}
	return h, placed
}

// adopt files the references of a container under ordinary or guarded.
func (h *Holder) adopt(slots []layout.Slot) {
	for _, slot := range slots {
		h.Refs = slices.DeleteFunc(slices.Clone(h.Refs), func(o mem.Offset) bool { return o == slot.Offset })
		if slot.Guard == layout.Always {
			h.Refs = append(h.Refs, slot.Offset)
			slices.Sort(h.Refs)
		} else {
			h.Guarded = append(slices.Clip(h.Guarded), slot)
		}
	}
}

// Leaves returns the leaves that a placed field of a value class adds to it.
func (p Placed) Leaves(f Field) []Leaf {
	c := p.Container
	if c == nil || !c.IsFlat() {
		f.Offset = p.Offset
		return []Leaf{f.Leaf}
	}
	var leaves []Leaf
	for i, cell := range c.Cells() {
		leaf := Leaf{Name: f.Name + "." + cell.Name, Offset: cell.Place.Offset, Size: cell.Size, Ref: cell.Ref, Taken: 2}
		if i < len(c.Value.Leaves) {
			leaf.Taken, leaf.Table = c.Value.Leaves[i].Taken, c.Value.Leaves[i].Table
		}
		if c.biases(i) { // a quasinull has no index
			leaf.Taken, leaf.Table = leaf.Taken+1, nil
		}
		leaves = append(leaves, leaf)
	}
	return leaves
}

// biases reports whether leaf i is stored plus one to make room for null.
func (f Format) biases(i int) bool {
	return (f.Channel() == Slack || f.Channel() == Quasinull) && i == f.NullLeaf()
}

// NewValue returns a value class with some leaves.
func NewValue(leaves []Leaf, loose bool) *Value {
	leaves = slices.Clone(leaves)
	slices.SortStableFunc(leaves, func(a, b Leaf) int { return cmp.Compare(b.Size, a.Size) })
	return &Value{Leaves: leaves, Loose: loose}
}

// Races reports whether Watch cannot make a write conditional: the value may tear, or its channel
// is written apart from it.
func (c *Container) Races() bool {
	return c.Consistency() == Struct || c.Consistency() == Atomic && c.channelApart()
}

// CopiesByWords reports whether a whole array can be copied in 64-bit words from its start, if its locks are checked afterwards.
func (c *Container) CopiesByWords() bool {
	return c.Channel() != Victim && c.WordSize() <= 8 && (c.Consistency() != Struct || c.Channel() == NoChannel || c.Channel() == MaskBit || c.Channel() == ExternalByte)
}

// PlainWord returns the place of the word, if all of the container is in one of up to 8 bytes with no
// reference. Copying it then copies the value, unless it is above zero and below Uncommon.
func (c *Container) PlainWord() (layout.Place, bool) {
	hasRefs := slices.ContainsFunc(c.Value.Leaves, func(l Leaf) bool { return l.Ref })
	return c.Word, c.Consistency() == Atomic && !c.channelApart() && c.WordSize() <= 8 && !hasRefs
}
