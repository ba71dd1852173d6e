package class

import (
	"slices"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// DisplayDepth is how many supertypes a Record lists.
const DisplayDepth = 8

// Record is the part of a class that lies in the class space, for the collector and generated code.
// The vtable follows it: one MethodIndex for each slot.
type Record struct {
	heap.Shape
	class mem.Addr
	// Mirror is the root slot of the Class object. The slot is null until the object is asked for.
	Mirror mem.Addr
	// Cache locates a hash table of answers: its offset in the class space in the high half, and its
	// size less one in the low half. See CacheHash.
	Cache atomic.Uint64
	// Supers lists the primary supertypes from Object down, then zeros.
	Supers [DisplayDepth]heap.ClassIndex
	// Depth is the place of this class in the Supers of its subtypes. If it is DisplayDepth, as for
	// interfaces, then the subtype's Cache has the answer.
	Depth  uint8
	Traits Traits
	// Unboxed is UnboxedKind less one, so it is 0 for a class that has no values.
	Unboxed classfile.CarrierKind
	// Array is the class of arrays of this class, or 0 until that is made.
	Component, Array heap.ClassIndex
	State            atomic.Uint32
	// FieldsEnd is the first multiple of four after the fields of an instance.
	FieldsEnd mem.Offset
	// Reader and Writer are those of the Elements of a flat array, or the code of the layout table of an instance.
	Reader, Writer int32
	// Mover copies between two flat arrays of this class.
	Mover int32
	// RefWords has a bit for each four bytes of a value that belong to a reference, or is FarRefWords.
	RefWords uint32
}

// FarRefWords stands for the references of a value that is too large for RefWords. It is the bit of the header.
const FarRefWords = 1

// Traits tell generated code which objects it may make by itself.
type Traits uint8

// The traits.
const (
	// Instantiable says that an instance is just zeroed memory with a header.
	Instantiable Traits = 1 << iota
	// PlainlyCloneable says that a clone of an instance is just a copy.
	PlainlyCloneable
	// ValueBased says that locking an instance is for Go to do. It is set only under Config.WatchValueBased.
	ValueBased
	// WordElements says that each element of a flat array is a 64-bit word that can be copied unless it is 1.
	WordElements
	// CopiedByWords is as container.Container.CopiesByWords says of a flat array.
	CopiedByWords
	// NeverPacked says that no value of the class is an immediate, and PackedIfSmall that only one is whose
	// words are all within SmallWord of zero.
	NeverPacked
	PackedIfSmall
)

// SmallWord bounds the values that are immediates under PackedIfSmall.
const SmallWord = 1 << 27

const valueBasedAnnotation = "Ljdk/internal/ValueBased;"

func (c *Class) setTraits() {
	c.chooseUnboxedKind()
	if c.registry.WatchValueBased && c.Loader.Privileged && c.File.HasAnnotation(c.File.Attributes, valueBasedAnnotation) {
		c.Record.Traits |= ValueBased
	}
	if c.Flags.Has(classfile.Abstract|classfile.Interface) || c.Finalizable || c.Record.GroupField != 0 || c.Record.Kind.IsReference() {
		return
	}
	if c.Record.Traits |= Instantiable; c.Cloneable && len(c.Containers) == 0 {
		c.Record.Traits |= PlainlyCloneable
	}
}

// MethodIndex is the offset of a MethodRecord in the class space.
type MethodIndex uint32

// NoSlot is the vtable slot of a method that is not dispatched through one.
const NoSlot = -1

// MethodRecord is the part of a method that lies in the class space.
type MethodRecord struct {
	// Entry is where generated code calls the method: its code, or the registry's InterpreterEntry.
	Entry  mem.Addr
	method mem.Addr
	Slot   int32
	// Countdown is how many more calls and loop turns are interpreted before the compiler is told.
	// Threads update it without synchronizing.
	Countdown int32
}

// Method returns the method that r belongs to.
func (r *MethodRecord) Method() *Method { return mem.At[Method](r.method) }

// Class returns the class that r belongs to.
func (r *Record) Class() *Class { return mem.At[Class](r.class) }

// VTableOffset returns where a slot lies in a Record.
func VTableOffset(slot int32) mem.Offset { return mem.SizeOf[Record]() + 4*mem.Offset(slot) }

func (c *Class) vtable() []MethodIndex {
	return mem.Slice[MethodIndex](mem.AddrOf(c.Record).Plus(VTableOffset(0)), c.vtableLen)
}

// The cache of a class maps the MethodIndex of an interface method to that of the method selected
// for it, and the ClassIndex of a secondary supertype to CacheYes or CacheNo. An entry is one word,
// with the key in its low half. A search starts at CacheHash(key) masked, steps by one and wraps,
// and misses at a zero word.
const (
	CacheNo  = 0
	CacheYes = 1
)

// CacheHash spreads the key of a cache entry.
func CacheHash(key uint32) uint32 { return key * 0x9e3779b1 >> 16 }

func (c *Class) cacheEntries() []atomic.Uint64 {
	place := c.Record.Cache.Load()
	return mem.Slice[atomic.Uint64](c.registry.Heap.Classes+mem.Addr(place>>32), int(uint32(place))+1)
}

// cacheEntry returns the entry that holds key, or the empty one where it belongs.
func cacheEntry(entries []atomic.Uint64, key uint32) (*atomic.Uint64, uint64) {
	for i := CacheHash(key); ; i++ {
		entry := &entries[i&uint32(len(entries)-1)]
		if word := entry.Load(); word == 0 || uint32(word) == key {
			return entry, word
		}
	}
}

func (c *Class) cached(key uint32) (value uint32, found bool) {
	_, word := cacheEntry(c.cacheEntries(), key)
	return uint32(word >> 32), word != 0
}

// remember adds an answer. An outgrown table stays, because other threads may be reading it.
func (c *Class) remember(key, value uint32) {
	c.registry.mu.Lock()
	defer c.registry.mu.Unlock()
	entries, used := c.cacheEntries(), 1
	for i := range entries {
		if entries[i].Load() != 0 {
			used++
		}
	}
	if 2*used > len(entries) {
		size := max(8, 2*len(entries))
		table := c.allocate(mem.Offset(8*size), mem.WordAlignment)
		if table == 0 {
			return
		}
		grown := mem.Slice[atomic.Uint64](table, size)
		for i := range entries {
			if word := entries[i].Load(); word != 0 {
				entry, _ := cacheEntry(grown, uint32(word))
				entry.Store(word)
			}
		}
		entries = grown
		c.Record.Cache.Store(uint64(table-c.registry.Heap.Classes)<<32 | uint64(size-1))
	}
	entry, _ := cacheEntry(entries, key)
	entry.Store(uint64(value)<<32 | uint64(key))
}

// block is class space that is freed with its class.
type block struct {
	start           mem.Addr
	size, alignment mem.Offset
}

// allocate returns zeroed class space, or 0. Once c is published, the caller holds the registry's lock.
func (c *Class) allocate(size, alignment mem.Offset) mem.Addr {
	return c.allocateIn(c.registry.Arena, size, alignment)
}

func (c *Class) allocateIn(arena *mem.Arena, size, alignment mem.Offset) mem.Addr {
	if size == 0 {
		return c.registry.Heap.Classes
	}
	start := arena.Alloc(size, alignment)
	if start != 0 {
		c.blocks = append(c.blocks, block{start, size, alignment})
	}
	return start
}

// newRecord gives c its record, with a vtable and its place among the supertypes.
func (c *Class) newRecord(vtable []MethodIndex, primary bool) error {
	var bits heap.Header
	if c.IsValue {
		bits |= heap.ValueBit
	}
	if c.Elements != nil || len(c.Containers) > 0 {
		bits |= heap.ContainerBit
	}
	start := c.allocateIn(c.registry.quarters[bits/quarterSize], VTableOffset(int32(len(vtable))), heap.ClassAlignment)
	if start == 0 {
		return errClassSpace()
	}
	r := mem.At[Record](start)
	c.Record, c.Index, c.vtableLen = r, heap.ClassIndex(start-c.registry.Heap.Classes), len(vtable)
	r.class = mem.AddrOf(c)
	copy(c.vtable(), vtable)
	if c.parent != nil {
		r.Supers, r.Depth = c.parent.Record.Supers, c.parent.Record.Depth+1
	}
	if primary && r.Depth < DisplayDepth {
		r.Supers[r.Depth] = c.Index
	} else {
		r.Depth = DisplayDepth
	}
	return nil
}

// Peek returns the cached value for a key if it is in the first place that a search tries, else 0.
func (r *Record) Peek(space mem.Addr, key uint32) uint32 {
	place := r.Cache.Load()
	if word := *mem.At[uint64](space + mem.Addr(place>>32) + 8*mem.Addr(CacheHash(key)&uint32(place))); uint32(word) == key {
		return uint32(word >> 32)
	}
	return 0
}

// allowCells lets plentiful instances lose their headers, unless they are made to be locked or thrown.
func (c *Class) allowCells() {
	c.Record.FieldsEnd = mem.AlignUp(c.layout.End, 4)
	c.keepsHeaders = c.Super != nil && c.Super.keepsHeaders || c.Name == "java/lang/Throwable" ||
		slices.ContainsFunc(c.File.Methods, func(m classfile.Member) bool {
			return m.Flags&(classfile.Synchronized|classfile.Static) == classfile.Synchronized
		})
	if !c.keepsHeaders && !c.IsInterface() {
		c.registry.Heap.AllowCells(&c.Record.Shape, c.layout.End, c.layout.Lock)
	}
}

// MayBeHeaderless reports whether an instance of c, or of any subclass that is or will be, can be a cell.
func (c *Class) MayBeHeaderless() bool {
	if c.Generic != nil && !c.IsSpecies() { // a species may be the smaller
		return !c.keepsHeaders
	}
	if c.Flags.Has(classfile.Final) {
		return c.Record.CellSize != 0
	}
	return !c.keepsHeaders && c.Record.Size <= heap.MaxCellSize+c.registry.Heap.Alignment
}
