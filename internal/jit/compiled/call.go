package compiled

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
)

// Call is an invoke instruction, as far as it is linked.
type Call struct {
	Method *class.Method // nil if the instruction is not linked
	// Owner is the type that the instruction names.
	Owner *class.Class
	// Bound says that the method does not depend on the receiver.
	Bound bool
	// Faulty says that the interpreter has an error to throw.
	Faulty bool
	// ChecksReceiver says that the receiver must be an instance of the caller, which is an interface.
	ChecksReceiver bool
}

// LinkCall describes an invoke instruction of caller, other than invokedynamic, whose constant is i.
func LinkCall(caller *class.Class, op bytecode.Op, i classfile.Index) Call {
	m := caller.ResolvedMethod(i)
	if m == nil {
		return Call{}
	}
	site := Call{Method: m, Owner: caller.ResolvedOwner(i), Bound: true}
	var err error
	switch {
	case m.IsStatic() != (op == bytecode.Invokestatic):
		site.Faulty = true
	case m.IsStatic():
	case op == bytecode.Invokespecial:
		site.Method, err = caller.SelectSpecial(i, m)
		site.ChecksReceiver = caller.ChecksSpecialReceiver(m)
	case op == bytecode.Invokeinterface:
		site.Bound = m.Record.Slot == class.NoSlot && !m.Class.IsInterface()
	case m.IsFinal():
	case site.Owner.Flags.Has(classfile.Final):
		site.Method, err = site.Owner.Select(m)
	case m.Record.Slot != class.NoSlot && site.Owner.VirtualAt(m.Record.Slot).IsFinal():
		site.Method = site.Owner.VirtualAt(m.Record.Slot)
	default:
		site.Bound = false
	}
	if err != nil {
		return Call{Method: m, Faulty: true}
	}
	return site
}
