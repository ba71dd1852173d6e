package vm

import (
	"github.com/tare-vm/tare/internal/jit"
	"github.com/tare-vm/tare/internal/mem"
)

// addCompiler gives the VM its compiled tier. Where the system forbids executable memory, it interprets.
func (v *VM) addCompiler(space mem.Range) error {
	if space.Protect(mem.Executable) != nil {
		return nil
	}
	engine, err := jit.New(&v.runtime, space)
	if err == nil {
		v.interpreter.Compiler, v.observers.newTimer = engine, engine.NewTimer
		v.runtime.Host.OnRelease(engine.Close)
	}
	return err
}
