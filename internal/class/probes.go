package class

import (
	"bytes"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/ref"
)

// Some libraries find the size of the box cache by counting for as long as valueOf(n) == valueOf(n),
// which with fixnums takes up to 2^59 turns. A class whose initializer compares what Long.valueOf has just
// returned therefore gets a valueOf of its own, a native one that makes an object wherever the JDK's would.

// probesCache reports whether the initializer of c may apply == to the result of m, the method at a
// constant. It does not decode the instructions, because a false alarm costs only speed.
func (c *Class) probesCache(i classfile.Index, m *Method) bool {
	if m.Kind != MethodBoxing || m.Class.IsValue || m.Class.Box != ref.Long {
		return false
	}
	initializer := c.DeclaredMethod("<clinit>", "()V")
	if initializer == nil || initializer.Kind != MethodBytecode {
		return false
	}
	follows := func(op bytecode.Op) bool {
		return bytes.Contains(initializer.Body().Bytes, []byte{byte(bytecode.Invokestatic), byte(i >> 8), byte(i), byte(op)})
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
