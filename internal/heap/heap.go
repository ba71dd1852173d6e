// Package heap describes the Java heap: its address range, the headers and shapes of its objects,
// and the card table that stores keep up to date. Package gc decides where objects go.
//
// Invariants: a load through null or an immediate traps if its offset is below GuardSize, and
// every store of a reference into an object dirties the card of the slot it wrote.
package heap

import (
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// The barrier is: the byte at CardBase + slot>>CardShift = CardDirty.
const (
	CardShift = 9
	CardSize  = 1 << CardShift
	CardDirty = 1 // a clean card is zero
)

// Heap is the address range that one VM's objects live in.
type Heap struct {
	ref.Encoding
	// CardBase is where the card of address 0 would be. Where the address space allows, it fits a
	// signed 32-bit displacement.
	CardBase mem.Addr
	// Classes is the start of the class space.
	Classes mem.Addr
	// Alignment divides every object's address and size.
	Alignment mem.Offset
	// Objects is the range that objects may occupy.
	Objects mem.Range
	// Cells is the range of the headerless objects. It ends where Objects starts, and may be empty.
	Cells mem.Range
	// FirstHeadered is the reference to the start of Objects.
	FirstHeadered ref.Ref
	// These are where the page entry, the shadow word and the sequence lock of a cell at address 0 would be.
	PageBase, ShadowBase, StripeBase mem.Addr
	// PacksValues says that the top bytes which no box uses may stand for value classes.
	PacksValues bool
	// Bodies is where the root slots of names start, or 0 if there are none.
	Bodies mem.Addr
	// Tables is zeroed room for the collector's side tables.
	Tables mem.Range

	mappings []mem.Range
	notes    []string // what had to be given up
}

// Max returns the most bytes that objects can occupy.
func (h *Heap) Max() uint64 { return h.Objects.Size() }

// StoreRef writes a reference into a field or an array element.
func (h *Heap) StoreRef(slot mem.Addr, r ref.Ref) {
	h.Store(slot, r)
	*mem.At[byte](h.CardBase + slot>>CardShift) = CardDirty
}

// Card returns the address of the card that covers a.
func (h *Heap) Card(a mem.Addr) mem.Addr { return h.CardBase + a>>CardShift }

// Dirty records that a reference was written to slot, which must be in the heap.
func (h *Heap) Dirty(slot mem.Addr) { *mem.At[byte](h.Card(slot)) = CardDirty }

// DirtyRange records that references were written anywhere in a range of the heap.
func (h *Heap) DirtyRange(start mem.Addr, bytes int) {
	if bytes <= 0 {
		return
	}
	for card, last := h.Card(start), h.Card(start+mem.Addr(bytes)-1); card <= last; card++ {
		*mem.At[byte](card) = CardDirty
	}
}

// Release returns the heap's address space to the system.
func (h *Heap) Release() {
	for _, r := range h.mappings {
		r.Unmap()
	}
	h.mappings = nil
}
