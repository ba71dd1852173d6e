package java

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/ref"
)

// name returns an immediate to stand for a new object that nothing else refers to, or the object if
// there are too many names.
func (e *Env) name(object Handle) Handle {
	if e.names.Load() < heap.MaxNames {
		if number := e.names.Add(1) - 1; number < heap.MaxNames {
			name, _ := e.Heap.Pack(e.ClassOf(object).NameByte, int64(number))
			*e.Heap.BodySlot(name) = object.Ref()
			return e.NewHandle(name)
		}
	}
	return object
}

// Create does what the instruction new does in the code of maker. An enum's constants are named before their constructor can leak them.
func (e *Env) Create(c, maker *class.Class) Handle {
	if maker.CarriesNew(c) {
		e.Initialize(c)
		return e.NewCarried(c)
	}
	object := e.Instantiate(c)
	if c.NamesNew() {
		return e.name(object)
	}
	return object
}

var wellKnownStrings = []string{"", "true", "false", "null"}

// NameStrings interns the well-known strings and those of one Latin-1 character, as names. It must run before any bytecode.
func (e *Env) NameStrings() {
	if !e.Known.String.HasNames {
		return
	}
	add := func(bytes ...byte) {
		t := text{bytes: bytes}
		if e.intern(t, e.name(e.newString(t)).Ref()) == ref.Null {
			e.throwOutOfMemory("Metaspace")
		}
	}
	for _, s := range wellKnownStrings {
		add([]byte(s)...)
	}
	for char := range 256 {
		add(byte(char))
	}
}
