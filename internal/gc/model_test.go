package gc

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/proptest"
	"github.com/tare-vm/tare/internal/ref"
)

// node is the model of an object or, with no class, of an immediate.
type node struct {
	class     *class
	length    int
	links     []*node // by field or element
	data      []byte  // the primitive fields or elements
	hash      int32
	locks     heap.Header
	immediate ref.Ref
}

// model does the same random things to a heap and to a graph of Go objects.
type model struct {
	*fakeVM
	random *rand.Rand
	kinds  []*class
	nodes  []*node // as fakeVM.stack
	slots  mem.Addr
	global [8]*node
	// referents are what the weak references that follow the nodes on the stack were made with.
	referents []*node
}

const modelStack = 48

func newModel(vm *fakeVM, seed uint64) *model {
	m := &model{fakeVM: vm, random: rand.New(rand.NewPCG(seed, 0)), nodes: make([]*node, modelStack)}
	vm.stack = make([]ref.Ref, modelStack)
	m.slots = vm.NewRoots(0, len(m.global))
	m.kinds = []*class{vm.bytes, vm.objects, vm.objects, vm.pair, vm.arrayClass(8, false)}
	for _, count := range []int{0, 1, 1, 2, 3, 5, 8, 30, 400} {
		fields := make([]layout.Field, count)
		for i := range fields {
			if fields[i] = vm.refField(); m.random.IntN(2) == 0 {
				fields[i] = layout.Field{Size: 1 << m.random.IntN(4)}
			}
		}
		m.kinds = append(m.kinds, vm.class(heap.Instance, fields...))
	}
	return m
}

// primitives yields the memory of an object's primitive fields or elements.
func (m *model) primitives(n *node, r ref.Ref, visit func([]byte)) {
	if n.class.Kind == heap.PrimitiveArray {
		visit(mem.Slice[byte](m.slot(n.class, r, 0), n.length<<n.class.ElementShift))
	}
	for i, f := range n.class.fields {
		if !f.Ref {
			visit(mem.Slice[byte](m.slot(n.class, r, i), int(f.Size)))
		}
	}
}

func (m *model) allocate(to int) {
	n := &node{class: m.kinds[m.random.IntN(len(m.kinds))]}
	if n.class.Size == 0 {
		switch n.length = m.random.IntN(20); m.random.IntN(150) {
		case 0:
			n.length = m.random.IntN(3*RegionSize) >> n.class.ElementShift
		case 1:
			n.length = (largeSize - 16 + m.random.IntN(16)) >> n.class.ElementShift
		case 2, 3, 4:
			n.length = m.random.IntN(3 * chunkLength)
		}
	}
	if n.links = make([]*node, len(n.class.fields)); n.class.Kind == heap.ObjectArray {
		n.links = make([]*node, n.length)
	}
	r := m.tryNew(n.class, n.length)
	if r == ref.Null {
		clear(m.nodes[:modelStack/2])
		clear(m.stack[:modelStack/2])
		return
	}
	body := mem.Slice[byte](m.h.Decode(r), int(m.h.SizeOf(m.h.Decode(r))))[8:]
	if bytes.Count(body, []byte{0}) != len(body) {
		m.t.Fatalf("a new object is not zeroed")
	}
	m.primitives(n, r, func(b []byte) {
		for i := 0; i < len(b); i += 1 + len(b)/16 {
			b[i] = byte(m.random.Uint32())
		}
		n.data = append(n.data, b...)
	})
	m.nodes[to], m.stack[to] = n, r
}

// link picks a reference field or an element of the object at stack[i].
func (m *model) link(i int) (field int, ok bool) {
	n := m.nodes[i]
	if n == nil || len(n.links) == 0 {
		return 0, false
	}
	field = m.random.IntN(len(n.links))
	return field, n.class.Size == 0 || n.class.fields[field].Ref
}

func (m *model) step() {
	i, j := m.random.IntN(modelStack), m.random.IntN(modelStack)
	if m.random.IntN(16) != 0 { // the upper half of the stack lives longer
		j /= 2
	}
	n := m.nodes[i]
	switch op := m.random.IntN(100); {
	case op < 30:
		m.allocate(j)
	case op < 75:
		if field, ok := m.link(i); ok {
			n.links[field] = m.nodes[j]
			m.set(n.class, m.stack[i], field, m.stack[j])
		}
	case op < 85:
		if field, ok := m.link(i); ok && n.links[field] != nil {
			m.nodes[j], m.stack[j] = n.links[field], m.get(n.class, m.stack[i], field)
		}
	case op < 87:
		if r, ok := m.h.Immediate(ref.Integer, uint64(m.random.Int32N(1000)-500)); ok {
			m.nodes[j], m.stack[j] = &node{immediate: r}, r
		}
	case op < 88:
		m.global[j%len(m.global)] = n
		*mem.At[ref.Ref](m.slots + mem.Addr(j%len(m.global))*rootSize) = m.stack[i]
	case n == nil || n.class == nil:
	case op < 89:
		if r := m.tryNew(m.references[heap.WeakReference], 0); r != ref.Null {
			m.set(m.references[heap.WeakReference], r, referentField, m.stack[i])
			m.stack, m.referents = append(m.stack, r), append(m.referents, n)
		}
	case op < 91:
		n.locks ^= heap.Locked | heap.Parked
		word := m.h.StateWord(m.at(i))
		word.Store(word.Load() ^ uint32(heap.Locked|heap.Parked))
	case n.hash == 0:
		if n.hash = m.IdentityHash(m.at(i)); n.hash <= 0 {
			m.t.Fatalf("the hash %d is not positive", n.hash)
		}
	}
}

// compare checks that the heap has the model's graph, and returns the bytes that it takes.
func (m *model) compare(afterFull bool) (live uint64) {
	seen, owners := map[*node]ref.Ref{}, map[ref.Ref]bool{}
	var queue []*node
	match := func(n *node, r ref.Ref) {
		want, known := seen[n]
		switch {
		case n != nil && n.class == nil:
			want = n.immediate
		case n != nil && !known:
			if !m.h.IsObject(r) || owners[r] {
				m.t.Fatalf("found %#x in place of a distinct object", r)
			}
			want, seen[n], owners[r], queue = r, r, true, append(queue, n)
		}
		if r != want {
			m.t.Fatalf("found %#x, want %#x", r, want)
		}
	}
	for i, n := range m.nodes {
		match(n, m.stack[i])
	}
	for i, n := range m.global {
		match(n, *mem.At[ref.Ref](m.slots + mem.Addr(i)*rootSize))
	}
	for len(queue) > 0 {
		n := pop(&queue)
		r := seen[n]
		object := m.h.Decode(r)
		var data []byte
		m.primitives(n, r, func(b []byte) { data = append(data, b...) })
		switch header := heap.Header(m.h.StateWord(object).Load()); {
		case m.h.ClassAt(object) != n.class.index || header&(heap.Locked|heap.Parked) != n.locks:
			m.t.Fatalf("the header is %#x, want class %#x and locks %d", header, n.class.index, n.locks)
		case n.class.Size == 0 && int(heap.LengthAt(object)) != n.length || !slices.Equal(data, n.data):
			m.t.Fatalf("the contents of the object at %#x have changed", object)
		case n.hash != 0 && m.IdentityHash(object) != n.hash:
			m.t.Fatalf("the hash of the object at %#x has changed", object)
		}
		live += m.h.SizeOf(object)
		for field, target := range n.links {
			if n.class.Size == 0 || n.class.fields[field].Ref {
				match(target, m.get(n.class, r, field))
			}
		}
	}
	for i, n := range m.referents {
		if got, want := m.referent(modelStack+i), seen[n]; got != want && (afterFull || want != ref.Null) {
			m.t.Fatalf("a weak reference holds %#x, want %#x", got, want)
		}
		live += m.h.SizeOf(m.at(modelStack + i))
	}
	return live
}

func TestCollectionsPreserveTheGraph(t *testing.T) {
	names := slices.Sorted(maps.Keys(modes))
	proptest.Check(t, func(t *rapid.T) {
		mode := modes[rapid.SampledFrom(names).Draw(t, "mode")]
		mode.Headerless = rapid.Bool().Draw(t, "headerless")
		config := Config{Verify: rapid.Bool().Draw(t, "verify"), Stress: rapid.IntRange(0, 3).Draw(t, "stress") == 3, Workers: rapid.IntRange(1, 4).Draw(t, "workers")}
		vm := newVM(t, mode, rapid.SampledFrom([]uint64{2, 4, 64}).Draw(t, "MiB")*mem.MiB, config)
		vm.team.solo = 0
		m := newModel(vm, rapid.Uint64().Draw(t, "seed"))
		for range 12 {
			for range m.random.IntN(4000) {
				m.step()
			}
			if m.random.IntN(3) > 0 {
				m.young()
				m.compare(false)
				continue
			}
			m.full()
			if live := m.compare(true); m.Used() != live {
				t.Fatalf("%d bytes are used after a full collection, want %d", m.Used(), live)
			}
			if m.Used() > m.Committed() || m.Committed() > m.h.Max() {
				t.Fatalf("%d bytes are committed, with %d used", m.Committed(), m.Used())
			}
		}
	})
}
