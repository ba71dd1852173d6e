package stubs

import . "github.com/tare-vm/tare/internal/jit/amd64"

// moveWide is move with AVX2, for long runs; for others it goes on at the next instruction. It loads
// both ends first and stores them last, so that the stores between them can be aligned.
func (n *native) moveWide(finish func()) {
	const from, to, size, position, vector, stride, shortest = RSI, RDI, RDX, RCX, 32, 64, 256
	const head, tail XMM = 2, 4
	load := func(x XMM, src Operand) {
		n.YMMUnary(VectorLoad, x, src)
		n.YMMUnary(VectorLoad, x+1, src.Plus(vector))
	}
	store := func(dst Operand, x XMM) {
		n.YMMStore(dst, x)
		n.YMMStore(dst.Plus(vector), x+1)
	}
	block := func() {
		load(0, Indexed(from, position, 0, 0))
		store(Indexed(to, position, 0, 0), 0)
	}
	short, downward, ends := n.NewLabel(), n.NewLabel(), n.NewLabel()
	n.OpImm(Cmp, S64, R(size), shortest)
	n.Jump(Below, short)
	n.Mov(S64, position, R(to))
	n.Op(Sub, S64, position, R(from))
	n.Op(Cmp, S64, position, R(size))
	n.Lea(S64, size, At(size, -stride))
	load(head, At(from, 0))
	load(tail, Indexed(from, size, 0, 0))
	n.Jump(Below, downward)

	n.Lea(S64, position, At(to, stride))
	n.OpImm(And, S64, R(position), -stride)
	n.Op(Sub, S64, position, R(to))
	up := n.Here()
	block()
	n.OpImm(Add, S64, R(position), stride)
	n.Op(Cmp, S64, position, R(size))
	n.Jump(Below, up)
	n.Jump(Always, ends)

	n.Bind(downward)
	n.Lea(S64, position, Indexed(to, size, 0, 0))
	n.OpImm(And, S64, R(position), -stride)
	n.Op(Sub, S64, position, R(to))
	down := n.Here()
	block()
	n.OpImm(Sub, S64, R(position), stride)
	n.Jump(Above, down)

	n.Bind(ends)
	store(At(to, 0), head)
	store(Indexed(to, size, 0, 0), tail)
	n.ZeroUpperHalves()
	finish()
	n.Bind(short)
}
