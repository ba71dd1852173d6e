package jit

import (
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/stubs"
	"github.com/tare-vm/tare/internal/mem"
)

// accessors makes the code of flat containers. It has an emitter of its own, because an array class
// may be made in the middle of a compilation.
type accessors struct {
	mu      sync.Mutex
	emitter masm.Emitter
	byOwner map[*class.Class][]*compiled.Code
}

func (x *Engine) compileContainer(owner *class.Class, c *class.Container) {
	all := &x.accessors
	all.mu.Lock()
	defer all.mu.Unlock()
	code := stubs.Container(&all.emitter, x.cache, c)
	if code == nil {
		return
	}
	if all.byOwner == nil {
		all.byOwner = map[*class.Class][]*compiled.Code{}
	}
	all.byOwner[owner] = append(all.byOwner[owner], code)
	if x.vm.Options.PrintAssembly {
		x.printAssembly("accessors of a container of "+c.Class.String()+": "+c.String(), code)
	}
}

func (x *Engine) forgetAccessors(dead []*class.Class) {
	for _, owner := range dead {
		for _, code := range x.accessors.byOwner[owner] {
			x.cache.Free(mem.AddrOf(code))
		}
		delete(x.accessors.byOwner, owner)
	}
}
