package class

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/ref"
)

// Some libraries find the size of the box cache by counting for as long as valueOf(n) == valueOf(n),
// which with fixnums takes up to 2^59 turns. A class that compares what valueOf has just returned
// therefore gets a valueOf of its own, a native one that makes an object wherever the JDK's would.

// probesCache reports whether c may apply == to the result of m, the method at a constant. It
// searches the file's bytes, because a false alarm costs only speed.
func (c *Class) probesCache(i classfile.Index, m *Method) bool {
	if m.Kind != MethodBoxing || m.Class.IsValue || m.Class.Box != ref.Long && m.Class.Box != ref.Integer {
		return false
	}
	follows := func(op bytecode.Op) bool {
		return c.File.Contains([]byte{byte(bytecode.Invokestatic), byte(i >> 8), byte(i), byte(op)})
	}
	return follows(bytecode.IfAcmpeq) || follows(bytecode.IfAcmpne)
}

func (c *Class) boxingForProbes(valueOf *Method) (*Method, error) {
	c.registry.mu.Lock()
	defer c.registry.mu.Unlock()
	m, err := c.synthesize(valueOf, valueOf.Descriptor, MethodNative)
	if err == nil {
		m.Flags |= classfile.Native
	}
	return m, err
}
