package java

import "github.com/tare-vm/tare/internal/mem"

// Guarded turns a bus error, which a mapped file gives once it is cut short, into InternalError.
func Guarded(native Native) Native {
	return func(e *Env, a Args) Value {
		defer func() {
			p := recover()
			if fault, ok := p.(interface{ Addr() uintptr }); ok && mem.IsMapped(mem.Addr(fault.Addr())) {
				e.Throw(InternalError, "a fault occurred in an unsafe memory access operation")
			} else if p != nil {
				panic(p)
			}
		}()
		return native(e, a)
	}
}
