package lower

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// addBridges gives each method with Q or U types a twin with L types, for reflection, method handles and
// ordinary classes, unless the class has one. The twin calls the method. If that is abstract it is
// the other way round, so that ordinary classes can implement it.
func (l *lowering) addBridges() {
	for i, m := range l.methods {
		boxed := m
		boxed.descriptor = Boxed(m.descriptor)
		if !l.declare(boxed) {
			continue
		}
		if m.flags.Has(classfile.Abstract) {
			l.methods[i] = boxed
			l.addBridge(m, boxed)
		} else {
			l.addBridge(boxed, m)
		}
	}
}

func (l *lowering) addBridge(bridge, target member) {
	e := &emitter{lowering: l}
	isStatic := target.flags.Has(classfile.Static)
	slots, result := classfile.Signature(target.descriptor)
	if !isStatic {
		e.local(bytecode.Iload, anObject, 0)
	}
	carried, boxes := target.descriptor, target.flags.Has(classfile.Abstract)
	if boxes {
		carried = bridge.descriptor
	}
	for p := range classfile.Parameters(carried) {
		e.local(bytecode.Iload, p, e.locals)
		e.cross(p, boxes)
	}
	tag := classfile.TagMethodref
	if l.source.Flags.Has(classfile.Interface) {
		tag = classfile.TagInterfaceMethodref
	}
	switch method := l.link(tag, l.source.This, l.nameAndType(target.name, target.descriptor)); {
	case isStatic:
		e.use(bytecode.Invokestatic, method)
	case boxes:
		e.dispatch(method, tag, slots)
	default:
		e.use(bytecode.Invokespecial, method) // each override has a bridge of its own
	}
	_, carriedResult := classfile.Signature(carried)
	e.cross(carriedResult, !boxes)
	e.ops(typed(bytecode.Ireturn, result))
	bridge.flags &^= classfile.Abstract | classfile.Synchronized
	bridge.attributes = append(without(bridge.attributes, "Code"), e.finish(bridge.name, e.locals+1+spareStack, nil, nil))
	l.methods = append(l.methods, bridge)
}

// cross converts the top operand from a type to its L type, or the other way.
func (e *emitter) cross(descriptor string, toBox bool) {
	switch letter := descriptor[0]; {
	case letter == 'U' && toBox:
		e.ops(bytecode.U2box)
	case letter == 'U':
		e.ops(bytecode.A2u)
	case letter == 'Q' && !toBox:
		e.unbox()
	}
}
