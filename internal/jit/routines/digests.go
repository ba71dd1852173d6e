package routines

import (
	"math"

	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// Each digest's routine adds one block to the ints in the receiver's field "state".

const (
	digestBlock = 64
	digestState = second
	// firstWords is the first of four registers that hold the latest 16 words of the message schedule.
	firstWords XMM = 8
)

func (r *routine) digestInput(stateInts int32) {
	r.MovImm(count, digestBlock)
	r.span(first, 1, 2, bytes)
	r.receiversArray(digestState, "state", "[I", stateInts)
}

// words returns the register of the four words that a group of four rounds takes.
func words(group int) XMM { return firstWords + XMM(group&3) }

func (r *routine) loadWords(group int, order XMM) {
	r.load128(words(group), At(first, int32(group)*int32(xmm)))
	r.op128(VectorPickBytes, words(group), words(group), order)
}

// sha256 follows FIPS 180-4, 6.2.2. The instructions want the variables as ABEF and CDGH, from the top int down.
func (r *routine) sha256() {
	const (
		input, abef, cdgh, oldABEF, oldCDGH, order, temp XMM = 0, 1, 2, 3, 4, 5, 6
		constants                                            = RAX
	)
	low, high := At(digestState, 0), At(digestState, int32(xmm))
	r.digestInput(8)
	r.Lea(S64, constants, r.constant(sha256Constants()))
	r.load128(order, r.constant(reversing(4)))
	r.load128(temp, high)
	r.Vex(VectorZipLowLongs, false, oldABEF, temp, low)
	r.Vex(VectorZipHighLongs, false, oldCDGH, temp, low)
	for _, v := range [...][2]XMM{{abef, oldABEF}, {cdgh, oldCDGH}} {
		r.VexShuffleInts(v[0], v[1], swapNeighbours)
	}
	for group := range 16 {
		w := words(group)
		if group < 4 {
			r.loadWords(group, order)
		} else {
			r.Vector(SHA256StartWords, w, X(words(group-3)))
			r.VexJoinBytes(temp, words(group-2), words(group-1), 4)
			r.op128(VectorAddInts, w, w, temp)
			r.Vector(SHA256EndWords, w, X(words(group-1)))
		}
		r.Vex(VectorAddInts, false, input, w, At(constants, int32(group)*int32(xmm)))
		r.Vector(SHA256TwoRounds, cdgh, X(abef)) // two rounds turn ABEF into CDGH, so the registers swap roles
		r.VexShuffleInts(input, input, swapHalves)
		r.Vector(SHA256TwoRounds, abef, X(cdgh))
	}
	for _, v := range [...][2]XMM{{abef, oldABEF}, {cdgh, oldCDGH}} {
		r.VexShuffleInts(v[0], v[0], swapNeighbours)
		r.op128(VectorAddInts, v[0], v[0], v[1])
	}
	r.op128(VectorZipHighLongs, temp, abef, cdgh)
	r.store128(low, temp)
	r.op128(VectorZipLowLongs, temp, abef, cdgh)
	r.store128(high, temp)
	r.done()
}

// sha256Constants returns the first 32 bits of the fractions of the cube roots of the first 64 primes.
func sha256Constants() []byte {
	var roots []uint32
	for n := 2; len(roots) < 64; n++ {
		divisor := 2
		for n%divisor != 0 {
			divisor++
		}
		if divisor == n {
			roots = append(roots, uint32(uint64(math.Cbrt(float64(n))*(1<<32))))
		}
	}
	return littleEndian(roots...)
}

// sha1 follows FIPS 180-4, 6.1.2. The instructions want A, E and the earliest word in the top int.
func (r *routine) sha1() {
	const (
		abcd, oldABCD, oldE, order XMM = 0, 1, 2, 3
		firstE                     XMM = 4 // two registers take turns: E comes from the A of four rounds before
		lowToTop, topToAll             = 0b00_01_01_01, 0b11_11_11_11
	)
	fifth := At(digestState, int32(xmm))
	r.digestInput(5)
	r.load128(order, r.constant(reversing(16)))
	r.load128(oldABCD, At(digestState, 0))
	r.VexShuffleInts(abcd, oldABCD, reverseFour)
	r.Vex(VectorLoadInt, false, oldE, 0, fifth)
	r.VexShuffleInts(oldE, oldE, lowToTop)
	for group := range 20 {
		w, e, nextE := words(group), firstE+XMM(group&1), firstE+XMM(^group&1)
		if group < 4 {
			r.loadWords(group, order)
		} else {
			r.Vector(SHA1StartWords, w, X(words(group-3)))
			r.op128(VectorXor, w, w, words(group-2))
			r.Vector(SHA1EndWords, w, X(words(group-1)))
		}
		if group == 0 {
			r.op128(VectorAddInts, e, oldE, w)
		} else {
			r.Vector(SHA1NextE, e, X(w))
		}
		r.load128(nextE, X(abcd))
		r.SHA1FourRounds(abcd, e, uint8(group/5))
	}
	r.Vector(SHA1NextE, firstE, X(oldE))
	r.VexShuffleInts(firstE, firstE, topToAll)
	r.Vex(VectorStoreInt, false, firstE, 0, fifth)
	r.VexShuffleInts(abcd, abcd, reverseFour)
	r.op128(VectorAddInts, abcd, abcd, oldABCD)
	r.store128(At(digestState, 0), abcd)
	r.done()
}

// md5 follows RFC 1321, 3.4. Each step waits for the b of the last, so all that does not need b comes first.
func (r *routine) md5() {
	const mixed = RAX
	rotations := [4][4]uint8{{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}}
	firstWord, stride := [4]int{0, 1, 5, 0}, [4]int{1, 5, 3, 7}
	variables := [4]Reg{RCX, RDX, R8, R9}
	r.digestInput(4)
	for i, v := range variables {
		r.Mov(S32, v, At(digestState, int32(4*i)))
	}
	a, b, c, d := variables[0], variables[1], variables[2], variables[3]
	for step := range 64 {
		round := step / 16
		r.Op(Add, S32, a, At(first, int32(4*((firstWord[round]+stride[round]*step)%16))))
		r.OpImm(Add, S32, R(a), int32(uint64(math.Abs(math.Sin(float64(step+1)))*(1<<32))))
		r.Mov(S32, mixed, R(d))
		switch round {
		case 0:
			r.Op(Xor, S32, mixed, R(c))
			r.Op(And, S32, mixed, R(b))
			r.Op(Xor, S32, mixed, R(d))
		case 1: // the two terms share no bit, so each can be added alone
			r.Unary(Not, S32, R(mixed))
			r.Op(And, S32, mixed, R(c))
			r.Op(Add, S32, a, R(mixed))
			r.Mov(S32, mixed, R(d))
			r.Op(And, S32, mixed, R(b))
		case 2:
			r.Op(Xor, S32, mixed, R(c))
			r.Op(Xor, S32, mixed, R(b))
		default:
			r.Unary(Not, S32, R(mixed))
			r.Op(Or, S32, mixed, R(b))
			r.Op(Xor, S32, mixed, R(c))
		}
		r.Op(Add, S32, a, R(mixed))
		r.Shift(Rol, S32, a, rotations[round][step%4])
		r.Op(Add, S32, a, R(b))
		a, b, c, d = d, a, b, c
	}
	for i, v := range variables {
		r.OpTo(Add, S32, At(digestState, int32(4*i)), v)
	}
	r.done()
}
