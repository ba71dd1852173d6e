package amd64

import (
	"strings"
	"testing"

	"golang.org/x/arch/x86/x86asm"
	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/mem"
)

const origin = 0x1000

func assemble(emit func(*Assembler)) []byte {
	var a Assembler
	a.Reset()
	emit(&a)
	code := make([]byte, a.Layout())
	a.CopyTo(code, origin)
	return code
}

func TestInstructions(t *testing.T) {
	field := Indexed(RBX, R9, 3, 12)
	for want, emit := range map[string]func(*Assembler){
		"mov eax, dword ptr [rbx+8*r9+0xc]":    func(a *Assembler) { a.Mov(S32, RAX, field) },
		"movzx r8d, sil":                       func(a *Assembler) { a.Mov(S8, R8, R(RSI)) },
		"movsx eax, word ptr [r13]":            func(a *Assembler) { a.MovSigned(S16, RAX, At(R13, 0)) },
		"movsxd rax, edi":                      func(a *Assembler) { a.MovSigned(S32, RAX, R(RDI)) },
		"mov r10d, 0x7":                        func(a *Assembler) { a.MovImm(R10, 7) },
		"mov rcx, -0x2":                        func(a *Assembler) { a.MovImm(RCX, -2) },
		"mov rcx, 0x100000000":                 func(a *Assembler) { a.MovImm(RCX, 1<<32) },
		"mov byte ptr [r12], dil":              func(a *Assembler) { a.Store(S8, At(R12, 0), RDI) },
		"mov word ptr [rax], 0x102":            func(a *Assembler) { a.StoreImm(S16, At(RAX, 0), 0x102) },
		"sub rsp, 0x80":                        func(a *Assembler) { a.OpImm(Sub, S64, R(RSP), 128) },
		"cmp byte ptr [rax], 0x1":              func(a *Assembler) { a.OpImm(Cmp, S8, At(RAX, 0), 1) },
		"xor dword ptr [rbp-0x8], r11d":        func(a *Assembler) { a.OpTo(Xor, S32, At(RBP, -8), R11) },
		"idiv rsi":                             func(a *Assembler) { a.Unary(Idiv, S64, R(RSI)) },
		"imul eax, esi, 0x3e8":                 func(a *Assembler) { a.ImulImm(S32, RAX, R(RSI), 1000) },
		"sar r8, 0x3f":                         func(a *Assembler) { a.Shift(Sar, S64, R8, 63) },
		"rol eax, cl":                          func(a *Assembler) { a.ShiftCL(Rol, S32, RAX) },
		"popcnt r9, rax":                       func(a *Assembler) { a.Count(Popcnt, S64, R9, R(RAX)) },
		"bswap r9d":                            func(a *Assembler) { a.Bswap(S32, R9) },
		"btc rax, 0x3f":                        func(a *Assembler) { a.FlipBit(S64, R(RAX), 63) },
		"setl sil":                             func(a *Assembler) { a.Set(Less, RSI) },
		"cmovnz eax, ecx":                      func(a *Assembler) { a.Cmov(NotEqual, S32, RAX, R(RCX)) },
		"lock cmpxchg qword ptr [rdx], r8":     func(a *Assembler) { a.Lock(); a.Cmpxchg(S64, At(RDX, 0), R8) },
		"push r9; pop qword ptr [rbp+0x10]":    func(a *Assembler) { a.Push(R(R9)); a.Pop(At(RBP, 16)) },
		"leave; ret 0x108":                     func(a *Assembler) { a.Leave(); a.Ret(264) },
		"call 0x40":                            func(a *Assembler) { a.CallNear(0x40) },
		"cmp dword ptr [rip+0xf9], 0x1  ; one": func(a *Assembler) { a.OpImm(Cmp, S32, Near(0x1100).Operand(), 1) },
		"mulsd xmm9, xmm1":                     func(a *Assembler) { a.Float(FloatMul, S64, 9, X(1)) },
		"movss dword ptr [rsp], xmm2":          func(a *Assembler) { a.FloatStore(S32, At(RSP, 0), 2) },
		"ucomisd xmm0, xmm1":                   func(a *Assembler) { a.FloatCompare(S64, 0, X(1)) },
		"cvtsi2ss xmm1, rax":                   func(a *Assembler) { a.IntToFloat(S32, S64, 1, R(RAX)) },
		"cvttsd2si r8d, xmm3":                  func(a *Assembler) { a.FloatToInt(S32, S64, R8, X(3)) },
		"movq rsi, xmm3":                       func(a *Assembler) { a.FloatToBits(S64, RSI, 3) },
		"roundsd xmm1, xmm1, 0x9":              func(a *Assembler) { a.Round(Down, 1) },
	} {
		var got []string
		for _, text := range Disassemble(assemble(emit), origin, func(a mem.Addr) string { return map[mem.Addr]string{0x1100: "one"}[a] }) {
			got = append(got, text)
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAddressingModes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		register := rapid.Map(rapid.IntRange(0, 16), func(n int) Reg { return Reg(n) })
		base, dst := register.Draw(t, "base"), register.Draw(t, "dst")&15
		index := register.Filter(func(r Reg) bool { return r != RSP }).Draw(t, "index")
		shift, disp := rapid.Uint8Max(3).Draw(t, "shift"), rapid.Int32().Draw(t, "disp")
		code := assemble(func(a *Assembler) { a.Mov(S64, dst, Indexed(base, index, shift, disp)) })
		inst, err := x86asm.Decode(code, 64)
		named := func(r Reg) x86asm.Reg {
			if r == NoReg {
				return 0
			}
			return x86asm.RAX + x86asm.Reg(r)
		}
		m, _ := inst.Args[1].(x86asm.Mem)
		if err != nil || inst.Len != len(code) || inst.Args[0] != named(dst) || m.Base != named(base) ||
			m.Index != named(index) || int32(m.Disp) != disp || index != NoReg && m.Scale != 1<<shift {
			t.Fatalf("% x decodes as %v (%v)", code, inst, err)
		}
	})
}

func TestJumpsReachTheirLabelsAndAreShort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var a Assembler
		a.Reset()
		labels := make([]Label, rapid.IntRange(1, 40).Draw(t, "count"))
		for i := range labels {
			labels[i] = a.NewLabel()
		}
		targets := make([]Label, len(labels))
		for i, l := range labels {
			a.Bind(l)
			targets[i] = rapid.SampledFrom(labels).Draw(t, "target")
			a.Jump(Cond(rapid.IntRange(0, int(Always)).Draw(t, "cond")), targets[i])
			for range rapid.IntRange(0, 9).Draw(t, "calls") {
				a.CallNear(0)
			}
		}
		code := make([]byte, a.Layout())
		a.CopyTo(code, origin)
		for i, l := range labels {
			inst, err := x86asm.Decode(code[a.Offset(l):], 64)
			distance, _ := inst.Args[0].(x86asm.Rel)
			if err != nil || a.Offset(l)+int32(inst.Len)+int32(distance) != a.Offset(targets[i]) {
				t.Fatalf("jump %d decodes as %v (%v)", i, inst, err)
			}
			if inst.Len > shortJump && distance > -120 && distance < 120 {
				t.Fatalf("jump %d over %d bytes is long", i, distance)
			}
		}
	})
}
