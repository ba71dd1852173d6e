package jit

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/stubs"
)

func (x *Engine) compileTable(owner *class.Class, fields []*class.Field) {
	all := &x.accessors
	all.mu.Lock()
	defer all.mu.Unlock()
	code := stubs.Table(&all.emitter, x.cache, owner, fields)
	if code == nil {
		return
	}
	if all.byOwner == nil {
		all.byOwner = map[*class.Class][]*compiled.Code{}
	}
	all.byOwner[owner] = append(all.byOwner[owner], code)
	if x.vm.Options.PrintAssembly {
		x.printAssembly("layout table of "+owner.Instantiation(), code)
	}
}
