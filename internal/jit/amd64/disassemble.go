package amd64

import (
	"fmt"
	"iter"

	"golang.org/x/arch/x86/x86asm"

	"github.com/tare-vm/tare/internal/mem"
)

// Disassemble yields the offset and the Intel syntax of each instruction in code, which runs at
// origin. The function name, which may be nil, names the addresses that it knows.
func Disassemble(code []byte, origin mem.Addr, name func(mem.Addr) string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for at := 0; at < len(code); {
			text, length := fmt.Sprintf("db %#02x", code[at]), 1
			if inst, err := x86asm.Decode(code[at:], 64); err == nil {
				pc := origin + mem.Addr(at)
				text, length = x86asm.IntelSyntax(inst, uint64(pc), nil), inst.Len
				if target, ok := relativeTarget(inst, pc); ok && name != nil && name(target) != "" {
					text += "  ; " + name(target)
				}
			}
			if !yield(at, text) {
				return
			}
			at += length
		}
	}
}

func relativeTarget(inst x86asm.Inst, pc mem.Addr) (mem.Addr, bool) {
	next := pc + mem.Addr(inst.Len)
	for _, arg := range inst.Args {
		switch arg := arg.(type) {
		case x86asm.Rel:
			return next + mem.Addr(arg), true
		case x86asm.Mem:
			if arg.Base == x86asm.RIP {
				return next + mem.Addr(int32(arg.Disp)), true
			}
		}
	}
	return 0, false
}
