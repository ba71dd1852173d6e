package bytecode_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	bc "github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/classtest"
)

func assemble(t *testing.T, text string) *classfile.Code {
	class := classtest.New(49, "T", "java/lang/Object")
	class.Method(classfile.Static, "m", "()V", class.Code(2, 8, text))
	f, err := classfile.Parse(class.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return f.Code(f.Methods[0])
}

// run interprets the control flow of code, and returns the original positions of the first iincs that
// it meets. The seed decides each branch, and which of the iincs throw.
func run(code *classfile.Code, seed uint64) (trace []int) {
	random := rand.New(rand.NewPCG(seed, 0))
	var stack []int
	var locals [8]int
	for pc := 0; len(trace) < 300; {
		next := pc + bc.Length(code.Bytes, pc)
		var targets []int
		bc.EachTarget(code.Bytes, pc, func(target int) { targets = append(targets, target) })
		switch op, local := bc.LocalOperand(code.Bytes, pc); op {
		case bc.AconstNull, bc.Iconst0:
			stack = append(stack, -1)
		case bc.Astore:
			locals[local], stack = stack[len(stack)-1], stack[:len(stack)-1]
		case bc.Jsr, bc.JsrW:
			stack, next = append(stack, next), bc.SubroutineAt(code.Bytes, pc)
		case bc.Ret:
			next = locals[local]
		case bc.Goto, bc.GotoW:
			next = targets[0]
		case bc.Ifeq, bc.Ifne, bc.Ifnull, bc.Ifnonnull:
			if stack = stack[:len(stack)-1]; (random.IntN(3) == 0) == (op == bc.Ifeq || op == bc.Ifnull) {
				next = targets[0]
			}
		case bc.Tableswitch, bc.Lookupswitch:
			stack, next = stack[:len(stack)-1], targets[random.IntN(len(targets))]
		case bc.Return:
			return trace
		case bc.Iinc:
			trace = append(trace, code.OriginalPC(pc))
			i := slices.IndexFunc(code.Handlers, func(h classfile.Handler) bool { return pc >= int(h.Start) && pc < int(h.End) })
			if random.IntN(8) == 0 && i >= 0 {
				stack, next = []int{-1}, int(code.Handlers[i].Target)
			}
		}
		pc = next
	}
	return trace
}

func checkInlining(t *testing.T, text string) {
	t.Helper()
	code := assemble(t, text)
	inlined, err := bc.InlineSubroutines(code)
	if err != nil {
		t.Fatalf("%v in %.2000s", err, text)
	}
	if again, err := bc.InlineSubroutines(inlined); again != inlined || err != nil {
		t.Fatalf("subroutines are left (%v) in %.2000s", err, text)
	}
	for seed := range uint64(20) {
		if got, want := run(inlined, seed), run(code, seed); !slices.Equal(got, want) {
			t.Fatalf("seed %d: runs %v, want %v, in %.2000s", seed, got, want, text)
		}
	}
}

// program writes nested try-finally statements, with jumps out of both parts, as old compilers did.
type program struct {
	*rand.Rand
	text, handlers strings.Builder
	labels         int
}

func (p *program) statements(depth int, exits []string) {
	for range 1 + p.IntN(2) {
		p.labels++
		n := p.labels
		emit := func(text string) { p.text.WriteString(strings.ReplaceAll(text, "#", fmt.Sprint(n))) }
		exit := func() string { return exits[p.IntN(len(exits))] }
		inner := append(slices.Clone(exits), fmt.Sprint("again", n), fmt.Sprint("done", n))
		switch emit("again#: iinc 7 1, "); {
		case depth == 3 || p.IntN(3) == 0:
			emit([]string{"iconst_0, ifeq " + exit(), "iconst_0, tableswitch done# done# " + exit(), "iconst_0, lookupswitch " + exit() + " done#"}[p.IntN(3)] + ", ")
		default:
			emit("try#: ")
			p.statements(depth+1, inner)
			emit(fmt.Sprintf("end#: jsr finally#, goto done#, any#: astore 6, jsr finally#, goto %s, finally#: astore %d, ", exit(), depth))
			p.statements(depth+1, inner)
			emit(fmt.Sprintf("ret %d, ", depth))
			fmt.Fprintf(&p.handlers, ", catch try%d end%[1]d any%[1]d", n)
		}
		emit("done#: iinc 7 1, ")
	}
}

func TestInlinedCodeRunsTheSame(t *testing.T) {
	for seed := range uint64(200) {
		p := program{Rand: rand.New(rand.NewPCG(seed, 0))}
		p.statements(0, []string{"exit"})
		checkInlining(t, p.text.String()+"exit: return"+p.handlers.String())
	}
}

func TestInliningWidensBranches(t *testing.T) {
	for _, branch := range []string{"iconst_0, ifeq", "aconst_null, ifnonnull", "iconst_0, ifne"} {
		checkInlining(t, "top: iinc 7 1, "+branch+" last, jsr f, jsr f, jsr f, last: iinc 7 1, "+branch+" top, goto top,"+
			"f: astore_0, iinc 7 1, "+strings.Repeat("nop,", 15000)+"ret 0")
	}
}

func TestCopiesJoinAfterLeavingASubroutine(t *testing.T) {
	var text strings.Builder
	for i := range 200 {
		fmt.Fprintf(&text, "jsr f%d, jsr f%[1]d, goto out%[1]d, f%[1]d: astore %d, iconst_0, ifeq out%[1]d, ret %[2]d, out%[1]d: iinc 7 1, ", i, i%7)
	}
	code := assemble(t, text.String()+"return")
	if inlined, err := bc.InlineSubroutines(code); err != nil || len(inlined.Bytes) > 2*len(code.Bytes) {
		t.Errorf("the code after a subroutine is copied too (%v)", err)
	}
}
