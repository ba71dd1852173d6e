package container

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/layout"
	"github.com/tare-vm/tare/internal/mem"
)

type plainHeap struct{}

func (plainHeap) Dirty(mem.Addr) {}

func (plainHeap) SequenceLock(holder, offset mem.Addr) mem.Addr { return holder + offset }

func drawValue(t *rapid.T, m Model) *Value {
	var fields []Field
	for range rapid.IntRange(0, 5).Draw(t, "leaves") {
		fields = append(fields, Field{Leaf: rapid.SampledFrom([]Leaf{
			{Size: 1}, {Size: 1, Taken: 2}, {Size: 2}, {Size: 4}, {Size: 8}, {Size: m.RefSize, Ref: true, Taken: 1},
		}).Draw(t, "leaf")})
	}
	_, placed := m.Extend(Holder{Instance: layout.Root()}, fields)
	var leaves []Leaf
	for i, p := range placed {
		leaves = append(leaves, p.Leaves(fields[i])...)
	}
	return NewValue(leaves, rapid.Bool().Draw(t, "loose"))
}

// variable is a container with what was last written to it; nil is null.
type variable struct {
	*Container
	index uint32
	want  []uint64
}

func drawVariables(t *rapid.T, m Model) (all []*variable, end mem.Addr) {
	if rapid.Bool().Draw(t, "array") {
		c, flat := m.NewArray(drawValue(t, m), Use{}, "")
		length := uint32(rapid.IntRange(1, 70).Draw(t, "length"))
		for i := range length {
			all = append(all, &variable{Container: c, index: i})
		}
		return all, flat.End(length)
	}
	fields := make([]Field, rapid.IntRange(1, 5).Draw(t, "fields"))
	for i := range fields {
		fields[i] = Field{Value: drawValue(t, m), Use: Use{Flags: rapid.SampledFrom([]Format{0, Volatile, Final}).Draw(t, "flags")}}
	}
	holder, placed := m.Extend(Holder{Instance: layout.Root()}, fields)
	for _, p := range placed {
		all = append(all, &variable{Container: p.Container})
	}
	return all, mem.Addr(holder.End)
}

func TestContainersKeepApartAndReadBack(t *testing.T) {
	memory, err := mem.Reserve(mem.MiB, mem.ReadWrite)
	if err != nil {
		t.Fatal(err)
	}
	defer memory.Unmap()
	const bufferSize = 128
	rapid.Check(t, func(t *rapid.T) {
		m := Model{
			RefSize: rapid.SampledFrom([]mem.Offset{4, 8}).Draw(t, "refs"), Atomic128: HasAtomic128(), Key: 0x9e3779b97f4a7c15,
			Prefer: rapid.SampledFrom(append(Encodings()[1:], Default)).Draw(t, "prefer"),
		}
		variables, end := drawVariables(t, m)
		memory.Discard()
		a := Access{Heap: plainHeap{}, Buffer: memory.Start, Holder: memory.Start + bufferSize}
		for range 30 {
			v := rapid.SampledFrom(variables).Draw(t, "variable")
			program := v.WriteNull
			if v.want = nil; rapid.IntRange(0, 2).Draw(t, "null") > 0 {
				program, v.want = v.Write, []uint64{}
				for _, leaf := range v.Value.Leaves {
					bits := rapid.Uint64Range(0, 1<<(8*leaf.Size)-1).Draw(t, "bits")
					if leaf.Taken > 0 && (!leaf.Ref || bits <= 255) {
						bits %= uint64(leaf.Taken)
					}
					v.want = append(v.want, bits)
					mem.Store(a.Buffer.Plus(leaf.Offset), leaf.Size, bits)
				}
			}
			if a.Index = v.index; a.Run(program) == Uncommon {
				t.Skip("the value needs the VM's help")
			}
		}
		for _, v := range variables {
			var got []uint64
			if a.Index = v.index; a.Run(v.Read) == Done {
				got = []uint64{}
				for _, leaf := range v.Value.Leaves {
					got = append(got, mem.Load(a.Buffer.Plus(leaf.Offset), leaf.Size))
				}
			}
			if !slices.Equal(got, v.want) || (got == nil) != (v.want == nil) {
				t.Fatalf("%v [%d] holds %v, want %v", v.Format, v.index, got, v.want)
			}
			for i, place := range v.Places {
				if size := mem.Addr(v.Value.Leaves[i].Size); place.At(v.index)%size != 0 || place.At(v.index)+size > end {
					t.Fatalf("%v: leaf %d of element %d is at %d of %d", v.Format, i, v.index, place.At(v.index), end)
				}
			}
		}
		header, beyond := mem.Slice[byte](a.Holder, 4), mem.Slice[byte](a.Holder+end, 64)
		if slices.Max(header) != 0 || slices.Max(beyond) != 0 {
			t.Fatal("a write went outside the holder")
		}
	})
}
