package gc

import (
	"sync/atomic"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Generated code can read a hash that has been asked for before. With heap.HashStored it is the
// int32 at the shape's HashOffset. With heap.HashAsked alone it is
//
//	max(1, (address + seed) * HashMultiplier >> HashShift)
//
// in unsigned 64-bit arithmetic, where seed is the uint64 at HashSeeds() + address>>RegionShift*8.
const (
	HashMultiplier = 0x9e3779b97f4a7c15
	HashShift      = 33
)

const hashBits = heap.HashAsked | heap.HashStored

// HashSeeds returns where the seed of address 0 would be.
func (c *Collector) HashSeeds() mem.Addr { return mem.AddrOf(&c.seeds[0]) - c.start>>RegionShift*8 }

// Growing returns the address of the 64-bit count to which each object adds 1 that gets heap.HashAsked alone.
func (c *Collector) Growing() mem.Addr { return mem.AddrOf(c.growing) }

func (c *Collector) addressHash(object mem.Addr) int32 {
	return max(1, int32((uint64(object)+c.seeds[c.indexOf(object)])*HashMultiplier>>HashShift))
}

// IdentityHash returns an object's identity hash, which is positive. Any running thread may call it.
func (c *Collector) IdentityHash(object mem.Addr) int32 {
	if object < c.start {
		return c.cellHash(object)
	}
	word := mem.At[uint32](object)
	header := heap.Header(atomic.LoadUint32(word))
	if header&hashBits == heap.HashAsked {
		return c.addressHash(object)
	}
	size, offset := c.heap.Extent(c.heap.ShapeOf(object), heap.LengthAt(object))
	if header&heap.HashStored != 0 {
		return *mem.At[int32](object + offset)
	}
	hash := c.addressHash(object)
	c.heap.ShapeOf(object).CountHash()
	if offset < size { // racing threads store the same value
		*mem.At[int32](object + offset) = hash
		atomic.OrUint32(word, uint32(hashBits))
	} else {
		atomic.OrUint32(word, uint32(heap.HashAsked))
		c.growing.Add(1)
	}
	return hash
}

// storeHash gives an object that has just moved, and was size bytes long, the hash of its old address.
func (c *Collector) storeHash(to, from, size mem.Addr) {
	*mem.At[int32](to + size) = c.addressHash(from)
	*mem.At[heap.Header](to) |= heap.HashStored
}
