package hprof

import (
	"encoding/binary"
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
)

// Batch is a part of the graph of a dump, in the order of the file. It lets a reader loop over objects with no call for each.
type Batch struct {
	Items []Item
	// IDs has for each item the ID of its object, and then its references if it is an instance or some elements.
	IDs []ID
}

// ItemType says what an item is, and so what its Number and Size mean.
type ItemType uint8

// The types of item.
const (
	InstanceItem       ItemType = iota // the index of its class, and how many references it has
	PrimitiveArrayItem                 // the kind of its elements, and its length
	ObjectArrayItem                    // the index of its class, and its length
	ElementsItem                       // nothing, and how many more elements of the last array follow
	RootItem                           // its RootKind, and nothing

	typeBits = 3
)

// Item is an object, a root or some elements.
type Item struct {
	head uint32 // the number, above the type
	Size uint32
}

// Type returns what the item is.
func (i Item) Type() ItemType { return ItemType(i.head % (1 << typeBits)) }

// Number returns what its type says.
func (i Item) Number() int { return int(i.head >> typeBits) }

// batchIDs is how many IDs make a batch full.
const batchIDs = 4000

// collector gathers batches from a scan, which it passes on to a visitor if it has one.
type collector struct {
	*Dump
	Batch
	visitor Visitor
	full    func(*Batch)
	array   ID
	wanted  bool // its elements, by the visitor
}

func (c *collector) flush() {
	if len(c.Items) > 0 {
		c.full(&c.Batch)
	}
	c.Items, c.IDs = c.Items[:0], c.IDs[:0]
}

func newItem(itemType ItemType, number int, size uint32) Item {
	return Item{uint32(number)<<typeBits | uint32(itemType), size}
}

// add returns the room for the references of an item.
func (c *collector) add(item Item, object ID, references int) []ID {
	if len(c.IDs)+references >= batchIDs {
		c.flush()
		c.IDs = slices.Grow(c.IDs, max(batchIDs, 1+references))
	}
	at := len(c.IDs)
	c.Items, c.IDs = append(c.Items, item), c.IDs[:at+1+references]
	c.IDs[at] = object
	return c.IDs[at+1:]
}

func newCollector(d *Dump, v Visitor, full func(*Batch)) *collector {
	return &collector{Dump: d, Batch: Batch{IDs: make([]ID, 0, batchIDs)}, visitor: v, full: full}
}

// findReferences sets class.references, and reports whether the classes that the dump has described so far account for its instances.
func (d *Dump) findReferences(class *Class) bool {
	class.references = []int32{}
	size := 0
	for k, depth := class, 0; k != nil && k.Described && depth <= MaxDepth && size <= class.bodySize; k, depth = d.byID[k.superID], depth+1 {
		for _, f := range k.Fields {
			if f.Kind == classfile.Reference && size+d.IDSize <= class.bodySize {
				class.references = append(class.references, int32(size))
			}
			size += d.SizeOf(f.Kind)
		}
		if k.superID == 0 {
			return size == class.bodySize
		}
	}
	return false
}

func (c *collector) Root(kind RootKind, object ID) {
	if c.add(newItem(RootItem, int(kind), 0), object, 0); c.visitor != nil {
		c.visitor.Root(kind, object)
	}
}

func (c *collector) Instance(object ID, class *Class, body []byte) {
	if c.visitor != nil {
		c.visitor.Instance(object, class, body)
	}
	if class.references == nil && !c.findReferences(class) {
		c.digest.drop()
	}
	offsets, at := class.references, len(c.IDs)
	item := newItem(InstanceItem, class.Index, uint32(len(offsets)))
	if at+len(offsets) >= batchIDs || len(c.Items) == cap(c.Items) || c.IDSize != 8 {
		for i, targets := 0, c.add(item, object, len(offsets)); i < len(offsets); i++ {
			targets[i] = c.IDAt(body[offsets[i]:])
		}
		return
	}
	// The usual case makes no call.
	c.Items, c.IDs = c.Items[:len(c.Items)+1], c.IDs[:at+1+len(offsets)]
	c.Items[len(c.Items)-1] = item
	ids := c.IDs[at:]
	ids[0] = object
	for i, offset := range offsets {
		ids[1+i] = ID(binary.BigEndian.Uint64(body[offset : offset+8]))
	}
}

func (c *collector) ObjectArray(object ID, class *Class, length uint32) bool {
	c.add(newItem(ObjectArrayItem, class.Index, length), object, 0)
	c.array, c.wanted = object, c.visitor != nil && c.visitor.ObjectArray(object, class, length)
	return true
}

func (c *collector) Elements(ids []byte) {
	if c.wanted {
		c.visitor.Elements(ids)
	}
	if c.IDSize == 8 {
		targets := c.add(newItem(ElementsItem, 0, uint32(len(ids)/8)), c.array, len(ids)/8)
		for i := range targets {
			targets[i] = ID(binary.BigEndian.Uint64(ids[8*i : 8*i+8]))
		}
		return
	}
	targets := c.add(newItem(ElementsItem, 0, uint32(len(ids)/4)), c.array, len(ids)/4)
	for i := range targets {
		targets[i] = ID(binary.BigEndian.Uint32(ids[4*i:]))
	}
}

func (c *collector) PrimitiveArray(object ID, kind classfile.Kind, length uint32) {
	if c.add(newItem(PrimitiveArrayItem, int(kind), length), object, 0); c.visitor != nil {
		c.visitor.PrimitiveArray(object, kind, length)
	}
}
