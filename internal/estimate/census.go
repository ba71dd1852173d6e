package estimate

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/ref"
)

// census is the first pass over a dump.
type census struct {
	*catalog
	index       *index
	packsValues bool
	numbered    []*entry // by their numbers in the index
	met         int      // classes, so far
	// likelyNotable is the count of instances at which the file of a class is read ahead.
	likelyNotable uint64
	globalRoots   map[hprof.ID]bool
	longArrays    []longArray
	// fillers holds the arrays that are only unused space, if nothing refers to them. HotSpot's collectors leave such arrays of ints.
	fillers []filler
}

type filler struct {
	id     hprof.ID
	length uint32
}

type waitingObject struct {
	id    hprof.ID
	marks record
}

// few is how many instances of a class may come before the pass waits for its file.
const few = 64

// minFiller is the length below which a filler is not worth looking for.
const minFiller = 128

func newCensus(k *catalog) *census {
	k.outlines = newOutlines(k.files)
	objectSize := int64(64) // in the file, roughly
	if k.dump.Gzipped {
		objectSize /= 5
	}
	return &census{
		catalog: k, index: newIndex(), packsValues: k.files.Classes.Heap.PacksValues, globalRoots: map[hprof.ID]bool{},
		likelyNotable: notableAmong(uint64(k.dump.FileSize / objectSize)),
	}
}

// finish indexes the Class objects too, since Tare makes only those that a program asks for.
func (k *census) finish() {
	for _, c := range slices.Concat(k.instances, k.arrays, k.primitiveArrays[:]) {
		if c != nil {
			k.objects += c.all.count
		}
	}
	for _, c := range k.instances {
		if c != nil && c.waiting != nil {
			k.decide(c, c.all.count >= notableAmong(k.objects))
		}
	}
	k.indexed = slices.SortedFunc(slices.Values(k.numbered), func(a, b *entry) int { return cmp.Compare(a.met, b.met) })
	k.complete()
	if k.mirrors != nil && k.enrol(k.mirrors) {
		if !slices.Contains(k.indexed, k.mirrors) {
			k.indexed = append(k.indexed, k.mirrors)
		}
		for _, c := range k.dump.Classes {
			if c.Described {
				k.index.add(c.ID, k.mirrors.number, 0)
			}
		}
	}
	k.index.finish()
}

// enrol gives a class a number in the index, unless none is left.
func (k *census) enrol(c *entry) bool {
	if c.number < 0 && len(k.numbered) < maxIndexed {
		c.number, k.numbered = len(k.numbered), append(k.numbered, c)
	}
	return c.number >= 0
}

func (k *census) Root(kind hprof.RootKind, object hprof.ID) {
	if kind == hprof.GlobalRoot && len(k.globalRoots) < maxArchiveRoots {
		k.globalRoots[object] = true
	}
}

func (k *census) Instance(object hprof.ID, dumped *hprof.Class, body []byte) {
	if dumped.Index >= len(k.instances) || k.instances[dumped.Index] == nil {
		k.meet(dumped, len(body))
	}
	c := k.instances[dumped.Index]
	if c.all.count++; c.all.count == k.likelyNotable {
		k.outlines.expect(dumped.Name)
	}
	if c.number < 0 && c.waiting == nil {
		return
	}
	var marks record
	if (c.box != ref.NoBox || k.packsValues) && k.fits(c, body) {
		marks = fits
		c.fitting++
	}
	if c.waiting == nil {
		k.index.add(object, c.number, marks)
	} else if *c.waiting = append(*c.waiting, waitingObject{object, marks}); len(*c.waiting) == few {
		k.decide(c, true)
	}
}

// meet makes the entry for the first instance of a class, and decides whether to index them if that needs no class file.
// The tests are cheap and err towards yes. The VM's checks come later, for the classes that would gain.
func (k *census) meet(dumped *hprof.Class, size int) {
	c := &entry{dumped: dumped, number: -1, met: k.met}
	*place(&k.instances, dumped), k.met = c, k.met+1
	for box, known := range k.files.Classes.Boxes {
		if known != nil && known.Name == dumped.Name && size == class.BoxKind(ref.Box(box)).Size() {
			c.box = ref.Box(box)
		}
	}
	switch {
	case c.box != ref.NoBox:
		k.enrol(c)
	case size > 2*container.MaxPayload: // a reference may be twice as large in a dump
	case !k.files.InJDK(dumped.Name):
		c.waiting = new([]waitingObject)
	case k.hasSpareNumber() && (class.IsPreviewValue(dumped.Name) || k.files.Classes.Values.Asks(dumped.Name)):
		k.enrol(c)
	}
}

func (k *census) hasSpareNumber() bool {
	const reserved = 64 // for the boxes
	return len(k.numbered) < maxIndexed-reserved
}

// decide indexes a class of the program, unless its file shows that it is no value.
func (k *census) decide(c *entry, isNotable bool) {
	waiting := *c.waiting
	c.waiting = nil
	if isNotable && k.outlines.get(c.dumped.Name).isMutable() || !k.hasSpareNumber() {
		c.fitting = 0
		return
	}
	k.enrol(c)
	for _, object := range waiting {
		k.index.add(object.id, c.number, object.marks)
	}
}

// fits reports whether an instance would be an immediate, if its class has those and they depend on the value.
func (k *census) fits(c *entry, body []byte) (fits bool) {
	var value int64
	switch len(body) {
	case 4:
		value = int64(int32(binary.BigEndian.Uint32(body)))
	case 8:
		value = int64(binary.BigEndian.Uint64(body))
	}
	if h := k.files.Classes.Heap; c.box != ref.NoBox {
		_, fits = h.Immediate(c.box, uint64(value))
	} else {
		_, fits = h.Pack(0, value)
	}
	return fits
}

func (k *census) ObjectArray(object hprof.ID, dumped *hprof.Class, length uint32) bool {
	at := place(&k.arrays, dumped)
	if *at == nil {
		*at = &entry{name: dumped.Name, element: classfile.Reference, number: -1}
		if len(dumped.Name) < 3 || !strings.HasPrefix(dumped.Name, "[") { // old writers give the class of the elements
			(*at).name = "[L" + dumped.Name + ";"
		}
	}
	(*at).all.addArray(length)
	// The roots come before the objects in some releases, and after them in others.
	if length < minArchiveRoots || length > maxArchiveRoots || (*at).name != objectArrayName || len(k.globalRoots) > 0 && !k.globalRoots[object] {
		return false
	}
	k.longArrays = append(k.longArrays, longArray{id: object})
	return true
}

func (k *census) Elements(ids []byte) {
	for array := &k.longArrays[len(k.longArrays)-1]; len(ids) > 0 && array.isCompact(); ids = ids[k.dump.IDSize:] {
		array.add(k.dump.IDAt(ids))
	}
}

func (k *census) archiveRoots() []longArray {
	return slices.DeleteFunc(k.longArrays, func(l longArray) bool { return !l.isCompact() || !k.globalRoots[l.id] })
}

func (k *census) PrimitiveArray(object hprof.ID, kind classfile.Kind, length uint32) {
	if k.primitiveArrays[kind] == nil {
		k.primitiveArrays[kind] = &entry{name: "[" + string(rune(kind)), element: kind, number: -1, met: k.met}
		k.met++
	}
	c := k.primitiveArrays[kind]
	if c.all.addArray(length); kind == classfile.Int && length >= minFiller && k.enrol(c) {
		k.index.add(object, c.number, 0)
		k.fillers = append(k.fillers, filler{object, length})
	}
}
