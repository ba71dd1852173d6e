package builder

import (
	"cmp"
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// Which receivers of a call get a test of their own, by their share of it.
const (
	// commonShare is worth a test in any case, and minorShare if the method is then inlined.
	commonShare, minorShare = 0.25, 0.04
	// coverage is what all tests together must catch for the minor ones to pay.
	coverage  = 0.7
	mostTests = 6
)

// candidate is a method that a call has run, and the class of its receivers if they had only one.
type candidate struct {
	class  *class.Class
	method *class.Method
	share  float32
}

// dispatch ends the path with a virtual or an interface call. The receiver is of the type owner.
func (b *Builder) dispatch(m *class.Method, owner *class.Class, args []ssa.Value, profiled bool) {
	receiver := args[0]
	if target := b.onlyTarget(m, owner, receiver); target != nil {
		b.nonNull(receiver)
		b.call(target, args)
		return
	}
	var room [mostTests]candidate
	var candidates []candidate
	complete := false
	if profiled {
		candidates, complete = b.receivers(m, receiver, room[:0])
	}
	if complete = complete && !b.failed(optimized.Class); !complete || len(candidates) > 1 {
		b.nonNull(receiver)
	}
	if !complete {
		candidates = b.worthTests(candidates, args)
	}
	rest, selected := float32(1), ssa.None
	for i, c := range candidates {
		switch probability := min(0.999, c.share/rest); {
		case b.isDead():
			return
		case complete && i == len(candidates)-1:
			b.expect(receiver, c.class, 0)
			b.call(c.method, args)
			return
		case c.class != nil:
			b.arm(b.AskAbout(ssa.IsExact, receiver, int64(b.ClassID(c.class)), 0), probability, func() { b.call(c.method, args) })
		default:
			if selected == ssa.None {
				selected = b.selection(m, owner, receiver)
			}
			b.MethodID(c.method)
			b.arm(b.Ask(ssa.Eq, selected, b.Int(int(c.method.Index()))), probability, func() { b.call(c.method, args) })
		}
		rest = max(rest-c.share, minorShare)
	}
	if b.isDead() {
		return
	}
	if selected == ssa.None {
		selected = b.selection(m, owner, receiver)
	}
	b.callOut(m, selected, args)
}

// selection gives the index of the method that a receiver selects.
func (b *Builder) selection(m *class.Method, owner *class.Class, receiver ssa.Value) ssa.Value {
	if !owner.IsInterface() {
		b.Declare(receiver, owner)
	}
	index := b.classOf(receiver, 0)
	if m.Record.Slot == class.NoSlot {
		return b.findMethod(index, b.MethodID(m), ssa.None)
	}
	return b.recordField(index, uintptr(class.VTableOffset(m.Record.Slot)), classfile.Int)
}

func (b *Builder) findMethod(index ssa.Value, id ssa.MethodID, resolved ssa.Value) ssa.Value {
	n := b.check(ssa.FindMethod, optimized.Check)
	n.Type, n.Aux = ssa.Int, int64(id)
	return b.Emit(n, index, resolved)
}

// onlyTarget returns the method that a call must run, as the classes are now, or nil.
func (b *Builder) onlyTarget(m *class.Method, owner *class.Class, receiver ssa.Value) *class.Method {
	facts := b.Facts(receiver)
	c := b.ClassAt(facts.Class)
	if c == nil || !c.IsSubtypeOf(owner) {
		c, facts.Flags = owner, 0
	}
	if c.IsInterface() {
		return nil
	}
	target, err := c.Select(m)
	switch {
	case err != nil || target.Kind == class.MethodAbstract:
		return nil
	case facts.Has(ssa.Exact) || c.IsArray() || !target.Class.IsInterface() && (target.IsFinal() || b.rely(&target.NotOverridden)):
		return target
	}
	return nil
}

// worthTests keeps what is worth a test at a call that has other receivers too. Classes that
// select one method share a test of that, unless they are common.
func (b *Builder) worthTests(all []candidate, args []ssa.Value) []candidate {
	merged := all[:0]
	for _, c := range all {
		if i := slices.IndexFunc(merged, func(o candidate) bool { return o.method == c.method && (o.class == nil || o.share < commonShare) }); i >= 0 {
			merged[i].class, merged[i].share = nil, merged[i].share+c.share
		} else {
			merged = append(merged, c)
		}
	}
	sortByShare(merged)
	merged = slices.DeleteFunc(merged, func(c candidate) bool {
		return (c.share < commonShare || c.class == nil) && (c.share < minorShare || !b.shouldInline(c.method, args, c.share*b.Block.Frequency))
	})
	merged = merged[:min(len(merged), mostTests)]
	var covered float32
	for _, c := range merged {
		covered += c.share
	}
	if covered < coverage {
		return slices.DeleteFunc(merged, func(c candidate) bool { return c.share < commonShare })
	}
	return merged
}

func sortByShare(list []candidate) {
	slices.SortStableFunc(list, func(a, b candidate) int { return cmp.Compare(b.share, a.share) })
}

// receivers lists those of the profile that the receiver can have, the likeliest first, and says whether there were no others.
func (b *Builder) receivers(m *class.Method, receiver ssa.Value, list []candidate) (_ []candidate, complete bool) {
	f := b.f
	if f.Profile == nil {
		return nil, false
	}
	var cache compiled.InlineCache
	var indexes [2 + compiled.SampleWindow]heap.ClassIndex
	var classes [len(indexes)]*class.Class
	var seen []heap.ClassIndex
	b.runtime.Peek(func() {
		live := f.Profile.Cache(&f.sites, f.bci)
		cache = *live
		if seen = append(indexes[:0], cache.First.Receiver, cache.Second.Receiver); cache.OtherCount > compiled.FirstSample {
			seen = f.Samples.Of(live, seen)
		}
		for i, index := range seen {
			if index != 0 {
				classes[i] = b.Registry.ClassAt(index)
				b.runtime.Keep(classes[i])
			}
		}
	})
	first, second, other := b.shares(&cache)
	for i, c := range classes[:len(seen)] {
		share := [...]float32{first, second, other / float32(max(len(seen)-2, compiled.SampleWindow/4))}[min(i, 2)]
		if known := slices.IndexFunc(list, func(o candidate) bool { return o.class == c }); known >= 0 {
			list[known].share += share
		} else if c != nil && b.mayBe(receiver, c) && c.IsSubtypeOf(m.Class) {
			if target, err := c.Select(m); err == nil {
				list = append(list, candidate{c, target, share})
			}
		}
	}
	sortByShare(list)
	return list, len(list) > 0 && cache.OtherCount == 0
}

// shares divides the calls among the two classes of a cache and all others.
func (b *Builder) shares(cache *compiled.InlineCache) (first, second, other float32) {
	second, other = float32(cache.SecondCount)+1, float32(cache.OtherCount)
	total := max(b.f.countAt(b.f.bci), second+other+1)
	if cache.OtherCount >= compiled.MaxMisses {
		other = max(other, (total-second)/2)
	} else if cache.SecondCount >= compiled.MaxMisses {
		second = max(second, (total-other)/2)
	}
	if cache.OtherCount == 0 && b.failed(optimized.Class) { // the newcomer may well take over
		second = max(second, total/3)
	}
	return (total - second - other) / total, second / total, other / total
}
