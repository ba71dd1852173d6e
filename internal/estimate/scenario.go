package estimate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/bytemap"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/hotspot"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/offline"
	"github.com/tare-vm/tare/internal/ref"
)

// scenario is the classes of the dump under one set of flags. It loads them as they are asked for.
type scenario struct {
	*catalog
	registry *class.Registry
	loader   *offline.Loader
	classes  map[*entry]*class.Class
	standIns map[string][]byte // that are about to be loaded under a name of their own
	// alike has one class for all the rare ones that have as many fields of each kind.
	alike        map[fieldCounts]*class.Class
	hotSpotSizes map[modelled]mem.Offset
	err          error // the first class that the VM would refuse
}

type modelled struct {
	model *hotspot.Model
	class *class.Class
}

func (k *catalog) newScenario(world *offline.World) *scenario {
	s := &scenario{catalog: k, registry: world.Classes, loader: world.NewLoader(), classes: map[*entry]*class.Class{}}
	s.standIns, s.alike, s.hotSpotSizes = map[string][]byte{}, map[fieldCounts]*class.Class{}, map[modelled]mem.Offset{}
	s.loader.Substitute = func(name string) []byte {
		if c := k.byName[name]; c != nil && k.standInName(c) == name && !k.hasFile(c) {
			return s.standIn(c)
		}
		return s.standIns[name]
	}
	return s
}

// complete loads every class that has instances, so that the registry's settings may change afterwards.
func (s *scenario) complete() (*scenario, error) {
	for _, c := range s.populated {
		s.class(c)
	}
	return s, s.err
}

func (s *scenario) standIn(c *entry) []byte {
	super := objectName
	if c.super != nil && s.hasFile(c.super) {
		super = c.super.name
	} else if c.super != nil {
		super = s.standInName(c.super)
	}
	for _, at := range c.slots {
		if at != nil && at.holds != nil && at.holds.extends("java/lang/Enum") && !c.extends("java/lang/Enum") && s.registry.Values.Asks(c.name) {
			_, _ = s.loader.Find(at.holds.name) // the VM would find it by its file, and store an index; without it, a reference
		}
	}
	return standIn(c, s.standInName(c), super, []*entry{c}, s.registry.Values.Asks(c.name))
}

// class returns the class to take sizes from. If that cannot be loaded it sets err, and returns Object.
func (s *scenario) class(c *entry) *class.Class {
	if s.classes[c] == nil {
		loaded, err := s.load(c)
		if err != nil {
			loaded, s.err = s.registry.Object, cmp.Or(s.err, err)
		}
		s.classes[c] = loaded
	}
	return s.classes[c]
}

func (s *scenario) load(c *entry) (*class.Class, error) {
	switch {
	case c.element == classfile.Reference && c.slots[0].holds != nil:
		return s.class(c.slots[0].holds).ArrayClass()
	case c.element == classfile.Reference:
		return s.registry.Object.ArrayClass()
	case c.isArray():
		return s.registry.Primitive(c.element).ArrayClass()
	case s.isRare(c):
		return s.loadAlike(c)
	}
	return s.loadWithSupers(c)
}

// fieldCounts counts the fields of 1, 2, 4 and 8 bytes at those places, and the references at 0.
type fieldCounts [9]int32

func (s *scenario) loadAlike(c *entry) (loaded *class.Class, err error) {
	var counts fieldCounts
	for holder := c; holder != nil; holder = holder.super {
		for _, f := range holder.dumped.Fields {
			counts[f.Kind.Size()]++
		}
	}
	if s.alike[counts] == nil {
		s.alike[counts], err = s.loadWhole(c)
	}
	return s.alike[counts], err
}

// isRare reports whether only the sizes of the fields of c matter. Most classes are like that, and their files would fill the memory.
func (s *scenario) isRare(c *entry) bool {
	return c.all.count > 0 && c.all.count < few && len(c.heldBy) == 0 && c.box == ref.NoBox && c != s.mirrors && !s.registry.Values.Asks(c.name) &&
		!slices.ContainsFunc(c.references, func(r *slot) bool { return r.holds != nil })
}

// refine loads a rare class in full, for a map of its bytes.
func (s *scenario) refine(c *entry) {
	loaded, err := s.loadWithSupers(c)
	if err != nil || loaded.Record.Size != s.class(c).Record.Size {
		loaded, err = s.loadWhole(c)
	}
	if err == nil {
		s.classes[c] = loaded
	}
}

func (s *scenario) loadWithSupers(c *entry) (*class.Class, error) {
	if c.super != nil {
		if _, err := s.loadWithSupers(c.super); err != nil {
			return nil, err
		}
	}
	if s.hasFile(c) {
		loaded, err := s.loader.Find(c.name)
		if loaded != nil || s.isRefusal(c, err) {
			return loaded, err
		}
		c.matched, c.problem = false, fmt.Sprint("it fails to load, with ", err)
	}
	name := s.standInName(c)
	s.standIns[name] = s.standIn(c)
	if loaded, err := s.loader.Find(name); loaded != nil || s.isRefusal(c, err) {
		return loaded, err
	}
	return s.loadWhole(c) // its superclass is sealed or private
}

// loadWhole loads a stand-in that has the inherited fields as its own.
func (s *scenario) loadWhole(c *entry) (*class.Class, error) {
	var holders []*entry
	for holder := c; holder != nil; holder = holder.super {
		holders = append(holders, holder)
	}
	name := fmt.Sprint("stand-in/whole/", c.dumped.Index)
	s.standIns[name] = standIn(c, name, objectName, holders, false)
	loaded, err := s.loader.Find(name)
	if loaded == nil {
		return nil, fmt.Errorf("cannot lay out %s: %w", c, cmp.Or(err, errors.New("it has more fields than a class file can hold")))
	}
	return loaded, nil
}

// isRefusal reports whether the flags name a class that cannot be a value class, so that the program would fail.
func (s *scenario) isRefusal(c *entry, err error) bool {
	refusal, ok := errors.AsType[*class.Error](err)
	return ok && refusal.Class == class.IncompatibleClassChangeError &&
		s.registry.Values.Insists(c.name)
}

func (s *scenario) isFlat(at *slot) bool {
	owner := s.class(at.owner)
	if at.owner.isArray() {
		return owner.Elements != nil && owner.Elements.IsFlat()
	}
	f := owner.DeclaredField(at.name)
	return f != nil && f.IsFlat()
}

// copies counts the flat containers that hold an instance of c, and the references from those that could have been flat.
func (s *scenario) copies(c *entry) (flat, buffered uint64) {
	for _, at := range c.heldBy {
		if s.isFlat(at) {
			flat += at.copies
		} else {
			buffered += at.copies
		}
	}
	return flat, buffered
}

func (s *scenario) hasFlat() bool {
	return slices.ContainsFunc(s.indexed, func(c *entry) bool { return slices.ContainsFunc(c.heldBy, s.isFlat) })
}

// savings says which representations count, of those that the flags allow.
type savings uint8

const (
	immediates savings = 1 << iota
	cells
	everything = immediates | cells
)

// objects returns how many instances of c are still objects, and how many are immediates.
func (s *scenario) objects(c *entry, count savings) (objects, immediate uint64) {
	loaded, replaceable := s.class(c), c.replaceable[0]
	switch {
	case count&immediates == 0 || c.box == ref.NoBox && loaded.Packing == nil:
		replaceable += c.replaceable[fits]
	case c.box == ref.NoBox && !loaded.Packing.Checked:
		return 0, c.kept.count
	default:
		immediate = min(c.fitting, c.kept.count)
	}
	objects = c.kept.count - immediate
	if loaded.Value != nil {
		// Marks do not say which container refers to which object, so each that is not flat is taken to keep one.
		_, buffered := s.copies(c)
		objects -= min(objects, replaceable-min(replaceable, buffered))
	}
	return objects, immediate
}

// headerless returns how many of some instances the collector would make cells of.
func (s *scenario) headerless(c *entry, instances uint64) uint64 {
	shape := s.class(c).Record.Shape
	if c.name == "java/util/concurrent/ConcurrentHashMap$Node" { // its map locks it, which a dump does not show
		shape.KeepHeaders()
	}
	// The census stops at a floor, or stays barred, long before this many.
	for n := range min(instances, 1<<16) {
		if shape.CellSize != 0 && shape.CountPromotion() {
			return instances - n
		}
	}
	return 0
}

// onTare returns the bytes of the instances of c.
func (s *scenario) onTare(c *entry, count savings) uint64 {
	shape := &s.class(c).Record.Shape
	if c.isArray() {
		return c.kept.arrayBytes(func(length uint32) uint64 { return s.registry.Heap.ArraySize(shape, int32(length)) })
	}
	objects, _ := s.objects(c, count)
	var headerless uint64
	if count&cells != 0 {
		headerless = s.headerless(c, objects)
	}
	return (objects-headerless)*uint64(shape.Size) + headerless*uint64(shape.CellSize)
}

func (s *scenario) heap(count savings) (total uint64) {
	for _, c := range s.populated {
		total += s.onTare(c, count)
	}
	return total
}

// representation says in a word or two how most instances of c are held.
func (s *scenario) representation(c *entry) string {
	loaded := s.class(c)
	if c.isArray() {
		if loaded.Elements != nil && loaded.Elements.IsFlat() {
			return "flat array"
		}
		return "array"
	}
	if c.kept.count == 0 {
		return "HotSpot's own"
	}
	var words []string
	objects, immediate := s.objects(c, everything)
	headerless := s.headerless(c, objects)
	counts := [...]uint64{immediate, c.kept.count - immediate - objects, headerless, objects - headerless}
	for i, word := range [...]string{"immediate", "flat", "headerless", "object"} {
		if counts[i] > c.kept.count/5 {
			words = append(words, word)
		}
	}
	return strings.Join(words, ", ")
}

// byteMap maps an instance. It gives the size of a cell only if the heap would have some.
func (s *scenario) byteMap(c *entry) bytemap.Map {
	m := bytemap.OnTare(s.registry, s.class(c), 0)
	if objects, _ := s.objects(c, everything); s.headerless(c, objects) == 0 {
		m.CellSize = 0
	}
	return m
}

func (s *scenario) onHotSpot(model *hotspot.Model, c *entry, objects *tally) uint64 {
	if c.isArray() {
		return objects.arrayBytes(func(length uint32) uint64 { return model.ArraySize(c.element, length) })
	}
	key := modelled{model, s.class(c)}
	if s.hotSpotSizes[key] == 0 {
		s.hotSpotSizes[key] = model.Layout(key.class).Size
	}
	return objects.count * uint64(s.hotSpotSizes[key])
}

func (s *scenario) heapOnHotSpot(model *hotspot.Model) (total uint64) {
	for _, c := range s.populated {
		total += s.onHotSpot(model, c, &c.all)
	}
	for _, c := range s.dump.Classes { // statics follow the fields of the Class object
		var size mem.Offset
		for _, f := range c.Statics {
			if !strings.HasPrefix(f.Name, "<") {
				size += model.SizeOf(f.Kind)
			}
		}
		total += uint64(mem.AlignUp(size, model.Alignment))
	}
	return total
}
