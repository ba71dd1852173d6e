package container

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// A container holds an enum constant as an index into a Table. Indexes 0 and 1 both give null, so
// that the leaf can be the null channel as a reference can.
const (
	// IndexSize is the bytes of an index.
	IndexSize  = 2
	firstIndex = 2
	tableSize  = 1 << (8 * IndexSize)
	// MaxIndexed is how many objects a Table can have.
	MaxIndexed = tableSize - firstIndex
)

// Table numbers the enum constants that have been stored in containers, and keeps them for ever.
// An instance gets its index when it is first stored, so neither its ordinal nor its origin matters.
type Table struct {
	encoding ref.Encoding
	// Field is where an instance has its index, or 0 until it gets one.
	Field mem.Offset

	mu    sync.Mutex
	slots *[tableSize]ref.Ref
	used  int
}

// NewTable returns an empty table.
func NewTable(encoding ref.Encoding, field mem.Offset) *Table {
	return &Table{encoding: encoding, Field: field, slots: new([tableSize]ref.Ref), used: firstIndex}
}

// Slots returns the address of the references, which take 8 bytes each.
func (t *Table) Slots() mem.Addr { return mem.AddrOf(t.slots) }

// EachRoot visits the slots that are in use. The world is stopped.
func (t *Table) EachRoot(visit func(*ref.Ref)) {
	for i := firstIndex; i < t.used; i++ {
		visit(&t.slots[i])
	}
}

// Index returns the index of an instance or of null, and false if it has none and the table is full.
func (t *Table) Index(instance ref.Ref) (index uint16, ok bool) {
	if instance == ref.Null {
		return 0, true
	}
	at := t.encoding.Decode(instance).Plus(t.Field)
	word, shift := mem.At[atomic.Uint32](at&^3), 8*(at&3) // Go has no smaller atomic access
	if index = uint16(word.Load() >> shift); index != 0 {
		return index, true
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if index = uint16(word.Load() >> shift); index == 0 && t.used < tableSize {
		index, t.slots[t.used] = uint16(t.used), instance
		t.used++
		word.Or(uint32(index) << shift)
	}
	return index, index != 0
}

// indexed returns v with indexes in the place of its enum constants.
func (v *Value) indexed() *Value {
	leaves := slices.Clone(v.Leaves)
	for i := range leaves {
		if leaves[i].Table != nil {
			leaves[i].Size, leaves[i].Ref = IndexSize, false
		}
	}
	return NewValue(leaves, v.Loose)
}

func (v *Value) hasIndexes() bool {
	return slices.ContainsFunc(v.Leaves, func(l Leaf) bool { return l.Table != nil })
}

// IsIndex reports whether the cell is an index, where the buffer has a reference.
func (l Leaf) IsIndex() bool { return l.Table != nil && !l.Ref }

// inBuffer returns the op that moves a leaf between V and the buffer.
func (l Leaf) inBuffer(code Code) Op {
	if l.IsIndex() {
		return Op{Code: code, Offset: l.Offset, Size: l.Table.encoding.Size(), Ref: true}
	}
	return Op{Code: code, Offset: l.Offset, Size: l.Size, Ref: l.Ref}
}

// requireIndexes returns the start of a write: whatever can fail comes before the lock and the stores.
func (c *Container) requireIndexes() (ops []Op) {
	for _, leaf := range c.Value.Leaves {
		if leaf.IsIndex() {
			ops = append(ops, leaf.inBuffer(GetLeaf), Op{Code: HasIndex, Offset: leaf.Offset, Table: leaf.Table})
		}
	}
	return ops
}

// Admits gives indexes to the enum constants in a buffer, and reports false if there are too few left.
func (c *Container) Admits(buffer mem.Addr) bool {
	for _, leaf := range c.Value.Leaves {
		if leaf.IsIndex() {
			if _, ok := leaf.Table.Index(leaf.Table.encoding.Load(buffer.Plus(leaf.Offset))); !ok {
				return false
			}
		}
	}
	return true
}
