package stubs

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/codecache"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
)

// table translates the entries of a layout table.
type table struct {
	*masm.Emitter
	fields []*class.Field
	// done and fail return with the carry flag clear and set.
	done, fail Label
}

// Table makes the Reader and the Writer in the record of a class with fields that vary;
// masm.CallTableAccessor says how they are called. It returns nil if the cache is full.
func Table(a *masm.Emitter, cache *codecache.Cache, c *class.Class, fields []*class.Field) *compiled.Code {
	const mostFields = 256 // the code of more might not fit one block
	a.Reset()
	t := table{a, fields[:min(len(fields), mostFields)], a.NewLabel(), a.NewLabel()}
	reader, writer := t.dispatch(t.read), t.dispatch(t.write)
	a.Bind(t.done)
	a.RetCarry(false)
	a.Bind(t.fail)
	a.RetCarry(true)
	code := Install(a, cache)
	if code != nil {
		start := int32(a.Near(code.Entry()))
		c.Record.Reader, c.Record.Writer = start+a.Offset(reader), start+a.Offset(writer)
	}
	return code
}

func (t table) dispatch(access func(*class.Field)) Label {
	start := t.Here()
	for _, f := range t.fields {
		next := t.NewLabel()
		t.OpImm(Cmp, S32, R(RDX), int32(f.TableIndex))
		t.Jump(NotEqual, next)
		access(f)
		t.Bind(next)
	}
	t.Jump(Always, t.fail)
	return start
}

// continueIn ends with the accessor of a flat container, which may have none.
func (t table) continueIn(accessor int32) {
	if accessor == 0 {
		t.Jump(Always, t.fail)
	} else {
		t.JumpNear(Always, Near(accessor))
	}
}

func (t table) read(f *class.Field) {
	if f.IsFlat() {
		t.continueIn(f.Container.Reader)
		return
	}
	t.Mov(t.RefSize(), RCX, t.Field(masm.Temp, f.Offset))
	t.Jump(Always, t.done)
}

func (t table) write(f *class.Field) {
	t.admit(f.Container)
	if f.IsFlat() {
		t.continueIn(f.Container.Writer)
		return
	}
	t.Escape(RCX)
	slot := t.Field(masm.Temp, f.Offset)
	t.Store(t.RefSize(), slot, RCX)
	t.MarkCard(slot)
	if f.Flags.Has(classfile.Volatile) {
		t.Fence()
	}
	t.Jump(Always, t.done)
}

// admit fails unless the reference in RCX is sure to suit a container.
func (t table) admit(held *class.Container) {
	fits := t.NewLabel()
	if t.TestRef(RCX); held.Has(container.NullRestricted) {
		t.Jump(Equal, t.fail)
	} else {
		t.Jump(Equal, fits)
	}
	switch {
	case held.Argument == nil || held.Class.Super == nil:
	case held.IsFlat():
		t.LoadAnyClass(RDX, RCX)
		t.OpImm(Cmp, S32, R(RDX), int32(held.Class.Index))
		t.Jump(NotEqual, t.fail)
	default:
		t.LoadAnyClass(RDX, RCX)
		t.Push(R(RCX))
		t.Push(R(masm.Temp))
		t.MovImm(RCX, int64(held.Class.Index))
		t.CallNear(t.Stubs.Subtype)
		t.Pop(R(masm.Temp))
		t.Pop(R(RCX))
		t.Jump(LessEqual, t.fail)
	}
	t.Bind(fits)
}
