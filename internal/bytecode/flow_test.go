package bytecode

import (
	"slices"
	"testing"

	"github.com/tare-vm/tare/internal/classfile"
)

func TestEffectTablesLineUp(t *testing.T) {
	if len(popped) != int(U2box)+1 || len(pushed) != len(popped) {
		t.Fatalf("tables have %d and %d entries, want %d", len(popped), len(pushed), U2box+1)
	}
	for op, want := range map[Op]string{
		AconstNull: "0R", Lconst1: "02", Fconst2: "01", Dconst0: "02", Sipush: "01", Ldc2W: "02", Aload: "0R",
		Dload3: "02", Aload0: "0R", Aaload: "2R", Dastore: "40", Pop2: "20", Drem: "42", Lushr: "32", Lxor: "42",
		I2d: "12", L2d: "22", F2l: "12", D2l: "22", D2f: "21", Dcmpg: "41", IfAcmpne: "20", Lookupswitch: "10",
		Dreturn: "20", New: "0R", Anewarray: "1R", Arraylength: "11", Checkcast: "1R", Instanceof: "11",
		Monitorexit: "10", Ifnull: "10", Ifnonnull: "10", GotoW: "00",
	} {
		if got := string([]byte{popped[op], pushed[op]}); got != want {
			t.Errorf("%v: effect %s, want %s", op, got, want)
		}
	}
}

func TestFlow(t *testing.T) {
	var code classfile.Code
	for _, op := range []Op{
		0: Aload0, 1: Astore2, 2: Aload0, 3: Iconst0, 4: DupX1, 5: Ifeq, 0, 5,
		8: Iconst1, 9: Istore2, // local 2 now differs between the paths
		10: Pop2, 11: Iconst0, 12: Istore0, 13: Goto, 0xff, 0xfe,
		16: Athrow,
	} {
		code.Bytes = append(code.Bytes, byte(op))
	}
	code.MaxLocals, code.MaxStack = 3, 3
	code.Handlers = []classfile.Handler{{Start: 2, End: 9, Target: 16}}
	flow := Analyze(nil, &code, "(I)V", false)
	for _, c := range []struct {
		bci, depth int
		refs       []int
	}{
		{0, 0, []int{0}}, {1, 1, []int{0, 3}}, {5, 3, []int{0, 2, 4}}, {9, 3, []int{0, 2, 4}},
		{10, 2, []int{0, 4}}, {11, 0, nil}, {16, 1, []int{0, 2, 3}},
	} {
		var refs []int
		flow.EachRef(c.bci, func(slot int) { refs = append(refs, slot) })
		if depth := flow.Depth(c.bci); depth != c.depth || !slices.Equal(refs, c.refs) {
			t.Errorf("at %d: depth %d, references %v; want %d, %v", c.bci, depth, refs, c.depth, c.refs)
		}
	}
	if b := flow.Blocks()[flow.BlockAt(11)]; !b.Loop || b.Start != 11 {
		t.Errorf("block at 11 is %+v, want a loop head", b)
	}
}
