package amd64

// Operations that move and combine bytes. All are there with AVX, for use with Vex.
const (
	VectorLoadInt         = Packed(prefix66 | 0x0f6e) // it clears the rest
	VectorZipHighLongs    = Packed(prefix66 | 0x0f6d)
	VectorAddBytes        = Packed(prefix66 | 0x0ffc)
	VectorSubBytes        = Packed(prefix66 | 0x0ff8)
	VectorSubBytesToZero  = Packed(prefix66 | 0x0fd8)   // unsigned, and saturating
	VectorGreaterBytes    = Packed(prefix66 | 0x0f64)   // signed
	VectorDotBytes        = Packed(prefix66 | 0x0f3804) // unsigned times signed, summed in each word
	VectorPickBytes       = Packed(prefix66 | 0x0f3800) // the bytes of x that y names, within each 128 bits
	VectorPickIntsOfOther = Packed(prefix66 | 0x0f3836) // the ints of y that x names; only in AVX2
)

// The rounds of AES, whose second source is the round key. They need AES.
const (
	AESEncrypt     = Packed(prefix66 | 0x0f38dc)
	AESEncryptLast = Packed(prefix66 | 0x0f38dd)
	AESDecrypt     = Packed(prefix66 | 0x0f38de)
	AESDecryptLast = Packed(prefix66 | 0x0f38df)
)

// The steps of SHA-1 and SHA-256. They need SHA, and have no form for Vex.
const (
	SHA1NextE        Packed = 0x0f38c8
	SHA1StartWords   Packed = 0x0f38c9
	SHA1EndWords     Packed = 0x0f38ca
	SHA256TwoRounds  Packed = 0x0f38cb // it takes the words, with their constants added, from register 0
	SHA256StartWords Packed = 0x0f38cc
	SHA256EndWords   Packed = 0x0f38cd
)

// SHA1FourRounds advances state by four rounds of one of the four stages. It needs SHA.
func (a *Assembler) SHA1FourRounds(state, words XMM, stage uint8) {
	a.encode(0x0f3acc, 0, Reg(state), X(words), S8)
	a.Bytes(stage)
}

// CarrylessMultiply sets dst to the product of one long of x and one of y, numbered 0 or 1. It needs CLMUL and AVX.
func (a *Assembler) CarrylessMultiply(dst, x, y XMM, ofX, ofY uint8) {
	a.vex(prefix66|0x0f3a44, 0, dst, x, X(y))
	a.Bytes(ofX | ofY<<4)
}

// VexJoinBytes sets dst to 16 of the 32 bytes of low and high, from the one numbered start on.
func (a *Assembler) VexJoinBytes(dst, low, high XMM, start uint8) {
	a.vex(prefix66|0x0f3a0f, 0, dst, high, X(low))
	a.Bytes(start)
}
