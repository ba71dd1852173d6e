package system

import (
	"encoding/binary"
	"sync"
	"time"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// counters holds the memory of the library's performance counters. It is not shared with other
// processes, so jstat and jps do not see this VM.
type counters struct {
	mu     sync.Mutex
	byName map[string][]byte
}

func perfMethods() java.Methods {
	c, start := &counters{byName: map[string][]byte{}}, time.Now()
	attach := func(e *java.Env, _ java.Args) java.Value {
		e.Throw(java.IllegalArgument, "Tare does not share performance counters between processes")
		return java.Void
	}
	return java.Methods{
		"registerNatives":  java.Nothing,
		"attach":           attach,
		"attach0":          attach,
		"detach":           java.Nothing,
		"highResCounter":   func(*java.Env, java.Args) java.Value { return java.Long(time.Since(start)) },
		"highResFrequency": java.Returns(java.Long(time.Second)),
		"createLong": func(e *java.Env, a java.Args) java.Value {
			return c.create(e, a, "PerfLong", binary.NativeEndian.AppendUint64(nil, a.Bits(4)))
		},
		"createByteArray": func(e *java.Env, a java.Args) java.Value {
			const longest = 1024
			text := make([]byte, min(max(a.Int(5), 0), longest)+1)
			copy(text[:len(text)-1], java.Elements[byte](e, a.Object(4)))
			return c.create(e, a, "PerfByteArray", text)
		},
	}
}

func (c *counters) create(e *java.Env, a java.Args, kind string, content []byte) java.Value {
	name := e.GoString(e.NotNull(a.Object(1)))
	c.mu.Lock()
	_, taken := c.byName[name]
	if !taken {
		c.byName[name] = content
	}
	c.mu.Unlock()
	if taken {
		e.Throw(java.IllegalArgument, kind+" name already exists")
	}
	return posix.NewDirectBuffer(e, mem.AddrOf(&content[0]), len(content)).Value()
}
