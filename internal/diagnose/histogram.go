package diagnose

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

// representation is a way to store an instance.
type representation uint8

const (
	withHeader representation = iota
	headerless
	flat
	immediate
	representations
)

func (r representation) String() string {
	return [...]string{"with header", "headerless", "flat", "immediate"}[r]
}

type tally struct{ instances, bytes int64 }

func (t *tally) add(instances, bytes int64) {
	t.instances, t.bytes = t.instances+instances, t.bytes+bytes
}

// classTally counts the instances of one class.
type classTally struct {
	class *class.Class
	by    [representations]tally
	// references lists the instance fields that are no primitives.
	references []*class.Field
}

// census counts the reachable objects, and if it has an inspector the values in them.
type census struct {
	e         *java.Env
	inspector *java.Inspector
	classes   map[*class.Class]*classTally
}

func (c *census) tallyOf(k *class.Class) *classTally {
	k = k.Canonical()
	t := c.classes[k]
	if t != nil {
		return t
	}
	t = &classTally{class: k}
	for owner := k; owner != nil; owner = owner.Super {
		for i := range owner.Fields {
			if f := &owner.Fields[i]; !f.IsStatic() && f.Kind == classfile.Reference {
				t.references = append(t.references, f)
			}
		}
	}
	c.classes[k] = t
	return t
}

func (c *census) object(at mem.Addr) {
	h := c.e.Heap
	k, size, how := c.e.Classes.ClassAt(h.ClassAt(at)), int64(h.SizeOf(at)), withHeader
	t := c.tallyOf(k)
	if c.inspector != nil {
		if h.Cells.Contains(at) {
			how = headerless
		}
		size -= c.fields(t, k, at, within{})
		for i := 0; k.IsArray() && !k.Component.IsPrimitive() && i < int(heap.LengthAt(at)); i++ {
			size -= c.value(c.inspector.Element(at, k, i, 0), within{})
		}
	}
	t.by[how].add(1, size)
}

// within says where a variable lies: how deep in flat values, and whether those hold enum constants as indexes.
type within struct {
	depth   int
	indexed bool
}

// fields counts the values in the fields of an instance of exactly k, and returns the bytes that they take of it.
func (c *census) fields(t *classTally, k *class.Class, at mem.Addr, in within) (taken int64) {
	for _, f := range t.references {
		taken += c.value(c.inspector.Field(at, k, f, in.depth), in)
	}
	return taken
}

// value counts what a variable holds, unless that is an object, and returns the bytes that it takes of its holder.
func (c *census) value(held java.Content, in within) (taken int64) {
	if held.Flat != nil {
		in = within{in.depth + 1, in.indexed || slices.ContainsFunc(held.Value.Leaves, container.Leaf.IsIndex)}
		for _, leaf := range held.Value.Leaves {
			if in.indexed && leaf.Table != nil {
				leaf.Size = container.IndexSize
			}
			taken += int64(leaf.Size)
		}
		t := c.tallyOf(held.Flat)
		t.by[flat].add(1, taken-c.fields(t, held.Flat, held.Buffer, in))
		return taken
	}
	if c.e.Heap.IsImmediate(held.Ref) {
		c.tallyOf(c.e.Classes.ClassOf(held.Ref)).by[immediate].add(1, 0)
	}
	return 0
}

type histogramRow struct {
	tally
	name string
	how  representation
}

// takeCensus returns a row for each class and representation, the largest first.
func takeCensus(e *java.Env, inspector *java.Inspector) (rows []histogramRow, totals [representations]tally) {
	c := &census{e, inspector, map[*class.Class]*classTally{}}
	e.Collector.EachReachable(c.object)
	for _, t := range c.classes {
		name := t.class.String()
		if module := t.class.Module(); module.Name != "" {
			name += " (" + strings.TrimSuffix(module.Name+"@"+module.Version, "@") + ")"
		}
		for how, counted := range t.by {
			if counted.instances > 0 {
				rows = append(rows, histogramRow{counted, name, representation(how)})
				totals[how].add(counted.instances, counted.bytes)
			}
		}
	}
	slices.SortFunc(rows, func(a, b histogramRow) int {
		return cmp.Or(cmp.Compare(b.bytes, a.bytes), cmp.Compare(b.instances, a.instances), cmp.Compare(a.name, b.name), cmp.Compare(a.how, b.how))
	})
	return rows, totals
}

// histogram lists the reachable instances and their bytes by class and representation. The bytes of
// a flat value count for its own class, not its holder's. The world is stopped.
func histogram(e *java.Env) string {
	r := &report{e: e}
	rows, totals := takeCensus(e, e.NewInspector())
	r.line(" num     #instances         #bytes  representation  class name (module)\n%s", strings.Repeat("-", 71))
	for i, row := range rows {
		r.line("%4d: %13d %14d  %-14v  %s", i+1, row.instances, row.bytes, row.how, row.name)
	}
	var all tally
	for how, total := range totals {
		r.line("%19d %14d  %-14v  all classes", total.instances, total.bytes, representation(how))
		all.add(total.instances, total.bytes)
	}
	r.line("Total %13d %14d", all.instances, all.bytes)
	return r.String()
}

// ObjectHistogram lists the objects in the heap by class, in the layout that tools expect of
// HotSpot. The world is stopped.
func ObjectHistogram(e *java.Env) string {
	r := &report{e: e}
	rows, totals := takeCensus(e, nil)
	r.line(" num     #instances         #bytes  class name (module)\n%s", strings.Repeat("-", 55))
	for i, row := range rows {
		r.line("%4d: %13d %14d  %s", i+1, row.instances, row.bytes, row.name)
	}
	r.line("Total %13d %14d", totals[withHeader].instances, totals[withHeader].bytes)
	return r.String()
}

// PrintHistogram prints the live instances and their bytes by class and representation.
func PrintHistogram(e *java.Env, out io.Writer) {
	_, _ = io.WriteString(out, LiveReport(e, histogram)) // there is nowhere else to complain
}

// LiveReport collects the whole heap, and then returns a report on it.
func LiveReport(e *java.Env, describe func(*java.Env) string) (text string) {
	e.CollectFully("Heap Inspection Initiated GC")
	e.StopTheWorld(func() { text = describe(e) })
	return text
}
