package tare

import (
	"encoding/binary"
	"maps"
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

// A bridge is a class whose instances stand for Go values. It has no code: only a field with the
// value's number, and native methods.
const (
	callerClass      = "tare/go/Caller"
	goExceptionClass = "tare/go/GoException"
	runtimeException = "java/lang/RuntimeException"
	numberField      = "tare$number"
)

// bridge describes a bridge class.
type bridge struct {
	name, super string
	implements  *class.Class // or nil
	methods     []*overload
}

func (b bridge) classFile() []byte {
	const magic, version, utf8Tag, classTag = 0xcafebabe, 61, 1, 7
	var pool, body []byte
	count := uint16(1)
	text := func(s string) uint16 {
		pool = append(binary.BigEndian.AppendUint16(append(pool, utf8Tag), uint16(len(s))), s...)
		count++
		return count - 1
	}
	named := func(name string) uint16 {
		index := text(name)
		pool = binary.BigEndian.AppendUint16(append(pool, classTag), index)
		count++
		return count - 1
	}
	put := func(words ...uint16) {
		for _, word := range words {
			body = binary.BigEndian.AppendUint16(body, word)
		}
	}
	put(uint16(classfile.Public|classfile.Final|classfile.Super), named(b.name), named(b.super))
	if b.implements == nil {
		put(0)
	} else {
		put(1, named(b.implements.Name))
	}
	put(1, uint16(classfile.Private|classfile.Transient), text(numberField), text("J"), 0, uint16(len(b.methods)))
	for _, o := range b.methods {
		put(uint16(classfile.Public|classfile.Native), text(o.method.Name), text(o.method.Descriptor), 0)
	}
	put(0)
	header := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint64(nil, magic<<32|version), count)
	return append(append(header, pool...), body...)
}

func (t *caller) define(l *class.Loader, b bridge) *class.Class {
	c := t.Reflected(t.Define(l, class.Definition{Name: b.name, Data: b.classFile(), Source: "Go"}, java.Null, java.Null))
	t.Initialize(c)
	return c
}

// defineBridges defines the classes that every VM has, and returns the one that stands for Go as a caller.
func (t *caller) defineBridges() *class.Class {
	t.define(t.systemLoader(), bridge{name: goExceptionClass, super: runtimeException})
	return t.define(t.systemLoader(), bridge{name: callerClass, super: t.Classes.Object.Name})
}

func (t *caller) newGoException(err error, message string) java.Handle {
	throwable := t.export(t.systemLoader().Loaded(goExceptionClass), err)
	t.Call(t.Method(runtimeException, "<init>(Ljava/lang/String;)V"), throwable.Value(), t.newString(message).Value())
	return throwable
}

// exports holds the Go values that instances of bridges stand for, until Java has collected those.
type exports struct {
	mu      sync.RWMutex
	values  map[int64]export
	last    int64
	sweepAt int
}

type export struct {
	value any
	weak  mem.Addr // a root slot for the instance
}

// export returns an instance of a bridge that stands for a value.
func (t *caller) export(c *class.Class, value any) java.Handle {
	const leastSweep = 64
	object, weak := t.Allocate(c), t.Collector.NewWeakRoot()
	if weak == 0 {
		t.Throw(class.OutOfMemoryError, "Metaspace")
	}
	t.Heap.Store(weak, object.Ref())
	x := &t.vm.exports
	x.mu.Lock()
	defer x.mu.Unlock()
	if len(x.values) >= x.sweepAt {
		x.sweep(t.Runtime)
		x.sweepAt = 2*len(x.values) + leastSweep
	}
	if x.values == nil {
		x.values = map[int64]export{}
	}
	x.last++
	x.values[x.last] = export{value, weak}
	t.SetField(object, &c.Fields[0], java.Long(x.last))
	return object
}

func (x *exports) sweep(r *java.Runtime) {
	maps.DeleteFunc(x.values, func(_ int64, e export) bool {
		collected := java.Handle(e.weak).IsNull()
		if collected {
			r.Collector.FreeRoot(e.weak)
		}
		return collected
	})
}

// exported returns what an instance of a bridge stands for, or nil if Go did not make it.
func (t *caller) exported(object java.Handle) any { return t.vm.exports.find(t.Env, object) }

func (x *exports) find(e *java.Env, object java.Handle) any {
	field := e.ClassOf(object).DeclaredField(numberField)
	if field == nil {
		return nil
	}
	x.mu.RLock()
	defer x.mu.RUnlock()
	if found := x.values[e.GetField(object, field).Long()]; java.Handle(found.weak).Is(object) {
		return found.value
	}
	return nil
}

func (x *exports) clear() {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.values = nil
}
