package amd64

import (
	"encoding/hex"
	"testing"
)

// The wanted bytes are those of the GNU assembler, with the long form of the VEX prefix.
func TestVectorEncodings(t *testing.T) {
	far := Indexed(R13, R12, 2, 8)
	for want, emit := range map[string]func(*Assembler){
		"c4e17c1006":       func(a *Assembler) { a.YMMUnary(VectorLoad, 0, At(RSI, 0)) },
		"c4017c114ca508":   func(a *Assembler) { a.YMMStore(far, 9) },
		"c4c22d40cb":       func(a *Assembler) { a.YMM(VectorMulInts, 1, 10, X(11)) },
		"c4e3fd00c1d8":     func(a *Assembler) { a.YMMShuffleLongs(0, 1, 0xd8) },
		"c4e2f1b9442408":   func(a *Assembler) { a.FusedMultiplyAdd(S64, 0, 1, At(RSP, 8)) },
		"c4e270f2c2":       func(a *Assembler) { a.AndNot(S32, RAX, R(RDX), RCX) },
		"c462b0f24508":     func(a *Assembler) { a.AndNot(S64, R8, At(RBP, 8), R9) },
		"c4e278f3c9":       func(a *Assembler) { a.ClearLowest(S32, RAX, R(RCX)) },
		"c4c2a8f3cb":       func(a *Assembler) { a.ClearLowest(S64, R10, R(R11)) },
		"c4c37bf0c107":     func(a *Assembler) { a.RotateRight(S32, RAX, R9, 7) },
		"c463fbf0d129":     func(a *Assembler) { a.RotateRight(S64, R10, RCX, 41) },
		"490fb3c1":         func(a *Assembler) { a.ClearBitAt(S64, R9, RAX) },
		"c4e23d37e1":       func(a *Assembler) { a.YMM(VectorGreaterLongs, 4, 8, X(1)) },
		"c4e25d8c07":       func(a *Assembler) { a.YMM(VectorLoadChosenInts, 0, 4, At(RDI, 0)) },
		"c4e27100c2":       func(a *Assembler) { a.Vex(VectorPickBytes, false, 0, 1, X(2)) },
		"c4c36944c910":     func(a *Assembler) { a.CarrylessMultiply(1, 2, 9, 0, 1) },
		"c4e3690fc104":     func(a *Assembler) { a.VexJoinBytes(0, 1, 2, 4) },
		"410f3accc103":     func(a *Assembler) { a.SHA1FourRounds(0, 9, 3) },
		"f24b0f38f144a508": func(a *Assembler) { a.CRC32C(S64, RAX, far) },
	} {
		if got := hex.EncodeToString(assemble(emit)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestFeaturesUpTo(t *testing.T) {
	const narrow = SSE41 | SSE42 | POPCNT
	all := narrow | AVX | FMA | AVX2
	for levels, want := range map[[2]int]Features{{4, 3}: all, {4, 1}: all &^ AVX2, {4, 0}: narrow, {2, 3}: 0} {
		if got := all.UpTo(levels[0], levels[1]); got != want {
			t.Errorf("up to SSE and AVX %v: got %#x, want %#x", levels, got, want)
		}
	}
}
